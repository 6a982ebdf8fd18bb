import type { Clicks } from '../clicks/clicks.js';
import { clamp, type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import type { Apparatus } from '../state/apparatus.js';
import { completion } from '../state/completion.js';
import { type LinkCounts, linkCounts, linkTotal, type WeightedCount } from '../state/links.js';
import type { PartialState } from '../state/state.js';
import { coherenceSum } from './coherence-sum.js';
import { eofFromPairs } from './eof.js';
import { fidelityWithin } from './fidelity.js';
import { FIGURE_NAMES, isCost } from './figure-names.js';
import { type Figures, schmidtNumber } from './figures.js';
import { lowerLimit, poissonLimits, upperLimit } from './intervals.js';
import { guessingProbability, minEntropy } from './min-entropy.js';
import { vonNeumannEntropy } from './von-neumann.js';

/** Bounds that all hold together with probability `confidence`. */
export interface CertifiedFigures extends Figures {
  confidence: number;
}

/** How the failure probability is split. The shares sum to 1; the TSUP counts are fewest and matter most. */
const SHARES = { tsup: 0.6, toaErrors: 0.1, populations: 0.1, bands: 0.08, differences: 0.1, rate: 0.02 };

/** The range of the mean weight of two counts whose true split is uncertain. Only one end is ever used. */
function weightLimits([a, b]: [WeightedCount, WeightedCount], risk: number): { low: number; high: number } {
  if (a.weight === b.weight) return { low: a.weight, high: a.weight };
  const ends = [lowerLimit, upperLimit].map(
    (limit) => b.weight + (a.weight - b.weight) * limit(a.count, a.count + b.count, risk),
  );
  return { low: Math.min(...ends), high: Math.max(...ends) };
}

/** An upper limit on a link's TSUP error rate, after the correction for detector efficiencies. */
function tsupErrorLimit(link: LinkCounts, risk: number): number {
  const uneven = [link.same, link.opposite].filter(([a, b]) => a.weight !== b.weight).length;
  const each = risk / (1 + uneven);
  const raw = upperLimit(link.opposite[0].count + link.opposite[1].count, linkTotal(link), each);
  const errors = raw * weightLimits(link.opposite, each).high;
  return errors / (errors + (1 - raw) * weightLimits(link.same, each).low);
}

/**
 * The least favourable state: the lowest populations, and cos α_k ≥ 1 − 2e_k/(1 − q_k) for the highest TSUP and toa
 * error rates. Lowering a population at fixed angles is a local filter, which raises none of the bounds.
 */
function worstState(clicks: Clicks, apparatus: Apparatus, risk: number): PartialState {
  const { cc, dimension: d } = clicks;
  const total = matrixSum(cc);
  const p = cc.map((row, k) => lowerLimit(row[k], total, (risk * SHARES.populations) / (2 * d)));
  const coherences = linkCounts(clicks, apparatus).map((link, k) => {
    const wrong = cc[k][k + 1] + cc[k + 1][k];
    const q = upperLimit(wrong, wrong + cc[k][k] + cc[k + 1][k + 1], (risk * SHARES.toaErrors) / (d - 1));
    const e = tsupErrorLimit(link, (risk * SHARES.tsup) / (d - 1));
    // The inequality needs a positive right side; without one, nothing is known about the angle.
    const cosine = 2 * e < 1 - q ? 1 - (2 * e) / (1 - q) : -1;
    return cosine * Math.sqrt(p[k] * p[k + 1]);
  });
  return { diagonal: matrix(d, (j, k) => (j === k ? p[k] : 0)), coherences };
}

/** The EoF bound over whole bands k − j = n, in which Σ√(c_jk·c_kj) is at most half the band's errors. */
function bandEof(state: PartialState, cc: Matrix, risk: number): number {
  const d = cc.length;
  const total = matrixSum(cc);
  const coherence = completion(state);
  let [termSum, pairs, best] = [0, 0, 0];
  for (let n = 1; n < d; n++) {
    const starts = range(d - n);
    const gain = sum(starts.map((j) => coherence(j, j + n)));
    if (gain === 0) break;
    termSum += gain - upperLimit(sum(starts.map((j) => cc[j][j + n] + cc[j + n][j])), total, risk / (d - 1)) / 2;
    pairs += d - n;
    best = Math.max(best, eofFromPairs(termSum, pairs));
  }
  return best;
}

/** H(A|B) ≤ H(A − B mod d), for the flattest distribution of differences within their intervals. */
function errorCorrectionLimit(cc: Matrix, risk: number): number {
  const d = cc.length;
  const counts = range(d).map((shift) => sum(cc.map((row, a) => row[(a + shift) % d])));
  const total = sum(counts);
  const limits = counts.map((count) => [lowerLimit, upperLimit].map((limit) => limit(count, total, risk / (2 * d))));
  const filled = (level: number): number[] => limits.map(([low, high]) => clamp(level, low, high));
  let [below, above] = [0, 1];
  for (let halvings = 0; halvings < 80; halvings++) {
    const level = (below + above) / 2;
    if (sum(filled(level)) < 1) below = level;
    else above = level;
  }
  return -sum(filled(above).map((share) => (share > 0 ? share * Math.log2(share) : 0)));
}

/** A function from a bound per coincidence to one per second, which is null without a duration. */
export function certifiedRate(
  coincidences: number,
  duration: number | undefined,
  risk: number,
): (bits: number) => number | null {
  const { low, high } = poissonLimits(coincidences, risk / 2);
  return (bits) => (duration ? (bits * (bits < 0 ? high : low)) / duration : null);
}

/** Confidence bounds on every figure, from exact binomial limits. They do not depend on θ. */
export function certify(clicks: Clicks, apparatus: Apparatus, confidence: number): CertifiedFigures {
  const { cc, dimension: d, duration } = clicks;
  const risk = 1 - confidence;
  const total = matrixSum(cc);
  const state = worstState(clicks, apparatus, risk);
  const highest = cc.map((row, k) => upperLimit(row[k], total, (risk * SHARES.populations) / (2 * d)));
  const rate = certifiedRate(total, duration, risk * SHARES.rate);

  const leak = errorCorrectionLimit(cc, risk * SHARES.differences);
  const minEntropyKey = minEntropy(state) - leak;
  const vonNeumannKey = vonNeumannEntropy(state) - leak;
  const eof = bandEof(state, cc, risk * SHARES.bands);
  const overlaps = { fidelity: fidelityWithin(state, highest), coherenceSum: coherenceSum(state) };
  return {
    confidence,
    coincidenceRate: rate(1),
    guessingProbability: guessingProbability(state),
    errorCorrection: leak,
    minEntropyKey,
    vonNeumannKey,
    eof,
    minEntropyKeyRate: rate(minEntropyKey),
    vonNeumannKeyRate: rate(vonNeumannKey),
    entanglementRate: rate(eof),
    ...overlaps,
    schmidtNumber: schmidtNumber(d, { ...overlaps, eof }),
  };
}

/** Weakening a confidence bound is always allowed, and one that beat the estimate beside it would only confuse. */
export function noBetterThan(certified: CertifiedFigures, estimate: Figures): CertifiedFigures {
  const weaker = recordOf(FIGURE_NAMES, (name) => {
    const [bound, plain] = [certified[name], estimate[name]];
    if (bound === null || plain === null) return null;
    return isCost(name) ? Math.max(bound, plain) : Math.min(bound, plain);
  });
  return { confidence: certified.confidence, ...(weaker as Figures) };
}
