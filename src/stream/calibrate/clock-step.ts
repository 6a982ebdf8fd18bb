import { sortedGaps } from '../../core/correlate/times.js';
import { Random } from '../../core/numeric/random.js';

const GAPS = 100_000;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** A step that was rounded to picoseconds: many gaps are equal, give or take rounding, and the rest whole steps apart. */
function roundedStep(gaps: Float64Array): number {
  const differences = gaps.slice(1).map((gap, i) => gap - gaps[i]);
  const steps = differences.filter((difference) => difference > 2.5).sort();
  const repeated = steps.length >= 100 && steps[9] - steps[0] < 2.5;
  return repeated && steps[0] > 8 ? steps[9] : 0;
}

/**
 * The step of a tagger's clock in picoseconds, which may be coarser than the `tick` that its file states. `times` are
 * those of one channel. 0 for a clock so fine that histograms do not show it.
 */
export function clockStep(times: Float64Array, tick: number): number {
  const gaps = sortedGaps(times, GAPS);
  const exact = gaps.length < 20 ? 0 : tick * gaps.reduce((step, gap) => gcd(Math.round(gap / tick), step), 0);
  // Anything coarser is the period of a source or of a sync.
  const step = Math.max(tick, ...[exact, roundedStep(gaps)].filter((found) => found <= 5000));
  return step > 1 ? step : 0;
}

/** Times that are each spread at random over a clock's step, so that histograms show peaks, not a comb. */
export function spreadOver(times: Float64Array, step: number, shift = 0): Float64Array {
  const random = new Random(Math.floor(Math.abs(times[0] ?? 0)));
  const spread = new Float64Array(times.length);
  for (let i = 0; i < times.length; i++) spread[i] = times[i] + shift + step * (random.uniform() - 0.5);
  return spread;
}
