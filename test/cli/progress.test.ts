import { afterEach, describe, expect, it, vi } from 'vitest';
import { withProgress } from '../../src/node/cli/progress.js';

const wasTerminal = process.stderr.isTTY;

/** What reaches standard error when progress is reported at the given milliseconds of a pretend clock. */
async function drawn(isTerminal, steps, finish = () => {}) {
  process.stderr.isTTY = isTerminal;
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const error = await withProgress(({ onProgress }) => {
    for (const [time, share, bytes] of steps) {
      clock.mockReturnValue(time);
      onProgress(share, bytes);
    }
    finish();
  }).catch((thrown) => thrown);
  return { text: write.mock.calls.map(([text]) => text), error };
}

afterEach(() => {
  vi.restoreAllMocks();
  process.stderr.isTTY = wasTerminal;
});

describe('the progress bar', () => {
  const CLEAR = '\r\x1b[K';

  it('shows the share, the size and the time left, then clears its line', async () => {
    const { text } = await drawn(true, [[2000, 0.5, 125e6]]);
    expect(text).toEqual([`\r[${'#'.repeat(15)}${'-'.repeat(15)}] 50%  125 MB  2 s left\x1b[K`, CLEAR]);
  });

  it('shows the size alone for a stream of unknown length', async () => {
    expect((await drawn(true, [[2000, null, 125e6]])).text).toEqual(['\r125 MB\x1b[K', CLEAR]);
  });

  it('gives a clock search a bar of its own', async () => {
    process.stderr.isTTY = true;
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    await withProgress(({ onClockSearch }) => {
      onClockSearch(0);
      clock.mockReturnValue(3000);
      onClockSearch(0.25);
    });
    expect(write.mock.calls[0][0]).toMatch(/25% {2}searching for Bob's clock, at most 9 s left/);
  });

  it('stays away from quick work', async () => {
    expect((await drawn(true, [[100, 0.5]])).text).toEqual([]);
  });

  it('stays out of a redirected standard error', async () => {
    expect((await drawn(false, [[2000, 0.5]])).text).toEqual([]);
  });

  it('gives a program lines of JSON, if it asks for them', async () => {
    vi.stubEnv('TIMEBIN_PROGRESS', 'json');
    const { text } = await drawn(false, [[2000, 0.5, 125e6]]).finally(vi.unstubAllEnvs);
    expect(text).toEqual(['progress: {"share":0.5,"text":"125 MB  2 s left"}\n']);
  });

  it('clears its line when the work fails', async () => {
    const { text, error } = await drawn(true, [[2000, 0.5]], () => {
      throw new Error('stopped');
    });
    expect(text.at(-1)).toBe(CLEAR);
    expect(error.message).toBe('stopped');
  });
});
