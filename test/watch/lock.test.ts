import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { withLock } from '../../src/node/watch/lock.js';
import { scratch } from '../helpers/files.js';

const { file } = scratch();
const ABSENT = 2 ** 22 + 1;
afterEach(() => vi.restoreAllMocks());

function locked(name, text, minutesAgo = 0) {
  mkdirSync(file(name));
  const touched = Date.now() / 1000 - 60 * minutesAgo;
  utimesSync(file(`${name}/.watch.lock`, text), touched, touched);
  return withLock(file(name), async () => 'taken');
}

it("respects another user's process, which may not be signalled", async () => {
  vi.spyOn(process, 'kill').mockImplementation(() => {
    throw Object.assign(new Error('kill EPERM'), { code: 'EPERM' });
  });
  await expect(locked('user', `${ABSENT} ${Date.now()}`, 60)).rejects.toThrow(`another watch (process ${ABSENT})`);
});

it.each([
  ['another host', `${ABSENT} 5 0123abcd roof`, /process \d+ on roof/],
  ['an unknown holder', '', /another user or machine/],
])('respects the lock of %s until its heartbeat has stopped', async (name, text, message) => {
  await expect(locked(name, text, 1)).rejects.toThrow(message);
  expect(await locked(`${name}, silent`, text, 11)).toBe('taken');
});

it.each([
  ['has ended', `${ABSENT} ${Date.now()}`],
  ['began before the last boot', `${process.ppid} 5`],
])('takes over from a process that %s', async (name, text) => {
  expect([await locked(name, text), existsSync(file(`${name}/.watch.lock`))]).toEqual(['taken', false]);
});

it('stops once another watch has taken over, and leaves that its lock', async () => {
  const [path, other] = [file('lost/.watch.lock'), `7 ${Date.now()} 0123abcd roof`];
  const work = async (hold) => {
    await expect(withLock(file('lost'), hold)).rejects.toThrow(/another watch/);
    writeFileSync(path, other);
    await hold();
  };
  await expect(withLock(file('lost'), work)).rejects.toThrow(/process 7 on roof/);
  expect(readFileSync(path, 'utf8')).toBe(other);
});
