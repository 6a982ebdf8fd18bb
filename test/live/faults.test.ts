import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parsePipeline } from '../../src/index.js';
import { LiveRun } from '../../src/node/jobs/live/live.js';
import { FILES } from '../helpers/bench.js';
import { readJson, scratch } from '../helpers/files.js';
import { benchTags, countOf, eventually, LINK, startLive } from '../helpers/live.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const channels = benchTags(1, { seconds: 0.02, from: 1 });
const bytes = FILES.dump(channels);

async function counted(path) {
  const run = new LiveRun(parsePipeline({ ...LINK, source: { tags: path } }));
  const following = run.follow();
  onTestFinished(() => run.stop());
  await eventually(() => expect(run.board.view().tags).toBe(countOf(channels)));
  return { run, following };
}

it('says that it is not counting after the clock jumps back, until the sums start again', async () => {
  const path = file('jump.dump', bytes);
  const { run } = await counted(path);
  appendFileSync(path, FILES.dump(benchTags(2, { seconds: 0.01 })));
  await eventually(() => expect(run.board.view().status).toMatch(/jumped back/));
  expect(run.board.view().tags).toBe(countOf(channels));
  run.restart();
  appendFileSync(path, FILES.dump(benchTags(3, { seconds: 0.01, from: 0.02 })));
  await eventually(() => expect(run.board.view().state).toBe('live'));
});

it('keeps the sums if the file is replaced while it stops', async () => {
  const path = file('gone.dump', bytes);
  const { run, following } = await counted(path);
  run.stop();
  writeFileSync(path, '');
  await following;
  expect((await run.result()).provenance.tags.total).toBe(countOf(channels));
});

describe.skipIf(process.platform === 'win32')('the command', () => {
  const pipeline = file('link.json', JSON.stringify(LINK));

  it('follows a named pipe that is made later, to its end', LONG, async () => {
    const live = await startLive([pipeline, file('pipe'), '--json']);
    await eventually(() => expect(live.output.stderr).toContain('Waiting'));
    execFileSync('mkfifo', [file('pipe')]);
    await writeFile(file('pipe'), bytes);
    expect((await live.ended).status).toBe(0);
    expect(JSON.parse(live.output.stdout).provenance.tags.total).toBe(countOf(channels));
  });

  it('stops at Ctrl-C on a pipe that nobody writes to', async () => {
    execFileSync('mkfifo', [file('silent')]);
    const live = await startLive([pipeline, file('silent')]);
    live.child.kill('SIGINT');
    expect([(await live.ended).status, live.output.stderr]).toEqual([0, expect.stringContaining('no tags')]);
  });

  it('writes the report when its terminal has gone', LONG, async () => {
    const live = await startLive([pipeline, file('closed.dump', bytes), '--out', file('out')]);
    await eventually(async () => expect((await live.get('live.json')).tags).toBe(countOf(channels)));
    for (const stream of [live.child.stdout, live.child.stderr]) stream.destroy();
    live.child.kill('SIGHUP');
    await live.ended;
    expect(readJson(file('out/result.json')).provenance.tags.total).toBe(countOf(channels));
  });
});
