// The arguments and results of the kernels in assembly/frames.ts, crowds.ts, pairs.ts and sync.ts.

/** With several lanes, Alice's click in each kept frame is listed too, this many bytes after the frame. */
export const CLICKS_AFTER = 2 * 1024 * 1024 + 512;

export class CountFrames {
  /** Address of the keys. */
  keys: number = 0;
  count: number = 0;
  /** Periods start at −phase + n·period. */
  phase: number = 0;
  dimension: number = 0;
  lanes: number = 0;
  binSize: number = 0;
  binWidth: number = 0;
  period: number = 0;
  /** Address of scratch space. */
  marks: number = 0;
  /** Address of four zeroed integers for each lane. */
  tallies: number = 0;
  /** Address for the list of kept frames. */
  out: number = 0;
}

export class CountFramesResults {
  kept: number = 0;
  multiClick: number = 0;
  singleSided: number = 0;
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
