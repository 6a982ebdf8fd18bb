import { lowerBound } from '../numeric/arrays.js';

export interface Histogram {
  /** The lower edge of the first bin. */
  start: number;
  step: number;
  counts: Float64Array;
}

const BINS = 2 ** 17;
const MOST_PAIRS = 3e7;

/** Calls `visit` with each pair whose difference b − a lies within `reach` of `expected(a)`, up to a budget. */
export function forEachPair(
  a: Float64Array,
  b: Float64Array,
  expected: (time: number) => number,
  reach: number,
  visit: (time: number, residual: number) => void,
): void {
  for (let i = 0, first = 0, pairs = 0; i < a.length && pairs < MOST_PAIRS; i++) {
    const centre = a[i] + expected(a[i]);
    while (first < b.length && b[first] < centre - reach) first++;
    for (let j = first; j < b.length && b[j] < centre + reach; j++, pairs++) visit(a[i], b[j] - centre);
  }
}

/** How many pairs have a difference b − a within `reach` of `lag`. */
export function countPairs(a: Float64Array, b: Float64Array, lag: number, reach: number): number {
  let pairs = 0;
  for (let i = 0, first = lowerBound(b, a[0] + lag - reach); i < a.length; i++) {
    while (first < b.length && b[first] < a[i] + lag - reach) first++;
    for (let j = first; j < b.length && b[j] < a[i] + lag + reach; j++) pairs++;
  }
  return pairs;
}

/** The differences b − a within `reach` of `centre`, in whole steps, from as many of the first tags as a budget allows. */
export function correlate(a: Float64Array, b: Float64Array, centre: number, reach: number, bins = BINS): Histogram {
  const step = Math.ceil((2 * reach) / bins);
  const side = Math.ceil(reach / step);
  const counts = new Float64Array(2 * side + 1);
  const start = Math.round(centre) - (side + 0.5) * step;
  const length = counts.length * step;
  for (let i = 0, first = 0, pairs = 0; i < a.length && pairs < MOST_PAIRS; i++) {
    const from = a[i] + start;
    while (first < b.length && b[first] < from) first++;
    for (let j = first; j < b.length && b[j] - from < length; j++, pairs++) counts[((b[j] - from) / step) | 0]++;
  }
  return { start, step, counts };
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
