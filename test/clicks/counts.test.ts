import { expect, it } from 'vitest';
import { mergeCounts } from '../../src/core/clicks/counts.js';
import { addRuns, clicksSince, scaledClicks } from '../../src/core/clicks/parts.js';
import { joinStretches } from '../../src/core/clicks/stretch.js';
import { matrix } from '../../src/core/numeric/arrays.js';

/** Counts under every name, of which all that grow are `n` times those of one second. */
const counts = (n, deadTime = 5e-8) => ({
  cc: matrix(2, (i, j) => n * (2 * i + j)),
  dd11: matrix(2, () => n),
  duration: n,
  pauses: n / 4,
  pulses: 80 * n,
  singles: { alice: [n, 2 * n, 0], bob: [3 * n, n, 0] },
  peaks: { cc: [n, 7 * n] },
  overlaps: { dd11: [n / 2, n] },
  slots: { dd11: matrix(3, (i) => n * i) },
  deadTime,
});

it('adds all that grows, and keeps the least dead time', () => {
  expect(mergeCounts([counts(1), counts(2, 3e-8), counts(4)])).toEqual(counts(7, 3e-8));
});

it('scales and subtracts just what it adds', () => {
  expect(scaledClicks(counts(2), 3)).toEqual(counts(6));
  expect(clicksSince(counts(5), counts(2))).toEqual(counts(3));
});

it('takes a missing matrix as empty, and anything else that is missing as unknown', () => {
  const bare = { cc: counts(1).cc, dd22: counts(1).dd11 };
  const sum = { cc: counts(3).cc, dd11: counts(2).dd11, dd22: bare.dd22 };
  expect(mergeCounts([counts(2), bare])).toStrictEqual(sum);
  expect(mergeCounts([bare, counts(2)])).toStrictEqual(sum);
});

it("keeps the runs' framing in their sum, but no name or phase", () => {
  const run = { ...counts(1), dimension: 2, name: 'dark', phase: { alice: 0, bob: 1 } };
  expect(addRuns([run, run])).toStrictEqual({ ...counts(2), dimension: 2 });
});

it('joins stretches across a gap, and keeps a setting only if they share it', () => {
  const at = (from, to, bob) => ({ from, to, setting: { phase: { alice: 0, bob } }, counts: counts(to - from) });
  expect(joinStretches([at(5, 7, 1), at(1, 2, 1)])).toEqual({ ...at(1, 7, 1), counts: counts(3) });
  expect(joinStretches([at(1, 2, 1), at(2, 3, 0)])).toStrictEqual({ from: 1, to: 3, counts: counts(2) });
});
