import type { PartyName, PerParty } from '../parties.js';
import type { Role } from '../setups/setup.js';

/** A clock, for people. Times are in seconds. */
export interface ClockSummary {
  /** Bob's clock minus Alice's, at her first tag. It includes the delay between their first toa, or zero, channels. */
  offset: number;
  /** How much faster Bob's clock runs: 1e-6 is 1 ppm. */
  drift: number;
  /** The rms of what offset and drift leave. */
  wander: number;
  /** The share of the run in which the peak was found. */
  locked: number;
  /** That remainder over the run, as [time, remainder]. */
  track: [number, number][];
}

/** What calibration found. Times are in seconds. */
export interface Calibration {
  channels: {
    party: PartyName;
    outcome: Role;
    channel: number;
    delay: number;
    /** σ of the peak that gave the delay. */
    peakWidth: number;
    /** That peak's height, in standard deviations of the background. */
    significance: number;
  }[];
  /** Null where the two peaks are not resolved. */
  interferometerDelay: PerParty<number | null>;
  /** Whether Bob's plus and minus, or his zero and one, were exchanged. */
  swapped: boolean;
  /** Null if one clock serves both parties. */
  clock: ClockSummary | null;
  /** On Alice's clock: the period of a beacon, whose tags calibration left out, or of a pulsed pump. */
  repeat?: { period: number; kind: 'beacon' | 'pulses' };
}
