import { normalExcess, normalTail } from '../numeric/normal.js';
import { PARTIES, type PartyName } from '../parties.js';
import { fibreSpread } from './fibre.js';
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

/** σ of a party's times against the pump: its jitter, and what its fibre spreads. */
export function ownJitter(model: Model, party: PartyName): number {
  const { jitter, fibre } = partyModel(model, party);
  return fibre ? Math.hypot(jitter, fibreSpread(fibre, model.bandwidth)) : jitter;
}

/**
 * σ of the difference between the two parties' times. The wavelengths of a pair are off in opposite directions, so
 * opposite dispersion in the two fibres cancels (Franson, Phys. Rev. A 45, 3126, 1992).
 */
export function relativeJitter(model: Model): number {
  const [alice, bob] = PARTIES.map((party) => partyModel(model, party));
  const spread = fibreSpread(alice.fibre, model.bandwidth) + fibreSpread(bob.fibre, model.bandwidth);
  return Math.hypot(alice.jitter, bob.jitter, spread);
}

/** A party's chances of landing one bin early or late, in the paper's model. */
export function jitterProbabilities(model: Model, party: PartyName, binSize: number): JitterProbabilities {
  const [{ early, late }, jitter] = [partyModel(model, party), ownJitter(model, party)];
  const spill = model.jitterModel === 'centre' ? normalTail(binSize / jitter / 2) : spillProbability(binSize, jitter);
  return { early: early ?? spill, late: late ?? spill };
}

/** The smallest bin for which the model holds. The paper's lets jitter reach the neighbouring bins only. */
export function leastBinSize(model: Model): number {
  if (model.kind === 'continuous') return SHORTEST_BIN;
  const jitters = PARTIES.map((party) => {
    const { early, late } = partyModel(model, party);
    return early === undefined || late === undefined ? ownJitter(model, party) : 0;
  });
  return Math.max(SHORTEST_BIN, LEAST_BIN_PER_JITTER * Math.max(...jitters));
}
