import { median, quantile } from 'simple-statistics';
import { bestOf, range, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import type { BinRange } from './prominent.js';
import type { Shape } from './shape.js';

/** On each side of a peak. */
const REPEATS = 8;
const FEWEST_REPEATS = 4;
/** Peaks that are tried as the strongest one's first repeat. Two interferometers make five in a period. */
const NEIGHBOURS = 12;

/** The counts in a stretch that is moved by a fraction of bins. */
function countsIn(counts: Float64Array, { from, to }: BinRange, shift: number): number {
  const [whole, part] = [Math.floor(shift), shift - Math.floor(shift)];
  const inside = sum(counts.subarray(from + whole, to + whole));
  return inside + part * ((counts[to + whole] ?? 0) - counts[from + whole]);
}

/** The counts in the same stretch a few periods to either side, as far as the histogram reaches. */
function repeatsOf(counts: Float64Array, stretch: BinRange, period: number): number[] {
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

/** Whether the repeats stand above what lies between them, as the foot of a peak or a raised background does not. */
function isToothed(counts: Float64Array, { centre, sigma }: Shape, period: number): boolean {
  const half = Math.max(0.5, Math.min(1.5 * sigma, period / 6));
  const at = (phase: number): number[] => {
    const from = Math.round(centre + phase * period - half);
    return repeatsOf(counts, { from, to: from + Math.round(2 * half) }, period);
  };
  const [teeth, gaps] = [at(0), [0.5, 0.29].map(at).filter(({ length }) => length > 0)];
  return (
    teeth.length > 0 &&
    gaps.some((gap) => significance(median(teeth) * teeth.length, Math.max(0.3, median(gap)) * teeth.length) > 4)
  );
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
  /** How far the usual repeat stands above the background; 0 if this is no period. */
  const heightOf = (period: number): number => {
    if (period < strongest.to - strongest.from) return 0;
    const repeats = repeatsOf(counts, strongest, period);
    const usual = repeats.length >= FEWEST_REPEATS ? usualOnes(repeats) : [];
    if (usual.length === 0 || usual.length < 0.75 * repeats.length) return 0;
    // Faint repeats show only together. Every second one must do so too, or the period is half of the true one.
    const halves = [0, 1].map((half) => usual.filter((_, i) => i % 2 === half));
    const isComb = halves.every((half) => significance(median(half) * half.length, floor * half.length) > 4);
    return isComb && isToothed(counts, strongest, period) ? median(usual) - floor : 0;
  };
  const candidates = distances.slice(1, NEIGHBOURS + 1).map(refined);
  // Of a faint comb, the teeth that were found need not be neighbours.
  const periods = [...candidates, ...[2, 3, 4, 5].map((teeth) => distances[1] / teeth)];
  const heights = periods.map(heightOf);
  const index = heights.findIndex((height) => height > Math.max(...heights) / 2);
  if (index < 0) return undefined;
  // Many true peaks in a row hide the period, but not its multiples.
  const isFilled = (period: number): boolean =>
    quantile(repeatsOf(counts, strongest, period), 0.25) > floor + 0.7 * heights[index];
  const parts = [3, 2].map((divisor) => periods[index] / divisor);
  return parts.find((period) => period > strongest.to - strongest.from && isFilled(period)) ?? periods[index];
}

/** The accidentals in a stretch, from its repeats, and how many repeats that mean rests on. Null without any. */
export function combLevel(
  counts: Float64Array,
  stretch: BinRange,
  period: number,
): { level: number; repeats: number } | null {
  const repeats = repeatsOf(counts, stretch, period);
  const usual = repeats.length > 0 ? usualOnes(repeats) : [];
  return sum(usual) > 0 ? { level: sum(usual) / usual.length, repeats: usual.length } : null;
}
