// The arguments and results of the kernels in assembly/frames.ts, crowds.ts, pairs.ts, sync.ts and sift-synced.ts.

/**
 * A sifter's table starts with this many counts: Alice's cross clicks beside a key and a test outcome of Bob's, the same
 * for Bob, and the key rounds that dead time took. The dropped frames follow, in the order of the cells.
 */
export const SIFTED = 5;

export class SiftingRules {
  /** Address of the keys, which hold no sync tags. */
  keys: number = 0;
  count: number = 0;
  dimension: number = 0;
  lanes: number = 0;
  binSize: number = 0;
  binWidth: number = 0;
  period: number = 0;
  /** 1 where the middle of three bins is the test basis, and 0 where the outputs are. */
  hasSlots: number = 0;
  /** On a grid, these are rounded up to whole periods. */
  aliceDead: number = 0;
  bobDead: number = 0;
  /** Address of four zeroed integers for each lane. */
  tallies: number = 0;
  /** Address for a lane and an index of each thing to count. */
  sifted: number = 0;
}

/** With several lanes, Alice's click in each kept frame is listed too, this many bytes after the frame. */
export const CLICKS_AFTER = 2 * 1024 * 1024 + 512;

/** Nothing is sifted where `sifted` is 0. */
export class CountFrames extends SiftingRules {
  /** Periods start at −phase + n·period. */
  phase: number = 0;
  /** Each party's last key before these. */
  aliceLast: number = 0;
  bobLast: number = 0;
  /** Address of scratch space. */
  marks: number = 0;
  /** Address for the list of kept frames. */
  out: number = 0;
}

export class CountFramesResults {
  kept: number = 0;
  multiClick: number = 0;
  singleSided: number = 0;
  listed: number = 0;
}

export class CountLabels {
  /** Address of the keys. */
  keys: number = 0;
  count: number = 0;
  out: number = 0;
}

export class KeepCrowded {
  /** Address of the keys. */
  keys: number = 0;
  count: number = 0;
  reach: number = 0;
  company: number = 0;
  out: number = 0;
}

export class CountPairs {
  /** Address of the keys. `crowd` earlier ones lie before it. */
  keys: number = 0;
  count: number = 0;
  /** A key with this many others within reach before it is left out. */
  crowd: number = 0;
  /** Bars for each unit of time. */
  perBar: number = 0;
  /** Bars on each side of the middle one. */
  side: number = 0;
  /** Address of nine histograms of doubles, to add to. */
  bars: number = 0;
}

export class FollowSync {
  /** Address of the keys. */
  keys: number = 0;
  count: number = 0;
  /** Of a frame, with and without its guard bins. */
  period: number = 0;
  length: number = 0;
  framesPerSync: number = 0;
  /** A pulse that comes sooner than this after the one in force starts nothing. */
  shortestGap: number = 0;
  /** Frame n of the grid starts at −phase + n·length. */
  phase: number = 0;
  /** Counted pulses come at ⌊n·spacing⌋ − pulsePhase. It is 0 where pulses are tagged. */
  spacing: number = 0;
  pulsePhase: number = 0;
  /** The pulse in force, the grid frame that it starts, and the first grid frame not yet used. */
  pulse: number = 0;
  first: number = 0;
  free: number = 0;
  /** Address of scratch space, a little longer than the keys. */
  scratch: number = 0;
  /** Address for the moved keys. */
  out: number = 0;
  /** Address for all keys but the sync's, unmoved. The start of each one's period goes `starts` bytes after it. */
  photons: number = 0;
  starts: number = 0;
}

export class FollowSyncResults {
  /** How many keys were moved. */
  keys: number = 0;
  photons: number = 0;
  /** Pulses that started nothing. */
  skipped: number = 0;
  /** As in the arguments, after the last key. */
  pulse: number = 0;
  first: number = 0;
  free: number = 0;
}

export class SiftSynced extends SiftingRules {
  /** How many bytes after each key the start of its period stands. */
  starts: number = 0;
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
}

export class SiftSyncedResults {
  listed: number = 0;
  /** As in the arguments, after the last key. */
  start: number = 0;
  isBlind: number = 0;
  waiting: number = 0;
  aliceReady: number = 0;
  bobReady: number = 0;
}
