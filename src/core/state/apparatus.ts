import type { PerParty } from '../parties.js';

/** What shapes the counts besides the state: the basis choice and the detectors. */
export interface Apparatus {
  /** θ, the chance that a photon is sent to time of arrival. */
  toaProbability?: PerParty<number>;
  /** Relative efficiency of each outcome, in the order toa, plus, minus, or zero, one, plus, minus. Default 1. */
  efficiencies?: PerParty<number[]>;
  /** Seconds for which each party's detectors are said to be blind after a tag. */
  deadTimes?: PerParty<number>;
  /** Whether rounds that may hold several photons are given to Eve, or one photon is taken on trust. Default `charged`. */
  multiPhoton?: 'charged' | 'assumed';
}
