// The arguments and results of the kernels in assembly/falls.ts, keys.ts, sort.ts, merge.ts and unpack.ts.

export class FindFall {
  /** Address of the times, of which there is at least one. */
  times: number = 0;
  count: number = 0;
  /** The longest step back that is passed over. */
  fall: number = 0;
}

export class MakeKeys {
  /** Address of the times. */
  times: number = 0;
  /** Address of the channels. */
  channels: number = 0;
  count: number = 0;
  /** Address for the keys. */
  keys: number = 0;
  /** A key is (time + offset)·scale + the channel's shift, which is −∞ or not negative. */
  offset: number = 0;
  scale: number = 0;
  /** A tag more than this before the latest is late. */
  window: number = 0;
  /** It stops at a tag past this. */
  farthest: number = 0;
  latestSoFar: number = 0;
  /** No time lies more than this before an earlier one of these. Infinite where that is not known. */
  disorder: number = 0;
}

export class MakeKeysResults {
  taken: number = 0;
  /** How many keys were made. */
  keys: number = 0;
  latest: number = 0;
  earliestKept: number = 0;
  /** How many tags were late. */
  late: number = 0;
  /** The index of the earliest of those. */
  earliestLate: number = 0;
  /** All channels that were seen, joined by OR. */
  channelBits: number = 0;
}

export class SortKeys {
  /** Address of the keys. */
  keys: number = 0;
  count: number = 0;
  /** How many of the first are in order already. */
  sorted: number = 0;
}

export class SortKeysResults {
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
