import { OUTCOMES } from '../clicks/clicks.js';
import { QUBIT_OUTCOMES } from '../clicks/qubits.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import type { Role } from './setup.js';

/** One tagger channel, and what it measures. */
export interface Detector {
  party: PartyName;
  outcome: Role;
  channel: number;
  /** Seconds by which the channel is late. It is subtracted. */
  delay: number;
  /** Relative to the party's other detectors. */
  efficiency: number;
}

export function detectorsOf(detectors: Detector[], party: PartyName, outcome?: Role): Detector[] {
  return detectors.filter((detector) => detector.party === party && (!outcome || detector.outcome === outcome));
}

/** The outcomes in the order of lists such as the singles and the efficiencies. */
export function outcomesFor(detectors: Detector[]): readonly Role[] {
  return detectors.some(({ outcome }) => outcome === 'zero' || outcome === 'one') ? QUBIT_OUTCOMES : OUTCOMES;
}

/** The detector whose delay stands for its party's: the first of the first outcome that it has. */
export function anchorOf(detectors: Detector[], party: PartyName): Detector {
  return outcomesFor(detectors).flatMap((outcome) => detectorsOf(detectors, party, outcome))[0];
}

/** A detector's efficiency on a scale on which none of its party's exceeds 1. */
export function detectionShare(detector: Detector, detectors: Detector[]): number {
  return (
    detector.efficiency / Math.max(1, ...detectorsOf(detectors, detector.party).map(({ efficiency }) => efficiency))
  );
}

/** The efficiency of each outcome. Detectors that share an outcome are taken to share its photons evenly. */
export function outcomeEfficiencies(detectors: Detector[]): PerParty<number[]> {
  return recordOf(PARTIES, (party) =>
    outcomesFor(detectors).map((outcome) => {
      const shares = detectorsOf(detectors, party, outcome).map((detector) => detectionShare(detector, detectors));
      return shares.length > 0 ? sum(shares) / shares.length : 1;
    }),
  );
}

export function detectorLabel({ party, outcome, channel }: Detector): string {
  return `channel ${channel} (${party}.${outcome})`;
}
