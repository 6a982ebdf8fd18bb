import { bestOf } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';

/** With a million places to look, chance gives this once in some ten thousand searches. */
export const SIGNIFICANT = 6.5;

/** The start of the fullest window of a width, among those that start at multiples of half of it. `running` sums the counts. */
function fullestWindow(running: Float64Array, width: number): number {
  const stride = (width + 1) >> 1;
  let from = 0;
  let count = running[width] - running[0];
  for (let at = 0, end = running.length - width; at < end; at += stride) {
    const inside = running[at + width] - running[at];
    if (inside > count) {
      from = at;
      count = inside;
    }
  }
  return from;
}

/** Sets each of `running` to the sum of the counts before it. */
export function accumulate(counts: Float64Array, running: Float64Array): void {
  for (let i = 0, total = 0; i < counts.length; i++) {
    total += counts[i];
    running[i + 1] = total;
  }
}

/**
 * The significant window with the most excess for its width, as bin indices. Dividing by width^¾ prefers one peak to
 * two neighbours together. A window must hold a fair part of the largest excess, or a lucky bin in a faint peak would win.
 */
export function densestWindow(running: Float64Array, background: number): [from: number, to: number] | null {
  const fullest: { from: number; width: number; excess: number }[] = [];
  for (let width = 1; 32 * width < running.length; width *= 2) {
    const from = fullestWindow(running, width);
    const count = running[from + width] - running[from];
    if (significance(count, background * width) > SIGNIFICANT)
      fullest.push({ from, width, excess: count - background * width });
  }
  if (fullest.length === 0) return null;
  const most = Math.max(...fullest.map(({ excess }) => excess));
  const { from, width } = bestOf(fullest, (one) =>
    one.excess >= Math.min(0.25 * most, 100) ? one.excess / one.width ** 0.75 : 0,
  );
  return [from, from + width];
}
