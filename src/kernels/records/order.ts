// The arguments and results of the kernels in assembly/order.ts.

export class RecoverOrder {
  /** Address of the times. */
  times: number = 0;
  /** Address of the channels. */
  channels: number = 0;
  count: number = 0;
  /** Address of the sorted keys, which −∞ precedes. */
  keys: number = 0;
  /** How many keys stand there. */
  held: number = 0;
  /** Address of a double for each channel. */
  shifts: number = 0;
  /** Address of an integer for each channel. */
  counts: number = 0;
  /** A key is (time + offset)·scale + shifts[channel]. */
  offset: number = 0;
  scale: number = 0;
  /** A tag more than this before the latest is late. */
  window: number = 0;
  /** It stops at a tag past this. */
  farthest: number = 0;
  latestSoFar: number = 0;
}

export class RecoverOrderResults {
  taken: number = 0;
  /** How many keys there are now. */
  keys: number = 0;
  latest: number = 0;
  earliestKept: number = 0;
  /** How many tags were late. */
  late: number = 0;
  /** The index of the earliest of those. */
  earliestLate: number = 0;
  /** All channels that were seen, joined by OR. */
  channelBits: number = 0;
  /** 1 if the keys are left unsorted. */
  gaveUp: number = 0;
}

export class MergeKeys {
  /** Address of the first list. */
  a: number = 0;
  aCount: number = 0;
  /** Address of the second list. */
  b: number = 0;
  bCount: number = 0;
  /** Is added to the second. */
  shift: number = 0;
  /** Address for the merged list. */
  out: number = 0;
}

export class MergeKeysResults {
  fromA: number = 0;
  fromB: number = 0;
}

export class UnpackKeys {
  /** Address of the keys, and for the times. */
  keys: number = 0;
  count: number = 0;
  slots: number = 0;
  /** Address of the channel of each label. */
  names: number = 0;
  /** Address for the channels. */
  channels: number = 0;
}
