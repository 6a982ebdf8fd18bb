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

export function correlate(a: Float64Array, b: Float64Array, centre: number, reach: number): Histogram {
  const step = Math.ceil((2 * reach) / BINS);
  const side = Math.ceil(reach / step);
  const counts = new Float64Array(2 * side + 1);
  const middle = Math.round(centre);
  forEachPair(
    a,
    b,
    () => middle,
    (side + 0.5) * step,
    (_, residual) => {
      counts[side + Math.round(residual / step)]++;
    },
  );
  return { start: middle - (side + 0.5) * step, step, counts };
}
