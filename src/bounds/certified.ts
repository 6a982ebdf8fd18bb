import { type Judgement, withheldBy } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { clamp, type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import type { Apparatus } from '../state/apparatus.js';
import type { PartialState } from '../state/state.js';
import { type Cosines, stateWith } from '../state/state.js';
import { leastCosines } from './angles.js';
import { coherenceSum } from './coherence-sum.js';
import { eofByBands } from './eof.js';
import { fidelityWithin } from './fidelity.js';
import { FIGURE_NAMES, isCost } from './figure-names.js';
import { type Figures, figuresFrom } from './figures.js';
import { lowerLimit, poissonLimits, upperLimit } from './intervals.js';
import { guessingProbability, minEntropy } from './min-entropy.js';
import { vonNeumannEntropy } from './von-neumann.js';

/** Bounds that all hold together with probability `confidence`. */
export interface CertifiedFigures extends Figures {
  confidence: number;
}

/** How the failure probability is split. The shares sum to 1; the angles rest on the fewest counts. */
const SHARES = { angles: 0.7, populations: 0.1, bands: 0.08, differences: 0.1, rate: 0.02 };

/**
 * The least favourable state: the lowest populations, and the widest angles. Lowering a population at fixed angles is
 * a local filter, which raises none of the bounds.
 */
function worstState(cc: Matrix, links: Cosines[], risk: number): PartialState {
  const [d, total] = [cc.length, matrixSum(cc)];
  const p = cc.map((row, k) => lowerLimit(row[k], total, (risk * SHARES.populations) / (2 * d)));
  return stateWith(p, links);
}

/**
 * Two bins may be exchanged at random, on both sides at once, which raises no bound. That leaves even populations, whose
 * sum is known far better than either, and makes up for what the side peaks cost when counts are few.
 */
function worstQubitState(cc: Matrix, links: Cosines[], risk: number): PartialState {
  const [cosine] = links[0].cosines;
  const [agreeing, each] = [cc[0][0] + cc[1][1], (risk * SHARES.populations) / 6];
  const p = lowerLimit(agreeing, matrixSum(cc), each) / 2;
  const rarer = Math.min(0.5, lowerLimit(cc[0][0], agreeing, each), lowerLimit(cc[1][1], agreeing, each));
  const evenness = cosine > 0 ? 2 * Math.sqrt(rarer * (1 - rarer)) : 1;
  return { diagonal: matrix(2, (j, k) => (j === k ? p : 0)), coherences: [cosine * evenness * p] };
}

/** cc without a share of its counts, all taken from the diagonal. */
function withoutSpurious(cc: Matrix, share: number): Matrix {
  if (share === 0) return cc;
  const kept = Math.max(0, 1 - (share * matrixSum(cc)) / sum(cc.map((row, k) => row[k])));
  return matrix(cc.length, (j, k) => (j === k ? kept : 1) * cc[j][k]);
}

/** The EoF bound, in which Σ√(c_jk·c_kj) over a band is at most half of the band's errors. */
function bandEof(state: PartialState, cc: Matrix, risk: number): number {
  const [d, total] = [cc.length, matrixSum(cc)];
  const errors = (n: number): number => sum(range(d - n).map((j) => cc[j][j + n] + cc[j + n][j]));
  return eofByBands(state, (n) => upperLimit(errors(n), total, risk / (d - 1)) / 2);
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

/** What holds for any state at all. */
export function trivialBounds({ dimension, duration }: Clicks, confidence: number): CertifiedFigures {
  const none = { minEntropy: 0, entropy: 0, eof: 0, fidelity: 0, coherenceSum: 0 };
  const bounds = { ...none, guessingProbability: 1, errorCorrection: Math.log2(dimension) };
  return { confidence, ...figuresFrom(dimension, bounds, () => (duration ? 0 : null)) };
}

/**
 * Confidence bounds on every figure, from exact binomial limits on cc and what the checks found. `linksAt` gives the
 * least cosines of all delays, which may be too high with the risk that it is given. Counts that were chosen after
 * they were seen get only a `share` of the risk.
 */
export function certifyLinks(
  clicks: Clicks,
  linksAt: (risk: number) => Cosines[],
  judgement: Judgement,
  confidence: number,
  share = 1,
): CertifiedFigures {
  if (withheldBy(judgement.checks) === 'all') return trivialBounds(clicks, confidence);
  const { dimension: d, duration } = clicks;
  const cc = withoutSpurious(clicks.cc, judgement.allowance.spurious);
  const risk = (1 - confidence) * share;
  const total = matrixSum(cc);
  const state = (d === 2 && clicks.peaks ? worstQubitState : worstState)(cc, linksAt(risk * SHARES.angles), risk);
  const highest = cc.map((row, k) => upperLimit(row[k], total, (risk * SHARES.populations) / (2 * d)));
  const bounds = {
    guessingProbability: guessingProbability(state),
    minEntropy: minEntropy(state),
    entropy: vonNeumannEntropy(state),
    errorCorrection: errorCorrectionLimit(cc, risk * SHARES.differences),
    eof: bandEof(state, cc, risk * SHARES.bands),
    fidelity: fidelityWithin(state, highest),
    coherenceSum: coherenceSum(state),
  };
  return { confidence, ...figuresFrom(d, bounds, certifiedRate(total, duration, risk * SHARES.rate)) };
}

/** The confidence bounds of one run with toa detectors. They do not depend on θ. */
export function certify(
  clicks: Clicks,
  apparatus: Apparatus,
  judgement: Judgement,
  confidence: number,
): CertifiedFigures {
  const linksAt = (risk: number): Cosines[] => [{ lag: 1, cosines: leastCosines(clicks, apparatus, judgement, risk) }];
  return certifyLinks(clicks, linksAt, judgement, confidence);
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
