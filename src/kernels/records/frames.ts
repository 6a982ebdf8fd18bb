// The arguments and results of the kernels in assembly/frames.ts.

export class CountFrames {
  /** Address of the keys, which are overwritten. */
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
