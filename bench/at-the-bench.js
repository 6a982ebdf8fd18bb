// correlate and live, as whole processes.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { max, median } from 'simple-statistics';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { BENCH, MODELS, TAGS_PER_SECOND } from './links.js';
import { here, race, show, target } from './measure.js';
import { pipelineFile, wholeProcess } from './versus.js';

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

/** Replays a recording into `live`, through a pipe or a `growing` file. Gives what its page shows, ten times a second. */
async function watched(pipeline, recording, { seconds = 0, repeats = 0, growing }) {
  const start = Date.now() + 3000;
  const node = (args, stdio) => spawn(process.execPath, args.map(String), { stdio });
  const writer = node(
    [here('replay.js'), recording, start, seconds, repeats],
    ['ignore', growing ? openSync(growing, 'w') : 'pipe', 'inherit'],
  );
  const child = node(
    [here('../bin/timebin.js'), 'live', pipeline, growing ?? '-', '--port', 0],
    [writer.stdout ?? 'ignore', 'ignore', 'pipe'],
  );
  const [url] = /http:\S+/.exec(await once(child.stderr, 'data'));
  child.stderr.resume();
  const looks = [];
  const view = () => fetch(`${url}live.json`).then((reply) => reply.json());
  for (await view(); writer.exitCode === null; await setTimeout(100)) {
    // It ends with its pipe.
    const { state, tags, seconds: shown } = await view().catch(() => ({}));
    if (!state || Date.now() < start) continue;
    const megabytes =
      looks.length % 10 === 0
        ? Number(spawnSync('ps', ['-o', 'rss=', '-p', child.pid]).stdout) / 977
        : looks.at(-1).megabytes;
    looks.push({ time: (Date.now() - start) / 1000, state, tags, seconds: shown, megabytes });
  }
  child.kill('SIGKILL');
  writer.stdout?.destroy();
  return looks;
}

function showDelay(title, looks) {
  // The tags come in real time, so the newest that shows is as old as the clock is ahead of the sums.
  const delays = looks.map(({ time, seconds }) => time - seconds + PAGE_REFRESH);
  console.log(
    `\nlive, ${LIVE_RATE / 1e6} million tags a second, ${title}\n  median seconds until a tag shows: ${median(delays).toPrecision(2)}`,
  );
  target('most seconds until a tag shows', max(delays), '<=', 1);
}

function showFlood(looks) {
  const last = looks.at(-1);
  const [early, late] = [1, 4].map((fifth) =>
    max(looks.slice((fifth * looks.length) / 5, ((fifth + 1) * looks.length) / 5).map((look) => look.megabytes)),
  );
  console.log(
    `\nlive, ${(last.tags / 1e9).toPrecision(2)} billion PTU tags through a pipe, as fast as they go\n  ${Math.round(early)} MB early on, and ${Math.round(late)} MB at the end`,
  );
  console.log(
    `  it says that it is behind in ${looks.filter(({ state }) => state === 'behind').length} of ${looks.length} looks`,
  );
  target('million tags a second', last.tags / last.time / 1e6, '>=', LIVE_RATE / 1e6);
  target('memory at the end / early on', late / early, '<=', 1.1);
}

export async function live({ folder, tags }) {
  const [pipeline, seconds] = [pipelineFile(folder, 'link', BENCH), tags / LIVE_RATE];
  const [recorded, growing, dump] = ['recorded.ptu', 'growing.ptu', 'recorded.dump'].map((name) => join(folder, name));
  await simulate(recorded, tags, LIVE_RATE);
  showDelay('a growing PTU file', await watched(pipeline, recorded, { seconds, growing }));
  showDelay('PTU through a pipe', await watched(pipeline, recorded, { seconds }));
  showFlood(await watched(pipeline, recorded, { repeats: 19 }));
  for (const path of [recorded, growing]) rmSync(path);

  await simulate(dump, tags / 2, LIVE_RATE);
  showDelay('Swabian records through a pipe', await watched(pipeline, dump, { seconds: seconds / 2 }));
}
