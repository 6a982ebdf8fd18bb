import type { Framing } from '../clicks/framing.js';
import { QUBIT_SLOTS } from '../clicks/slots.js';
import type { PartyName, PerParty } from '../parties.js';

/** One party's channel and detectors. Rates are per second, and times in seconds. */
export interface PartyModel {
  /** The chance that a photon is lost on the way. */
  loss: number;
  /** η. */
  efficiency: number;
  /** κ, stray photons arriving. */
  backgroundRate: number;
  /** ζ, dark counts over all the party's detectors. */
  darkRate: number;
  /** σ of the Gaussian timing error. */
  jitter: number;
  /** How long each detector is blind after a tag. */
  deadTime?: number;
  /** For `kind: paper`, the chance of landing one bin early, in place of what the jitter gives. */
  early?: number;
  /** Likewise, one bin late. */
  late?: number;
}

/** A noise model. Its party values hold for both, unless set under `alice` or `bob`. */
export interface Model extends PartyModel {
  /** `paper` is a source gated frame by frame; `continuous` is a free-running one. */
  kind: 'paper' | 'continuous';
  /** γ, pairs born a second. */
  pairRate: number;
  /** For pulsed qubits, pump pulses a second. */
  pulseRate?: number;
  /** V, for `kind: continuous`. */
  visibility: number;
  /** For `kind: paper`: photons arrive anywhere in their bin, or at its centre. */
  jitterModel: 'uniform' | 'centre';
  /** How long the run lasts. */
  duration?: number;
  alice?: Partial<PartyModel>;
  bob?: Partial<PartyModel>;
}

/** Everything that a prediction depends on. */
export interface Link {
  model: Model;
  framing: Framing;
  toaProbability: PerParty<number>;
  /** Both interferometers' phases together, in radians. Default 0. */
  phase?: number;
  /** How many detectors share each of a party's outcomes. Default 1. */
  detectorCounts?: PerParty<number[]>;
  /** Bob's channel over time, in place of the model's. */
  profile?: ProfilePoint[];
}

export interface ProfilePoint {
  time: number;
  loss: number;
  backgroundRate?: number;
}

export const DEFAULT_TOA_PROBABILITY: PerParty<number> = { alice: 0.75, bob: 0.75 };

export function partyModel(model: Model, party: PartyName): PartyModel {
  const { loss, efficiency, backgroundRate, darkRate, jitter, early, late, deadTime } = model;
  return { loss, efficiency, backgroundRate, darkRate, jitter, early, late, deadTime, ...model[party] };
}

export const NOISE_ORIGINS = ['source', 'background', 'dark'] as const;
export type NoiseOrigin = (typeof NOISE_ORIGINS)[number];

/** Clicks a second: pairs seen by both parties, and each party's unpaired clicks by origin. */
export interface ClickRates extends PerParty<Record<NoiseOrigin, number>> {
  pairs: number;
}

/** Thinning the Poisson source gives independent Poisson streams: γab pairs, γa(1 − b) at Alice alone, and so on. */
export function clickRates(model: Model): ClickRates {
  const alice = partyModel(model, 'alice');
  const bob = partyModel(model, 'bob');
  const a = (1 - alice.loss) * alice.efficiency;
  const b = (1 - bob.loss) * bob.efficiency;
  const unpaired = (party: PartyModel, source: number): Record<NoiseOrigin, number> => ({
    source: model.pairRate * source,
    background: party.backgroundRate * party.efficiency,
    dark: party.darkRate,
  });
  return { pairs: model.pairRate * a * b, alice: unpaired(alice, a * (1 - b)), bob: unpaired(bob, b * (1 - a)) };
}

export function unpairedRate(rates: ClickRates, party: PartyName): number {
  return rates[party].source + rates[party].background + rates[party].dark;
}

/** Events a second that make a click on either side; a pair seen by both counts once. */
export function eventRate(model: Model): number {
  const rates = clickRates(model);
  return rates.pairs + unpairedRate(rates, 'alice') + unpairedRate(rates, 'bob');
}

/** The share of a party's photons that reaches one outcome. */
export function routingShare(outcome: number, theta: number): number {
  return outcome === 0 ? theta : (1 - theta) / 2;
}

/** Seconds between the pulses of pulsed qubits. By default their three slots and the guard follow each other without a gap. */
export function pulsePeriod({ model, framing }: Link): number {
  return model.pulseRate ? 1 / model.pulseRate : (QUBIT_SLOTS + framing.guardBins) * framing.binSize;
}
