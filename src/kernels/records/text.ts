// The arguments and results of the kernels in assembly/text.ts.

export class ScanRows {
  /** Address of text that a NUL ends. */
  text: number = 0;
  /** The most rows to read. */
  room: number = 0;
  columns: number = 0;
  timeColumn: number = 0;
  channelColumn: number = 0;
  /** A character code. */
  separator: number = 0;
  ticksPerUnit: number = 0;
  /** A time is stored as high·unitsPerHigh units plus low ticks. */
  unitsPerHigh: number = 0;
  /** Address for the high parts. */
  high: number = 0;
  /** Address for the low parts. */
  low: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}

export class ScanRowsResults {
  rows: number = 0;
  /** The length of those rows. */
  bytes: number = 0;
}
