import { sampleStandardDeviation } from 'simple-statistics';
import type { PartialState } from '../state/state.js';
import type { Witnesses } from './figures.js';
import { bestHamiltonian } from './gibbs.js';
import { entropyWitness, witnessedEntropy } from './von-neumann.js';

/** Above this dimension, solving for each resample's own von Neumann bound would be slow. */
const RESOLVE_DIMENSION = 8;
/** The first resamples are solved to this gap, in nats. Their spread shows how exact the others must be. */
const [TRIALS, TRIAL_GAP] = [10, 1e-6];
/** As shares of that spread: what the estimate's witness may lose, and the gap at which a solver may stop. */
const [HARMLESS_LOSS, HARMLESS_GAP] = [0.05, 0.001];

/**
 * A function that gives the witnesses for one resample after another. The estimate's are right to first order, which
 * is enough with many counts. With few, or near a pure state, each resample needs its own. No bound rests on these.
 */
export function resampleWitnesses(estimate: Witnesses): (state: PartialState) => Witnesses {
  const solved = (state: PartialState, gap: number): Witnesses => ({
    ...estimate,
    entropy: entropyWitness(state, true, (q, couplings) => bestHamiltonian(q, couplings, true, gap)),
  });
  const entropies: number[] = [];
  let loss = 0;
  return (state) => {
    if (state.diagonal.length > RESOLVE_DIMENSION) return estimate;
    if (entropies.length === TRIALS) {
      const spread = sampleStandardDeviation(entropies);
      return loss < HARMLESS_LOSS * spread ? estimate : solved(state, HARMLESS_GAP * spread);
    }
    const own = solved(state, TRIAL_GAP);
    const [best, borrowed] = [own, estimate].map(({ entropy }) => witnessedEntropy(state, entropy, 0));
    entropies.push(best);
    loss = Math.max(loss, best - borrowed);
    return own;
  };
}
