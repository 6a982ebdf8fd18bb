import { failuresOf, SURE } from '../checks/check.js';
import type { Result } from '../result/result.js';

/** A model that the counts miss this rarely does not describe them. */
export const REJECTED = 1e-3;
/** Real benches miss any model a little. One that promises this much more than they show is of another bench. */
const TOO_GOOD = { coherenceSum: 1.15, coincidenceRate: 2 };

/** Why a model's advice must not be given for a run, if it must not. */
export function adviceObstacle({
  checks,
  comparison,
  estimate,
  standardError,
}: Pick<Result, 'checks' | 'comparison' | 'estimate' | 'standardError'>): string | undefined {
  const [failure] = failuresOf(checks);
  if (failure) return `The check ${failure.code} failed, and no model has that fault. Mend it first.`;
  if (!comparison || comparison.pValue >= REJECTED) return undefined;
  const isTooGood = (name: keyof typeof TOO_GOOD): boolean =>
    (comparison.predicted[name] ?? 0) > TOO_GOOD[name] * (estimate[name] ?? 0) + SURE * (standardError?.[name] ?? 0);
  const excess = isTooGood('coherenceSum') ? 'coherence' : isTooGood('coincidenceRate') && 'coincidences';
  return excess
    ? `The model expects far more ${excess} than the counts show. Correct it, or list its uncertain parameters under fit.`
    : undefined;
}
