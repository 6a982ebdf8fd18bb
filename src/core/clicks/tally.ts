import type { Framing } from './framing.js';

/**
 * The things that can be counted:
 * - `frames`: the click matrices of frames with one click for each party;
 * - `slots`: the same for the three slots behind a pulse of qubits;
 * - `windows`: coincidences within a window of `binSize`, where detectors, not times, tell the outcomes apart;
 * - `peaks`: all pairs of tags by their difference in time;
 * - `overlaps`: all pairs by their difference in bins, over every origin of the frames.
 */
export type TallyKind = 'frames' | 'slots' | 'windows' | 'peaks' | 'overlaps';

/** One thing to count. It is plain data, so that it can go to a thread. The model gives its mean, and a counter its value. */
export interface Tally {
  kind: TallyKind;
  framing: Framing;
}

/** Whether a set-up groups its tags by a window, and not by frames. */
export function isWindowed({ tallies }: { tallies: readonly TallyKind[] }): boolean {
  return tallies[0] === 'windows';
}
