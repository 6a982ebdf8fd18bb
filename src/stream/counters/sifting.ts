import type { PerParty } from '../../core/parties.js';
import { SIFTED } from '../kernels/records/frames.js';
import { kernels } from '../kernels/runtime.js';
import { type ByLane, tableOf } from './lanes.js';

// Sifting counts the kept frames that are no rounds of a key, and the cross clicks, in tables laid out as `SIFTED` says.
// A frame is dropped if it starts within a party's dead time after the end of a period in which that party clicked.
// Counting from the click itself would tell its bin, through which later frames are kept.

export interface Sifting {
  /** In whole time units. */
  deadTimes: PerParty<number>;
  /** Whether the middle of three bins is the test basis. */
  hasSlots?: boolean;
}

/** Counts what a kernel has listed at an address: lane by lane, or else all in lane 0. */
export function addSifted(tables: ByLane, address: number, listed: number, dimension: number, isByLane: boolean): void {
  const [{ integers }, size] = [kernels(), SIFTED + 9 * dimension ** 2];
  const first = tableOf(tables, 0, size);
  for (let at = address / 4; at < address / 4 + 2 * listed; at += 2)
    (isByLane ? tableOf(tables, integers[at], size) : first)[integers[at + 1]]++;
}
