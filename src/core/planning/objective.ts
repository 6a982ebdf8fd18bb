import { coherenceSum } from '../bounds/coherence-sum.js';
import { entanglementOfFormation } from '../bounds/eof.js';
import { errorCorrection } from '../bounds/error-correction.js';
import { fidelity } from '../bounds/fidelity.js';
import { type FigureName, isKey, KEY_BITS, type Target } from '../bounds/figure-names.js';
import { DEFAULT_KEY, type KeySettings } from '../bounds/key-length.js';
import { guessingProbability, minEntropy } from '../bounds/min-entropy.js';
import { vonNeumannEntropy } from '../bounds/von-neumann.js';
import type { ClickMatrices } from '../clicks/clicks.js';
import { expectedCounts } from '../model/expected.js';
import type { Link } from '../model/model.js';
import { matrixSum, sum } from '../numeric/arrays.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import { linkCosines, type PartialState } from '../state/state.js';
import { keyScore, plannedRun } from './planned-run.js';

export type NormalizationChoice = StateOptions['normalization'];

export const minEntropyKey = (state: PartialState): number => minEntropy(state) - errorCorrection(state);
export const vonNeumannKey = (state: PartialState): number => vonNeumannEntropy(state) - errorCorrection(state);

/** Each figure on its own, per coincidence, so that a search computes nothing else. */
const PER_COINCIDENCE: Record<FigureName, (state: PartialState) => number> = {
  coincidenceRate: () => 1,
  guessingProbability,
  errorCorrection,
  minEntropyKey,
  vonNeumannKey,
  eof: entanglementOfFormation,
  minEntropyKeyRate: minEntropyKey,
  vonNeumannKeyRate: vonNeumannKey,
  entanglementRate: entanglementOfFormation,
  fidelity,
  coherenceSum,
  // The Schmidt number moves in steps, so a search follows its strongest witness.
  schmidtNumber: coherenceSum,
  distillableEntanglement: vonNeumannKey,
  distillableEntanglementRate: vonNeumannKey,
};

/** Below this many coincidences a second the counts are about to underflow. */
const NO_COINCIDENCES = 1e-200;
/** Scores from here down mark a state with a negative coherence, or with none. */
export const INFEASIBLE = -1000;

/** A link's state and its toa–toa coincidences a second; null if there are none. */
export function predictState(
  link: Link,
  normalization: NormalizationChoice,
  key: KeySettings = DEFAULT_KEY,
): { state: PartialState; rate: number } | null {
  const counts: ClickMatrices & { duration?: number } = link.profile
    ? plannedRun(link, key).clicks
    : expectedCounts(link);
  const rate = matrixSum(counts.cc) / (counts.duration ?? 1);
  return rate > NO_COINCIDENCES
    ? { state: boundState(counts, { toaProbability: link.toaProbability, normalization }), rate }
    : null;
}

/**
 * A figure where it is positive. Elsewhere the score is negative and rises toward the region where the figure is
 * positive. The key per second would not: it also creeps up to zero at huge bins, where there are no coincidences.
 */
export function score(
  link: Link,
  figure: Target,
  normalization: NormalizationChoice,
  key: KeySettings = DEFAULT_KEY,
): number {
  if (figure === KEY_BITS) return keyScore(plannedRun(link, key).clicks, key);
  const predicted = predictState(link, normalization, key);
  if (!predicted) return 2 * INFEASIBLE;
  const cosines = linkCosines(predicted.state);
  const worst = Math.min(...cosines);
  if (worst < 0) return INFEASIBLE + Math.max(worst, -100);
  const value = PER_COINCIDENCE[figure](predicted.state);
  if (value > 0) return figure.endsWith('Rate') ? value * predicted.rate : value;
  return isKey(figure) || figure.startsWith('distillable') ? value : Math.min(0, sum(cosines) / cosines.length - 1);
}
