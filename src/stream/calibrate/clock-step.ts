import { gapsOf, keepIf } from '../../core/correlate/times.js';
import { Random } from '../../core/numeric/random.js';

const GAPS = 100_000;
/** Picoseconds. A finer step than this cannot be told from rounding. */
const FINEST = 8;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** The most ticks of which every gap is a multiple. */
function commonTicks(gaps: Float64Array, tick: number): number {
  let common = 0;
  for (let i = 0; i < gaps.length && common !== 1; i++) common = gcd(Math.round(gaps[i] / tick), common);
  return common;
}

/** The differences between gaps that are more than rounding, from the least. */
function stepsBetween(gaps: Float64Array): Float64Array {
  const differences = gapsOf(gaps.toSorted());
  return keepIf(differences, (i) => differences[i] > 2.5).sort();
}

/** A step that was rounded to picoseconds: many gaps are equal, give or take rounding, and the rest whole steps apart. */
function roundedStep(gaps: Float64Array): number {
  // The shortest gaps usually show that there is none, and are soon sorted.
  const short = gaps.slice(0, 32).sort()[1];
  if (stepsBetween(keepIf(gaps, (i) => gaps[i] < short))[0] <= FINEST) return 0;
  const steps = stepsBetween(gaps);
  return steps.length >= 100 && steps[9] - steps[0] < 2.5 && steps[0] > FINEST ? steps[9] : 0;
}

/**
 * The step of a tagger's clock in picoseconds, which may be coarser than the `tick` that its file states. `times` are
 * those of one channel. 0 for a clock so fine that histograms do not show it.
 */
export function clockStep(times: Float64Array, tick: number): number {
  const gaps = gapsOf(times, GAPS);
  const exact = gaps.length < 20 ? 0 : tick * commonTicks(gaps, tick);
  // Anything coarser is the period of a source or of a sync.
  const step = Math.max(tick, ...[exact, roundedStep(gaps)].filter((found) => found <= 5000));
  return step > 1 ? step : 0;
}

/** Spreads each time at random over a clock's step, in place, so that histograms show peaks, not a comb. */
export function spreadOver(times: Float64Array, step: number, shift = 0): Float64Array {
  const random = new Random(Math.floor(Math.abs(times[0] ?? 0)));
  for (let i = 0; i < times.length; i++) times[i] = times[i] + shift + step * (random.uniform() - 0.5);
  return times;
}
