import { normalExcess, normalTail } from '../numeric/normal.js';
import { PARTIES, type PartyName } from '../parties.js';
import { type Model, partyModel } from './model.js';

export interface JitterProbabilities {
  early: number;
  late: number;
}

/** τ/σ at which a click lands beyond a neighbouring bin 5% of the time: the root of 2[ψ(x) − ψ(2x)]/x = 0.05. */
export const LEAST_BIN_PER_JITTER = 1.4091;
const SHORTEST_BIN = 1e-16;

/** The chance that jitter σ pushes a click, spread evenly over a bin, past one given edge: [ψ(0) − ψ(x)]/x. */
export function spillProbability(width: number, jitter: number): number {
  const x = width / jitter;
  return (normalExcess(0) - normalExcess(x)) / x;
}

/** A party's chances of landing one bin early or late, in the paper's model. */
export function jitterProbabilities(model: Model, party: PartyName, binSize: number): JitterProbabilities {
  const { jitter, early, late } = partyModel(model, party);
  const spill = model.jitterModel === 'centre' ? normalTail(binSize / jitter / 2) : spillProbability(binSize, jitter);
  return { early: early ?? spill, late: late ?? spill };
}

/** The smallest bin for which the model holds. The paper's lets jitter reach the neighbouring bins only. */
export function leastBinSize(model: Model): number {
  if (model.kind === 'continuous') return SHORTEST_BIN;
  const jitters = PARTIES.map((party) => partyModel(model, party))
    .filter(({ early, late }) => early === undefined || late === undefined)
    .map(({ jitter }) => jitter);
  return Math.max(SHORTEST_BIN, LEAST_BIN_PER_JITTER * Math.max(0, ...jitters));
}
