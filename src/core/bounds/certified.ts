import { median } from 'simple-statistics';
import { type Judgement, withheldBy } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { diagonalOf, type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { poissonLimits } from '../numeric/poisson.js';
import type { Apparatus } from '../state/apparatus.js';
import { type Cosines, linkCosines, type PartialState, populations, stateWith } from '../state/state.js';
import { leastCosines } from './angles.js';
import { coherenceSum } from './coherence-sum.js';
import { bandGains, eofByBands } from './eof.js';
import { differenceLimit, differencesOf } from './error-correction.js';
import { fidelityWithin } from './fidelity.js';
import { FIGURE_NAMES, isCost } from './figure-names.js';
import { type Bounds, type Figures, figuresFrom } from './figures.js';
import { lowerLimit, upperLimit } from './intervals.js';
import { guessingProbability, minEntropyAt } from './min-entropy.js';
import { pooledBand, pooledFidelity } from './pooled-coherence.js';
import { pooledEntropy, pooledGuess } from './pooled-entropy.js';
import { type Roughness, roughnessOf } from './roughness.js';
import { type ShareLimits, shareLimits } from './shares.js';
import { vonNeumannEntropy } from './von-neumann.js';

/** Bounds that all hold together with probability `confidence`. */
export interface CertifiedFigures extends Figures {
  confidence: number;
}

/** How the failure probability is split: link by link alone, and with the pooled limits beside that. Each set sums to 1. */
const SHARES = {
  alone: { angles: 0.7, populations: 0.1, bands: 0.08, differences: 0.1, rate: 0.02, roughness: 0, shares: 0 },
  pooled: { angles: 0.12, populations: 0.02, bands: 0.02, differences: 0.2, rate: 0.02, roughness: 0.56, shares: 0.06 },
};
/** From this dimension on, the iterative bounds are solved link by link only where that has a chance against pooling. */
const COSTLY_DIMENSION = 17;

/** What the TSUP counts show of the coherence, at a risk. */
export interface Coherence {
  links(risk: number): Cosines[];
  /** For each delay. One link needs none. */
  roughness?(shares: ShareLimits, risk: number): Roughness[];
}

/**
 * The least favourable state: the lowest populations, and the widest angles. Lowering a population at fixed angles is
 * a local filter, which raises none of the bounds.
 */
function worstState(cc: Matrix, links: Cosines[], risk: number): PartialState {
  const [d, total] = [cc.length, matrixSum(cc)];
  const p = cc.map((row, k) => lowerLimit(row[k], total, risk / (2 * d)));
  return stateWith(p, links);
}

/**
 * Two bins may be exchanged at random, on both sides at once, which raises no bound. That leaves even populations, whose
 * sum is known far better than either, and makes up for what the side peaks cost when counts are few.
 */
function worstQubitState(cc: Matrix, links: Cosines[], risk: number): PartialState {
  const [cosine] = links[0].cosines;
  const [agreeing, each] = [cc[0][0] + cc[1][1], risk / 6];
  const p = lowerLimit(agreeing, matrixSum(cc), each) / 2;
  const rarer = Math.min(0.5, lowerLimit(cc[0][0], agreeing, each), lowerLimit(cc[1][1], agreeing, each));
  const evenness = cosine > 0 ? 2 * Math.sqrt(rarer * (1 - rarer)) : 1;
  return { diagonal: matrix(2, (j, k) => (j === k ? p : 0)), coherences: [cosine * evenness * p] };
}

/** cc without a share of its counts, all taken from the diagonal. */
export function withoutSpurious(cc: Matrix, share: number): Matrix {
  if (share === 0) return cc;
  const kept = Math.max(0, 1 - (share * matrixSum(cc)) / sum(diagonalOf(cc)));
  return matrix(cc.length, (j, k) => (j === k ? kept : 1) * cc[j][k]);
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
export function trivialBounds({ dimension, duration }: Clicks): Figures {
  const none = { minEntropy: 0, entropy: 0, eof: 0, fidelity: 0, coherenceSum: 0 };
  const bounds = { ...none, guessingProbability: 1, errorCorrection: Math.log2(dimension) };
  return figuresFrom(dimension, bounds, () => (duration ? 0 : null));
}

/** The bounds for all rounds, from those for the ones that are not `exposed` to Eve. She knows those, and they score nothing. */
export function withExposed(bounds: Bounds, exposed: number): Bounds {
  if (exposed === 0) return bounds;
  const guessingProbability = exposed + (1 - exposed) * bounds.guessingProbability;
  return {
    ...bounds,
    ...recordOf(['entropy', 'eof', 'fidelity', 'coherenceSum'], (name) => (1 - exposed) * bounds[name]),
    guessingProbability,
    minEntropy: minEntropyAt(guessingProbability),
  };
}

/** Whether the links' own limits, which each rest on a few counts, leave the state not much rougher than the pooled one. */
function isPromising(state: PartialState, [{ limit }]: Roughness[]): boolean {
  const losses = linkCosines(state).map((cosine) => 1 - cosine);
  return (
    state.diagonal.length < COSTLY_DIMENSION ||
    (2 * median(losses) * losses.length) / state.diagonal.length < 1.3 * limit
  );
}

/**
 * Confidence bounds on every figure, each the better of those link by link and from all links pooled. They fail
 * together with a chance of at most `risk`.
 */
export function certifyCoherence(clicks: Clicks, coherence: Coherence, judgement: Judgement, risk: number): Figures {
  const withheld = withheldBy(judgement.checks);
  if (withheld === 'all' || matrixSum(clicks.cc) === 0) return trivialBounds(clicks);
  const { dimension: d, duration } = clicks;
  const { spurious, exposedKey } = judgement.allowance;
  const all = withoutSpurious(clicks.cc, spurious);
  const cc = withoutSpurious(all, exposedKey);
  const total = matrixSum(cc);
  const isPooled = d > 2 && !withheld && total > 0;
  const split = isPooled ? SHARES.pooled : SHARES.alone;
  const risks = recordOf(Object.keys(split) as (keyof typeof split)[], (key) => risk * split[key]);

  const state = (d === 2 && clicks.peaks ? worstQubitState : worstState)(
    cc,
    coherence.links(risks.angles),
    risks.populations,
  );
  const shares = isPooled ? shareLimits(cc, risks.shares) : null;
  const roughness = shares && coherence.roughness?.(shares, risks.roughness);
  const pooled = shares && roughness && { shares, all: roughness, nearest: roughness[0] };
  const isSolved = !pooled || isPromising(state, pooled.all);

  const highest = cc.map((row, k) => upperLimit(row[k], total, risks.populations / (2 * d)));
  const fidelity = Math.max(fidelityWithin(state, highest), pooled ? pooledFidelity(pooled.shares, pooled.nearest) : 0);
  const guess = Math.min(guessingProbability(state), pooled ? pooledGuess(pooled.shares, pooled.nearest) : 1);
  const gains = bandGains(state).map((gain, i) =>
    Math.max(gain, pooled ? pooledBand(pooled.shares, pooled.nearest, i + 1) : 0),
  );
  const agreeing = Math.max(sum(populations(state)), shares?.least(range(d).fill(1)) ?? 0);
  const bandErrors = (n: number): number => sum(range(d - n).map((j) => cc[j][j + n] + cc[j + n][j]));
  const bounds = {
    guessingProbability: guess,
    minEntropy: minEntropyAt(guess),
    entropy: Math.max(
      minEntropyAt(guess),
      isSolved ? vonNeumannEntropy(state) : 0,
      pooled ? pooledEntropy(pooled.shares, pooled.all, total) : 0,
    ),
    errorCorrection: differenceLimit(differencesOf(cc), risks.differences),
    // Σ√(c_jk·c_kj) over a band is at most half of the band's errors.
    eof: eofByBands(gains, (n) => upperLimit(bandErrors(n), total, risks.bands / (d - 1)) / 2),
    fidelity,
    coherenceSum: Math.max(isSolved ? coherenceSum(state) : 0, agreeing + 2 * sum(gains), d * fidelity),
  };
  return figuresFrom(d, withExposed(bounds, exposedKey), certifiedRate(matrixSum(all), duration, risks.rate));
}

/** The confidence bounds of one run with toa detectors. They do not depend on θ. */
export function certify(clicks: Clicks, apparatus: Apparatus, judgement: Judgement, risk: number): Figures {
  const coherence: Coherence = {
    links: (own) => [{ lag: 1, cosines: leastCosines(clicks, apparatus, judgement, own) }],
    roughness: (shares, own) => [roughnessOf(clicks, apparatus, judgement, shares, own)],
  };
  return certifyCoherence(clicks, coherence, judgement, risk);
}

/** Weakening a confidence bound is always allowed, and one that beat the estimate beside it would only confuse. */
export function noBetterThan(certified: Figures, estimate: Figures): Figures {
  return recordOf(FIGURE_NAMES, (name) => {
    const [bound, plain] = [certified[name], estimate[name]];
    if (bound === null || plain === null) return null;
    return isCost(name) ? Math.max(bound, plain) : Math.min(bound, plain);
  }) as Figures;
}
