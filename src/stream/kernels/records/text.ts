// The arguments and results of the kernels in assembly/text.ts and assembly/json.ts.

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
  /** 1 if a time may be rounded to a tick, and 0 if such a row ends the scan. */
  rounds: number = 0;
  /** Times with a smaller exponent are not counted as `scientific`. */
  leastExponent: number = 0;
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
  /** How many of their times are written like 1.25e+03. */
  scientific: number = 0;
  /** The most digits that one of these has. */
  digits: number = 0;
  /** The largest exponent that one of these has. */
  exponent: number = 0;
}

export class SplitJsonRows {
  /** Address of text that a NUL ends. */
  text: number = 0;
  columns: number = 0;
  /** Address of what stands before, between and after a row's values, end to end. A value after a quote is text. */
  pieces: number = 0;
  /** Address of the pieces' lengths, as integers. */
  lengths: number = 0;
  /** Address of an integer for each column, and of room for as many more: where its lines start, and then where they end. */
  ends: number = 0;
}

export class SplitJsonRowsResults {
  rows: number = 0;
  /** The length of those rows. */
  bytes: number = 0;
}
