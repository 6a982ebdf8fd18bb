import { describeHistogram } from '../../core/correlate/describe.js';
import { correlate, type Histogram } from '../../core/correlate/histogram.js';
import { rateOf } from '../../core/correlate/times.js';
import { sum } from '../../core/numeric/arrays.js';
import { significance } from '../../core/numeric/poisson.js';
import { clockStep, spreadOver } from './clock-step.js';

/** Picoseconds: a lag that is past any echo, and the half lengths of the histograms that start there, finest first. */
const CLEAR = 5e5;
const REACHES = [6e4, 1e6, 2e7];
const BINS = 2 ** 11;
/** Pairs in a histogram: to see that they crowd into few bins, and to see a period. */
const PAIRS = { glance: 1e4, search: 2e5 };
/** How much likelier than by chance two pairs must be to share a bin, and by how many standard deviations. */
const BUNCHED = { factor: 1.5, significance: 6 };

function lagsOf(times: Float64Array, reach: number, pairs: number): Histogram {
  const starts = times.subarray(0, Math.ceil(pairs / (2 * reach * rateOf(times))));
  return correlate(starts, times, CLEAR + reach, reach, BINS);
}

function isBunched({ counts }: Histogram): boolean {
  let shared = 0;
  for (let i = 0; i < counts.length; i++) shared += (counts[i] * (counts[i] - 1)) / 2;
  const byChance = sum(counts) ** 2 / counts.length / 2;
  return shared > BUNCHED.factor * byChance && significance(shared, byChance) > BUNCHED.significance;
}

/** The period of the light on one detector, if that is pulsed. Its times and `tick` are in picoseconds. */
export function periodOfLight(times: Float64Array, tick: number): number | undefined {
  if (!REACHES.some((reach) => isBunched(lagsOf(times, reach, PAIRS.glance)))) return undefined;
  const spread = spreadOver(times.slice(), clockStep(times, tick)).sort();
  for (const reach of REACHES) {
    const histogram = lagsOf(spread, reach, PAIRS.search);
    const { period } = describeHistogram(histogram, { expected: sum(histogram.counts) / histogram.counts.length });
    if (period) return period;
  }
  return undefined;
}
