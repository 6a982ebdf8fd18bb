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
