import { overlapAt } from '../clicks/overlaps.js';
import { addLists, range, sum } from '../numeric/arrays.js';
import { AS_COUNTED, type CountLimits } from '../numeric/poisson.js';
import { type BoundedState, type PartialState, populations, stateWith } from '../state/state.js';
import { bandGains, eofByBands } from './eof.js';
import { type Figures, figuresFrom, perSecond, type Witnesses, witnessedBounds } from './figures.js';
import type { Side } from './strays.js';

// The bounds of a Franson bench with a continuous pump. Averaging over frame origins is a local operation that leaves
// even populations and equal links, so one angle for each delay and one error rate describe the state at any d.

/** The overlaps T_m of the darkest runs at one delay, for each pair of outputs. */
export interface FransonCounts {
  lag: number;
  dark: number[][];
  /** Empty unless all four pairs were watched. */
  bright: number[][];
  /** At most 1: what is left of the side peaks after allowing for the checks and for pooling. */
  trust: number;
  /** The accidental pairs that the singles put into each T_m, over all these outputs. Default 0. */
  floor?: number;
}

/**
 * How many limits the bounds take on the counts of one delay. The `floor` is not among them: it comes from the singles, and
 * scatters far less than the count that its limit allows for.
 */
export const FRANSON_LIMITS = 12;
/** The ratio of the side peaks and the correction of the weaker one depend on each other. */
const ROUNDS = 3;

/** T at one, two and three delays from the middle: on the stronger side, and on the weaker. */
function sidesOf(overlaps: number[], lag: number): Side[] {
  return [1, -1].map((sign) => [1, 2, 3].map((n) => overlapAt(overlaps, sign * n * lag))).sort((a, b) => b[0] - a[0]);
}

/**
 * R, the least that pairs without a timing error put into a side peak. Errors of one and two delays land there too,
 * and show further out, where they are fainter by `ratio` if the opposite side peak is that much stronger.
 */
function truePairs([first, second, third]: Side, ratio: number, { low, high }: CountLimits): number {
  const heaviest = Math.max(ratio, 4 * Math.sqrt(ratio));
  return Math.max(0, low(first) - heaviest * high((ratio * third + 4 * Math.sqrt(ratio) * second) / heaviest));
}

/** R₊ and R₋ of one pair of outputs. */
function trueSides(overlaps: number[], lag: number, limits: CountLimits): number[] {
  const [strong, weak] = sidesOf(overlaps, lag);
  let ratio = Math.max(1, (strong[0] - strong[1]) / (weak[0] - weak[1]));
  for (let round = 0; round < ROUNDS; round++)
    ratio = Math.max(ratio, truePairs(strong, 1, AS_COUNTED) / truePairs(weak, ratio, AS_COUNTED));
  return Number.isFinite(ratio) ? [truePairs(strong, 1, limits), truePairs(weak, ratio, limits)] : [0, 0];
}

/**
 * 1 − cos α ≤ ΣT₀ / 2Σ√(R₊R₋) over the dark pairs, whatever the splitters, if one photon alone does not interfere. With
 * all four pairs, their sum and the visibility give it without that assumption, for even splitters. The worst counts.
 */
function lossOf({ lag, dark, bright, trust }: FransonCounts, limits: CountLimits): number {
  const { low, high } = limits;
  const middle = high(sum(dark.map((own) => overlapAt(own, 0))));
  const roots = dark.map((own) => trueSides(own, lag, limits)).map(([strong, weak]) => Math.sqrt(strong * weak));
  const losses = [middle / (2 * trust * sum(roots))];
  if (bright.length > 0) {
    const all = sidesOf(addLists([...dark, ...bright]), lag);
    const [strong, weak] = all.map(([first, second]) => Math.max(0, low(first) - 2 * high(second)));
    const lit = low(sum(bright.map((own) => overlapAt(own, 0))));
    losses.push(middle / Math.sqrt(strong * weak), (2 * middle) / (middle + lit));
  }
  return Math.max(...losses);
}

/** Q, the share of a frame's coincidences that are in different bins. T_{m+1} covers the errors of m and m + 2 bins. */
function errorRate(d: number, { dark }: FransonCounts, limits: CountLimits): number {
  const all = addLists(dark);
  const covering = range(d).filter((m) => m % 4 === 1 || m % 4 === 2);
  const weighted = sum(covering.map((m) => (d - m) * (overlapAt(all, m + 1) + overlapAt(all, -m - 1))));
  const errors = (d - 1) * limits.high(weighted / (d - 1));
  const right = d * sum(dark.map((own) => Math.min(...trueSides(own, 1, limits))));
  return right > 0 ? errors / (errors + right) : 1;
}

/** The least favourable state. The first of the `delays` has lag 1. */
export function fransonState(d: number, delays: FransonCounts[], limits: CountLimits): BoundedState {
  const errors = errorRate(d, delays[0], limits);
  const links = delays.map((counts) => {
    const loss = lossOf(counts, limits);
    return { lag: counts.lag, cosines: range(d - counts.lag).fill(loss < 1 ? 1 - loss : -1) };
  });
  return { normalization: 'visibility', ...stateWith(range(d).fill((1 - errors) / d), links, errors) };
}

/**
 * The pairs without a timing error, over all outputs that were watched. The side peaks hold half of them. Accidentals
 * are level, and must not be taken for timing errors: that would take them away five times, and once is right. They are
 * no more than the singles give, nor than lie beyond the side peaks.
 */
export function detectedPairs({ dark, bright, floor = 0 }: FransonCounts, limits: CountLimits): number {
  const [first, second, third] = addLists(sidesOf(addLists([...dark, ...bright]), 1));
  const beyond = 4 * limits.high((third + 4 * second) / 4);
  return 2 * Math.max(0, limits.low(first) - beyond + 4 * Math.min(limits.low(2 * floor), (third + 4 * second) / 5));
}

/** The entanglement of formation of such a state, wherever its errors lie. */
export function fransonEof(state: PartialState): number {
  return eofByBands(bandGains(state), () => 0, (1 - sum(populations(state))) / 2);
}

/** The figures of such a state, wherever its errors lie. No arrival time is recorded, so there is no key. */
export function fransonFigures(state: PartialState, rate: number | null, witnesses: Witnesses): Figures {
  const d = state.diagonal.length;
  const errors = 1 - sum(populations(state));
  const bounds = witnessedBounds(state, witnesses);
  const figures = figuresFrom(
    d,
    {
      ...bounds,
      eof: fransonEof(state),
      errorCorrection: errors < 1 - 1 / d ? bounds.errorCorrection : Math.log2(d),
    },
    (bits) => perSecond(bits, rate),
  );
  return withoutKey(figures);
}

export function withoutKey<T extends Figures>(figures: T): T {
  const none = figures.coincidenceRate === null ? null : 0;
  return {
    ...figures,
    guessingProbability: 1,
    minEntropyKey: 0,
    vonNeumannKey: 0,
    minEntropyKeyRate: none,
    vonNeumannKeyRate: none,
  };
}
