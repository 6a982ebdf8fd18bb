// The arguments and results of the kernel in assembly/sift.ts.

/**
 * A sifter's table starts with this many counts: Alice's cross clicks beside a key and a test outcome of Bob's, the same
 * for Bob, and the key rounds that dead time took. The dropped frames follow, in the order of the cells.
 */
export const SIFTED = 5;

export class SiftFrames {
  /** Address of the keys, which hold no sync tags. */
  keys: number = 0;
  count: number = 0;
  /** How many bytes after each key the start of its period stands. At 0, periods start at −phase + n·period. */
  starts: number = 0;
  phase: number = 0;
  dimension: number = 0;
  lanes: number = 0;
  binSize: number = 0;
  binWidth: number = 0;
  period: number = 0;
  /** 1 where the middle of three bins is the test basis, and 0 where the outputs are. */
  hasSlots: number = 0;
  aliceDead: number = 0;
  bobDead: number = 0;
  /** No three keys that matter together lie further apart. */
  reach: number = 0;
  /** Only the periods that start from one of these to the other are counted. */
  first: number = 0;
  end: number = 0;
  /** The period at hand: its start, whether a detector was blind then, and how many clicks it has so far. */
  start: number = 0;
  isBlind: number = 0;
  waiting: number = 0;
  /** When each party's detectors are all live again. */
  aliceReady: number = 0;
  bobReady: number = 0;
  /** Address of that period's clicks, and how many fit there. */
  clicks: number = 0;
  room: number = 0;
  /** Address of four zeroed integers for each lane. */
  tallies: number = 0;
  out: number = 0;
}

export class SiftFramesResults {
  listed: number = 0;
  /** As in the arguments, after the last key. */
  start: number = 0;
  isBlind: number = 0;
  waiting: number = 0;
  aliceReady: number = 0;
  bobReady: number = 0;
}
