import { sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { correlate, countPairs, forEachPair } from './histogram.js';
import { type Peak, peaksIn } from './peaks.js';
import { keepIf, partnered, rateOf, spanOf } from './times.js';

/** Something periodic in one party's tags: a pulsed pump, or a beacon. Times are in picoseconds. */
export interface Repeat {
  period: number;
  /** Two tags of it are within this of a whole number of periods apart. */
  tolerance: number;
  /** Whether it gives a tag in most periods, as a beacon does, so that its tags can be told from the others. */
  isSteady: boolean;
}

/** Periods are sought up to each of these, from a sixteenth of it. Shorter ones show through their multiples. */
const LONGEST = [3.2e5, 5.12e6, 8.192e7, 1.31e9, 2.1e10, 3.4e11];
const PAIRS = 4e6;
/** Enough tags to measure one peak of the autocorrelation. */
const PROBE_TAGS = 2 ** 17;
/** The shortest period, and the widest peak. */
const [SHORTEST, WIDEST] = [400, 2e6];
const DIVISORS = [2, 3, 5, 7, 11, 13, 17, 19, 23];

/** The peak of the autocorrelation near a lag. */
function peakNear(times: Float64Array, lag: number, reach: number): Peak | undefined {
  return peaksIn(correlate(times.subarray(0, PROBE_TAGS), times, lag, 64 * reach, 2 ** 13)).find(
    ({ position }) => Math.abs(position - lag) < reach,
  );
}

/** The shortest step at which a peak of the autocorrelation comes again and again; null if it is a lone echo. */
function stepOfRepeats(times: Float64Array, { position, width }: Peak): number | null {
  const starts = times.subarray(0, Math.min(PROBE_TAGS, times.length / 2));
  const excess = (lag: number, reach: number): number =>
    countPairs(starts, times, lag, reach) - starts.length * rateOf(times) * 2 * reach;
  const recurs = (step: number): boolean => {
    const reach = Math.min(2.5 * width, step / 5);
    const half = excess(position, reach) / 2;
    return (
      step > SHORTEST &&
      [1, 2, 3, 5].every((i) => excess(position + i * step, reach) > half) &&
      [0.5, 0.29, 0.13].some((i) => excess(position + i * step, reach) < half)
    );
  };
  const accidentals = starts.length * rateOf(times) * 5 * width;
  if (significance(countPairs(starts, times, position, 2.5 * width), accidentals) < 6 || !recurs(position)) return null;
  let step = position;
  for (const divisor of DIVISORS) while (recurs(step / divisor)) step /= divisor;
  return step;
}

/** The period to a fraction of a ppm, from the centroids of ever longer multiples of it. */
function refined(times: Float64Array, peak: Peak, step: number): number {
  const starts = times.subarray(0, Math.min(PROBE_TAGS, times.length / 2));
  const reach = Math.min(3 * peak.width, step / 2);
  const accidentals = starts.length * rateOf(times) * 2 * reach;
  let [lag, periods] = [peak.position, Math.round(peak.position / step)];
  for (; 4 * lag < spanOf(times) / 2; periods *= 4) {
    let [count, moment] = [0, 0];
    forEachPair(starts, times, { time: 0, offset: 4 * lag, slope: 0 }, reach, (_, residual) => {
      count++;
      moment += residual;
    });
    if (significance(count, accidentals) < 6) break;
    lag = 4 * lag + moment / (count - accidentals);
  }
  return lag / periods;
}

/** Whether most tags that recur after one period, other than by chance, do so again after two. */
function isSteady(times: Float64Array, period: number, tolerance: number): boolean {
  const starts = times.subarray(0, Math.min(4 * PROBE_TAGS, times.length / 2));
  const [once, twice] = [1, 2].map((periods) => partnered(starts, times, periods * period, tolerance));
  const chance = 2 * tolerance * rateOf(times);
  const recurring = sum(once) - chance * starts.length;
  return chance < 0.2 && sum(once.map((hit, i) => hit & twice[i])) - chance * sum(once) > 0.5 * recurring;
}

/** The shortest period in some ascending times; null if there is none. */
export function findRepeat(times: Float64Array): Repeat | null {
  const rate = rateOf(times);
  for (const longest of LONGEST) {
    const [from, to] = [longest / 16, Math.min(longest, spanOf(times) / 12)];
    const starts = Math.min(4 * PROBE_TAGS, Math.ceil(PAIRS / (rate * (longest - from))));
    // Starts that last for less than a period hold one flash at most.
    if (to <= from || starts / rate < from) break;
    const histogram = correlate(times.subarray(0, starts), times, (from + to) / 2, (to - from) / 2);
    for (const rough of peaksIn(histogram).slice(0, 3)) {
      // A broad hump is a change of the rates.
      if (rough.width > Math.min(rough.position / 8, WIDEST)) continue;
      const peak = peakNear(times, rough.position, 3 * rough.width) ?? rough;
      const step = peak.width < WIDEST ? stepOfRepeats(times, peak) : null;
      if (step === null) continue;
      const [period, tolerance] = [refined(times, peak, step), 4 * peak.width];
      return { period, tolerance, isSteady: isSteady(times, period, tolerance) };
    }
  }
  return null;
}

/** What is periodic about those of `a` that have one of `b` near `lag`: among them, even a faint beacon stands out. */
export function repeatOfPairs(a: Float64Array, b: Float64Array, lag: number, reach: number): Repeat | null {
  const paired = partnered(a, b, lag, reach);
  return findRepeat(keepIf(a, (i) => paired[i] === 1));
}

/** Whether a repeat tells something that the known one does not. */
export function isNews(repeat: Repeat | null, known: Repeat | null): repeat is Repeat {
  return repeat !== null && (known === null || (repeat.isSteady && !known.isSteady));
}

/** How far around a tag `withoutBeacon` looks. */
export function beaconReach({ period, tolerance }: Repeat): number {
  return 3 * period + tolerance;
}

/** The `times` that have company in `all` at no more than one of the six nearest periods. */
export function withoutBeacon(times: Float64Array, all: Float64Array, { period, tolerance }: Repeat): Float64Array {
  const company = new Uint8Array(times.length);
  for (const periods of [-3, -2, -1, 1, 2, 3]) {
    const hits = partnered(times, all, periods * period, tolerance);
    for (let i = 0; i < hits.length; i++) company[i] += hits[i];
  }
  return keepIf(times, (i) => company[i] < 2);
}
