// The arguments and results of the kernels in assembly/decode.ts.

export class DecodeHydraHarpT2 {
  /** Address of the records. */
  words: number = 0;
  count: number = 0;
  /** The ticks in every overflow record, or 0 where the record counts the overflows. */
  fixedPeriod: number = 0;
  /** Address for the times. */
  times: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}

export class DecodeHydraHarpT3 {
  /** Address of the records. */
  words: number = 0;
  count: number = 0;
  /** The bits in which an overflow record counts the overflows, or 0 if each is one. */
  countBits: number = 0;
  /** Addresses for the sync pulse of each tag, for its delay after that, and for its channel. */
  pulses: number = 0;
  delays: number = 0;
  channels: number = 0;
}

export class DecodeHydraHarpResults {
  /** Records that were decoded. */
  used: number = 0;
  tags: number = 0;
  /** Ticks or sync pulses in their overflows. */
  elapsed: number = 0;
}

export class SumHydraHarpOverflows {
  /** Address of the records. */
  words: number = 0;
  count: number = 0;
  /** The bits in which an overflow record counts the overflows, or 0 if each is one. */
  countBits: number = 0;
}

export class SumHydraHarpOverflowsResults {
  overflows: number = 0;
}

export class DecodeSwabian {
  /** Address of the records. */
  records: number = 0;
  count: number = 0;
  /** Address for the times. */
  times: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}

export class DecodeSwabianResults {
  tags: number = 0;
  /** The most that one of them lies before an earlier one. */
  disorder: number = 0;
}

export class NarrowTimes {
  /** Address of the first value. */
  values: number = 0;
  /** Bytes from one value to the next. */
  stride: number = 0;
  count: number = 0;
  /** Address for the times. */
  times: number = 0;
}

export class NarrowChannels {
  /** Address of the first value. */
  values: number = 0;
  /** Bytes from one value to the next. */
  stride: number = 0;
  count: number = 0;
  /** Bytes in a value. */
  size: number = 0;
  /** 1 or 0. */
  signed: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}

export class SumSteps {
  /** Address of the 32-bit steps. */
  steps: number = 0;
  count: number = 0;
  /** Address for the times. */
  times: number = 0;
}

export class SumStepsResults {
  /** The longest step back, or 0. */
  longestFall: number = 0;
}
