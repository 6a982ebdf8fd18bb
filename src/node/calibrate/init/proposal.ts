import type { PartyName } from '../../../core/parties.js';
import type { Detector } from '../../../core/setups/detectors.js';
import type { TimeScale } from '../../../stream/calibrate/calibrate.js';

/** A guess at what each channel measures. */
export interface Proposal {
  detectors: Detector[];
  scale: TimeScale;
  /** What speaks against it. */
  doubts: string[];
}

/** A detector whose delay has yet to be found. Bob's is about `centre` picoseconds. */
export function guessed(party: PartyName, outcome: Detector['outcome'], channel: number, centre: number): Detector {
  return { party, outcome, channel, delay: party === 'bob' ? centre / 1e12 : 0, efficiency: 1 };
}

/** Picoseconds as seconds, rounded to some digits and to whole picoseconds. */
export function roundedSeconds(picoseconds: number, digits: number): number {
  return Number(`${Math.max(1, Math.round(Number(picoseconds.toPrecision(digits))))}e-12`);
}
