import { expect, onTestFinished, vi } from 'vitest';
import { LiveRun } from '../../src/node/jobs/live/live.js';
import { clicksOf, dice, numbered, timeBinOptics } from './bench.js';
import { startTimebin } from './files.js';

export const LINK = { framing: { dimension: 4, binSize: '2 ns' } };

/** Six channels' times, from `from` seconds on. */
export function benchTags(seed, { seconds = 0.05, from = 0, visibility = 0.96, ...others } = {}) {
  const clicks = clicksOf({ optics: timeBinOptics({ visibility }), seconds, pairs: 4e5, ...others }, dice(seed));
  return numbered(clicks.flat().map((times) => times.map((time) => time + 1e12 * from + 1e4)));
}

export const countOf = (channels) => channels.reduce((count, [, times]) => count + times.length, 0);

/** Retries until the assertions in `check` hold. The limit only ends a hang. */
export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** `timebin live` on a free port, which ends with the test. */
export async function startLive(args) {
  const { child, ended } = startTimebin(['live', ...args, '--port', '0']);
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  const url = await eventually(() => /http:\S+/.exec(output.stderr)[0]);
  return { child, ended, output, url, get: async (path) => (await fetch(url + path)).json() };
}

/** `live` in this process, which ends with the test. */
export function follow(pipeline) {
  const run = new LiveRun(pipeline);
  const following = run.follow();
  following.catch(() => {});
  const finish = async () => {
    await run.stop();
    await following;
    return run.result();
  };
  onTestFinished(() => run.stop());
  const shows = (wanted) => eventually(() => expect(run.board.view()).toMatchObject(wanted));
  return { run, following, finish, shows, view: () => run.board.view() };
}
