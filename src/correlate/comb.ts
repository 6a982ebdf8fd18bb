import { median } from 'simple-statistics';
import { bestOf, range, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import type { Stretch } from './prominent.js';
import type { Shape } from './shape.js';

/** On each side of a peak. */
const REPEATS = 8;
const FEWEST_REPEATS = 4;
/** Peaks that are tried as the strongest one's first repeat. Two interferometers make five in a period. */
const NEIGHBOURS = 12;

/** The counts in a stretch that is moved by a fraction of bins. */
function countsIn(counts: Float64Array, { from, to }: Stretch, shift: number): number {
  const [whole, part] = [Math.floor(shift), shift - Math.floor(shift)];
  const inside = sum(counts.subarray(from + whole, to + whole));
  return inside + part * ((counts[to + whole] ?? 0) - counts[from + whole]);
}

/** The counts in the same stretch a few periods to either side, as far as the histogram reaches. */
function repeatsOf(counts: Float64Array, stretch: Stretch, period: number): number[] {
  return range(2 * REPEATS + 1)
    .map((i) => (i - REPEATS) * period)
    .filter((shift) => shift !== 0 && stretch.from + shift >= 0 && stretch.to + shift <= counts.length)
    .map((shift) => countsIn(counts, stretch, shift));
}

/** Without the true peak, or one that dead time has emptied. */
function usualOnes(repeats: number[]): number[] {
  const usual = median(repeats);
  return repeats.filter((count) => Math.abs(count - usual) <= 4 * Math.sqrt(usual + 1) + 0.15 * usual);
}

/** The bins after which a pulsed source repeats every peak as accidentals, if the histogram shows that. */
export function combPeriod(counts: Float64Array, background: number, shapes: Shape[]): number | undefined {
  if (shapes.length < 2) return undefined;
  const strongest = bestOf(shapes, (shape) => countsIn(counts, shape, 0) - background * (shape.to - shape.from));
  const distances = shapes.map(({ centre }) => Math.abs(centre - strongest.centre)).sort((a, b) => a - b);
  const refined = (period: number): number => {
    const turns = (distance: number): number => Math.round(distance / period);
    const far = distances.findLast(
      (distance) =>
        turns(distance) <= REPEATS &&
        Math.abs(distance - turns(distance) * period) < Math.min(period / 8, 2 * strongest.sigma + 1),
    );
    return far ? far / turns(far) : period;
  };
  const floor = background * (strongest.to - strongest.from);
  const isComb = (period: number): boolean => {
    const repeats = repeatsOf(counts, strongest, period);
    const usual = repeats.length >= FEWEST_REPEATS ? usualOnes(repeats) : [];
    if (usual.length === 0 || usual.length < 0.75 * repeats.length) return false;
    // Faint repeats show only together. Every second one must do so too, or the period is half of the true one.
    const halves = [0, 1].map((half) => usual.filter((_, i) => i % 2 === half));
    return halves.every((half) => significance(median(half) * half.length, floor * half.length) > 4);
  };
  const candidates = distances.slice(1, NEIGHBOURS + 1).map(refined);
  // Of a faint comb, the teeth that were found need not be neighbours.
  const fractions = [2, 3, 4, 5]
    .map((teeth) => distances[1] / teeth)
    .filter((period) => period > strongest.to - strongest.from);
  return [...candidates, ...fractions].find(isComb);
}

/** The accidentals in a stretch, from its repeats, and how many repeats that mean rests on. Null without any. */
export function combLevel(
  counts: Float64Array,
  stretch: Stretch,
  period: number,
): { level: number; repeats: number } | null {
  const repeats = repeatsOf(counts, stretch, period);
  const usual = repeats.length > 0 ? usualOnes(repeats) : [];
  return sum(usual) > 0 ? { level: sum(usual) / usual.length, repeats: usual.length } : null;
}
