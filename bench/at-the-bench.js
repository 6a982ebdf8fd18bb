// correlate and live, as whole processes.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, createReadStream, openSync, readSync, rmSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { max, median } from 'simple-statistics';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { DELAYS_PS, detectors, FRAMING, MODELS, TAGS_PER_SECOND } from './links.js';
import { here, race, show, target } from './measure.js';
import { pipelineFile, wholeProcess } from './versus.js';

const BENCH = { detectors: detectors(DELAYS_PS), framing: FRAMING };
const LIVE_RATE = 20e6;
/** Seconds that the page waits between its requests. */
const PAGE_REFRESH = 0.2;

function simulate(path, tags, rate = TAGS_PER_SECOND) {
  const model = { ...MODELS.sparse, pairRate: (MODELS.sparse.pairRate * rate) / TAGS_PER_SECOND };
  return simulatePipeline(parsePipeline({ ...BENCH, source: { simulate: { duration: tags / rate } }, model }), path);
}

export async function correlate({ folder, tags, rounds }) {
  const [path, pipeline] = [join(folder, 'tags.ptu'), pipelineFile(folder, 'link', BENCH)];
  const megabytes = [];
  for (const count of [tags / 10, tags]) {
    await simulate(path, count);
    const job = (...args) => wholeProcess(here('..'), [...args, path, '--json'], () => ({ tags: count }));
    const jobs = {
      run: job('run', pipeline),
      'all pairs': job('correlate'),
      'one pair': job('correlate', '--start', '1', '--stop', '4'),
    };
    const results = race(jobs, rounds);
    show(`correlate, ${count / 1e6} million PTU tags`, results);
    for (const name of ['all pairs', 'one pair'])
      target(`time of ${name} / run`, results[name].seconds / results.run.seconds, '<=', 2);
    megabytes.push(results['all pairs'].megabytes);
  }
  target('memory at ten times the input', megabytes[1] / megabytes[0], '<=', 1.1);
}

/** Starts `live`, and gives what its page would show, ten times a second, while `feed` runs. */
async function watched(pipeline, source, feed) {
  const child = spawn(process.execPath, [here('../bin/timebin.js'), 'live', pipeline, source, '--port', '0'], {
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  const [url] = /http:\S+/.exec(await once(child.stderr, 'data'));
  child.stderr.resume();
  await setTimeout(1000);
  const [start, looks] = [performance.now(), []];
  const elapsed = () => (performance.now() - start) / 1000;
  const feeding = feed(child.stdin, elapsed).then(() => true);
  while (!(await Promise.race([feeding, setTimeout(100)]))) {
    const { state, tags, seconds } = await (await fetch(`${url}live.json`)).json();
    const megabytes =
      looks.length % 10 === 0
        ? Number(execFileSync('ps', ['-o', 'rss=', '-p', child.pid])) / 977
        : looks.at(-1).megabytes;
    looks.push({ time: elapsed(), state, tags, seconds, megabytes });
  }
  child.kill('SIGKILL');
  await once(child, 'close');
  return looks;
}

/** Hands on a recording's bytes at the pace at which they were recorded. */
async function replay(path, seconds, elapsed, write) {
  const [file, { size }] = [openSync(path, 'r'), statSync(path)];
  for (let done = 0; done < size; await setTimeout(10)) {
    const chunk = Buffer.allocUnsafe(Math.min(size, Math.floor((size * elapsed()) / seconds)) - done);
    done += readSync(file, chunk);
    await write(chunk);
  }
  closeSync(file);
}

const intoPipe = (pipe) => (chunk) => pipe.write(chunk) || once(pipe, 'drain');

function showDelay(title, looks) {
  // The tags come in real time, so the newest that shows is as old as the clock is ahead of the sums.
  const delays = looks.map(({ time, seconds }) => time - seconds + PAGE_REFRESH);
  console.log(
    `\nlive, ${LIVE_RATE / 1e6} million tags a second, ${title}\n  median seconds until a tag shows: ${median(delays).toPrecision(2)}`,
  );
  target('most seconds until a tag shows', max(delays), '<=', 1);
}

async function flood(pipeline, path, repeats) {
  const head = Buffer.alloc(2 ** 14);
  const file = openSync(path, 'r');
  readSync(file, head);
  closeSync(file);
  // A PTU file counts overflows, so its records can be sent again and again as one long recording.
  const start = head.indexOf('Header_End') + 48;
  const looks = await watched(pipeline, '-', async (pipe) => {
    const write = intoPipe(pipe);
    await write(head.subarray(0, start));
    for (let turn = 0; turn < repeats; turn++)
      for await (const chunk of createReadStream(path, { start, highWaterMark: 2 ** 22 })) await write(chunk);
  });
  const last = looks.at(-1);
  const [early, late] = [1, 4].map((fifth) =>
    max(looks.slice((fifth * looks.length) / 5, ((fifth + 1) * looks.length) / 5).map((look) => look.megabytes)),
  );
  console.log(
    `\nlive, ${(last.tags / 1e9).toPrecision(2)} billion PTU tags through a pipe, as fast as they go\n  ${Math.round(early)} MB early on, and ${Math.round(late)} MB at the end`,
  );
  target('million tags a second', last.tags / last.time / 1e6, '>=', LIVE_RATE / 1e6);
  target('memory at the end / early on', late / early, '<=', 1.1);
}

export async function live({ folder, tags }) {
  const [pipeline, seconds] = [pipelineFile(folder, 'link', BENCH), tags / LIVE_RATE];
  const [recorded, growing, dump] = ['recorded.ptu', 'growing.ptu', 'recorded.dump'].map((name) => join(folder, name));
  await simulate(recorded, tags, LIVE_RATE);
  const file = openSync(growing, 'w');
  showDelay(
    'a growing PTU file',
    await watched(pipeline, growing, (_, elapsed) =>
      replay(recorded, seconds, elapsed, (chunk) => writeSync(file, chunk)),
    ),
  );
  closeSync(file);

  const backlog = await watched(pipeline, recorded, () => setTimeout(2000));
  console.log(
    `  on the finished file, it is first: ${[...new Set(backlog.map(({ state }) => state))].join(', then ')}`,
  );
  await flood(pipeline, recorded, 20);
  for (const path of [recorded, growing]) rmSync(path);

  await simulate(dump, tags / 2, LIVE_RATE);
  showDelay(
    'Swabian records through a pipe',
    await watched(pipeline, '-', (pipe, elapsed) => replay(dump, seconds / 2, elapsed, intoPipe(pipe))),
  );
}
