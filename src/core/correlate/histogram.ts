import { lowerBound } from '../numeric/arrays.js';
import type { Line } from './line.js';

export interface Histogram {
  /** The lower edge of the first bin. */
  start: number;
  step: number;
  counts: Float64Array;
}

const BINS = 2 ** 17;
export const MOST_PAIRS = 3e7;

/** Calls `visit` with each pair whose difference b − a lies within `reach` of a line, up to a budget. */
export function forEachPair(
  a: Float64Array,
  b: Float64Array,
  { time, offset, slope, bend = 0, jerk = 0 }: Line,
  reach: number,
  visit: (time: number, residual: number) => void,
): void {
  const [square, cube] = [bend / 2, jerk / 6];
  for (let i = 0, first = 0, pairs = 0; i < a.length && pairs < MOST_PAIRS; i++) {
    const since = a[i] - time;
    const centre = a[i] + (offset + since * (slope + since * (square + since * cube)));
    first = advanced(b, first, centre - reach);
    for (let j = first; j < b.length && b[j] < centre + reach; j++, pairs++) visit(a[i], b[j] - centre);
  }
}

/** How many pairs have a difference b − a within `reach` of `lag`. */
export function countPairs(a: Float64Array, b: Float64Array, lag: number, reach: number): number {
  let pairs = 0;
  for (let i = 0, first = lowerBound(b, a[0] + lag - reach); i < a.length; i++) {
    first = advanced(b, first, a[i] + lag - reach);
    for (let j = first; j < b.length && b[j] < a[i] + lag + reach; j++) pairs++;
  }
  return pairs;
}

/** `countPairs` at `lag` and at each of up to `most` periods before and after it, in one pass. `reach` is at most half a period. */
export function countRepeats(
  a: Float64Array,
  b: Float64Array,
  lag: number,
  reach: number,
  period: number,
  most: number,
): Int32Array {
  const counts = new Int32Array(2 * most + 1);
  const [start, length] = [lag - most * period - reach, 2 * (most * period + reach)];
  for (let i = 0, first = 0; i < a.length; i++) {
    const from = a[i] + start;
    first = advanced(b, first, from);
    for (let j = first; j < b.length && b[j] - from < length; j++) {
      const repeat = Math.min(2 * most, ((b[j] - from) / period) | 0);
      counts[repeat] += +(b[j] - from - repeat * period < 2 * reach);
    }
  }
  return counts;
}

/** Used again by each histogram. */
let tallies = new Int32Array(0);

/** The differences b − a within `reach` of `centre`, in whole steps, from as many of the first tags as a budget allows. */
export function correlate(a: Float64Array, b: Float64Array, centre: number, reach: number, bins = BINS): Histogram {
  const step = Math.ceil((2 * reach) / bins);
  const side = Math.ceil(reach / step);
  const start = Math.round(centre) - (side + 0.5) * step;
  if (tallies.length < 2 * side + 2) tallies = new Int32Array(2 * side + 2);
  const counts = tallies.subarray(0, 2 * side + 2).fill(0);
  addDifferences(counts, a, b, start, step);
  return { start, step, counts: new Float64Array(counts.subarray(0, -1)) };
}

/** The first index from `at` on whose time is at least `from`. It is usually near, and found without a branch. */
export function advanced(times: Float64Array, at: number, from: number): number {
  let index = at;
  if (at + 4 <= times.length)
    index += +(times[at] < from) + +(times[at + 1] < from) + +(times[at + 2] < from) + +(times[at + 3] < from);
  if (index < at + 4 && at + 4 <= times.length) return index;
  while (index + 16 < times.length && times[index + 16] < from) index += 16;
  while (index < times.length && times[index] < from) index++;
  return index;
}

/** The last of `counts` is spare, for a difference that rounding takes past the end. */
function addDifferences(counts: Int32Array, a: Float64Array, b: Float64Array, start: number, step: number): void {
  const length = (counts.length - 1) * step;
  // Rounded up, so that a difference on an edge falls in the later bin.
  const perStep = (1 + 2 * Number.EPSILON) / step;
  for (let i = 0, first = 0, pairs = 0; i < a.length && pairs < MOST_PAIRS; i++) {
    const from = a[i] + start;
    first = advanced(b, first, from);
    let j = first;
    // Finding four bins before raising any is twice as fast.
    for (; j + 4 <= b.length && b[j + 3] - from < length; j += 4) {
      const w = ((b[j] - from) * perStep) | 0;
      const x = ((b[j + 1] - from) * perStep) | 0;
      const y = ((b[j + 2] - from) * perStep) | 0;
      const z = ((b[j + 3] - from) * perStep) | 0;
      counts[w]++;
      counts[x]++;
      counts[y]++;
      counts[z]++;
    }
    for (; j < b.length && b[j] - from < length; j++) counts[((b[j] - from) * perStep) | 0]++;
    pairs += j - first;
  }
}

/** Each count spread evenly over `width` bins, an odd number. */
export function smoothed({ start, step, counts }: Histogram, width: number): Histogram {
  const spread = new Float64Array(counts.length - width + 1);
  for (let i = 0, inside = 0; i < counts.length; i++) {
    inside += counts[i] - (i >= width ? counts[i - width] : 0);
    if (i >= width - 1) spread[i - width + 1] = inside / width;
  }
  return { start: start + (step * (width - 1)) / 2, step, counts: spread };
}
