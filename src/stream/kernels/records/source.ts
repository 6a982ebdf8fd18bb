// The arguments and results of the kernels in assembly/source.ts.

export class DrawFreeRunning {
  seedHigh: number = 0;
  seedLow: number = 0;
  /** Address of the table of events. */
  events: number = 0;
  /** Address of the table that starts the search for one. */
  guide: number = 0;
  firstBirth: number = 0;
  end: number = 0;
  meanGap: number = 0;
  /** The most events to draw. */
  count: number = 0;
  /** Address of 28 bytes for each event. */
  scratch: number = 0;
  /** Address for the times. */
  times: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}

export class DrawFreeRunningResults {
  tags: number = 0;
  nextBirth: number = 0;
}
