import { bestOf } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';

/** With a million places to look, chance gives this once in some ten thousand searches. */
export const SIGNIFICANT = 6.5;

/** Windows in a group. Each group's fullest is kept until its counts change. */
const GROUP = 1024;

/** Windows of one width start at multiples of half of it. */
const strideOf = (width: number): number => (width + 1) >> 1;

/** The start of the first of the fullest windows in a group. `running` sums the counts. */
function fullestIn(running: Float64Array, width: number, group: number): number {
  const stride = strideOf(width);
  let from = group * GROUP * stride;
  let count = running[from + width] - running[from];
  for (let at = from, end = Math.min(running.length - width, from + GROUP * stride); at < end; at += stride) {
    const inside = running[at + width] - running[at];
    if (inside > count) {
      from = at;
      count = inside;
    }
  }
  return from;
}

/** Sets each of `running` after `from` to the sum of the counts before it. */
function accumulate(counts: Float64Array, running: Float64Array, from: number): void {
  for (let i = from, total = running[from]; i < counts.length; i++) {
    total += counts[i];
    running[i + 1] = total;
  }
}

/** The counts of a histogram in windows of every width that is a power of two. */
export class Windows {
  private readonly widths: { width: number; fullest: number[] }[] = [];

  /** `running` is room for one more number than the counts. */
  constructor(
    private readonly counts: Float64Array,
    private readonly running: Float64Array,
  ) {
    running[0] = 0;
    for (let width = 1; 32 * width <= counts.length; width *= 2) this.widths.push({ width, fullest: [] });
    this.changed(0, counts.length);
  }

  inside(from: number, width: number): number {
    return this.running[from + width] - this.running[from];
  }

  /** Takes up a change of the counts in [from, to). */
  changed(from: number, to: number): void {
    accumulate(this.counts, this.running, from);
    for (const { width, fullest } of this.widths) {
      const bins = GROUP * strideOf(width);
      const end = Math.min(to, this.running.length - width);
      for (let group = Math.floor(Math.max(0, from - width) / bins); group * bins < end; group++)
        fullest[group] = fullestIn(this.running, width, group);
    }
  }

  /**
   * The significant window with the most excess for its width, as bin indices. Dividing by width^¾ prefers one peak to
   * two neighbours together. A window must hold a fair part of the largest excess, or a lucky bin in a faint peak would win.
   */
  densest(background: number): [from: number, to: number] | null {
    const significant = this.widths.flatMap(({ width, fullest }) => {
      const from = bestOf(fullest, (start) => this.inside(start, width));
      const [count, expected] = [this.inside(from, width), background * width];
      return significance(count, expected) > SIGNIFICANT ? [{ from, width, excess: count - expected }] : [];
    });
    if (significant.length === 0) return null;
    const most = Math.max(...significant.map(({ excess }) => excess));
    const { from, width } = bestOf(significant, (one) =>
      one.excess >= Math.min(0.25 * most, 100) ? one.excess / one.width ** 0.75 : 0,
    );
    return [from, from + width];
  }
}
