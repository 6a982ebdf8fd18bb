/** A flag for each place from 0 on, 32 to a word and lowest first. */
export type Flags = Int32Array;

/** Lowered flags for the places from 0 to `last`, inclusive. */
export function newFlags(last: number): Flags {
  return new Int32Array((last >> 5) + 1);
}

/** 1 if the flag is raised, and else 0. */
export function flagAt(flags: Flags, place: number): number {
  return (flags[place >> 5] >>> place) & 1;
}

/** Changes a flag, if `bit` is 1. */
export function toggle(flags: Flags, place: number, bit = 1): void {
  flags[place >> 5] ^= bit << place;
}

export function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const lowestOf = (word: number): number => 31 - Math.clz32(word & -word);

/** The raised flags from `from` to just before `to`. */
export function countFlags(flags: Flags, from: number, to: number): number {
  let count = onesIn(flags[to >> 5] & ~(-1 << to)) - onesIn(flags[from >> 5] & ~(-1 << from));
  for (let i = from >> 5; i < to >> 5; i++) count += onesIn(flags[i]);
  return count;
}

/** The place of the raised flag that follows `skipped` others from `from` on. There must be one. */
export function nextFlag(flags: Flags, from: number, skipped = 0): number {
  let i = from >> 5;
  let word = flags[i] & (-1 << from);
  let left = skipped;
  for (let ones = onesIn(word); ones <= left; ones = onesIn(word)) {
    left -= ones;
    word = flags[++i];
  }
  for (; left > 0; left--) word &= word - 1;
  return 32 * i + lowestOf(word);
}

/** The place of the last raised flag up to `place`, inclusive. There must be one. */
export function previousFlag(flags: Flags, place: number): number {
  let i = place >> 5;
  let word = flags[i] & (-1 >>> (31 - (place & 31)));
  while (word === 0) word = flags[--i];
  return 32 * i + 31 - Math.clz32(word);
}

/** The places of the raised flags, plus `offset`, at the start of `list`. */
export function listFlags(flags: Flags, offset = 0, list: Int32Array = new Int32Array(countAll(flags))): Int32Array {
  let count = 0;
  for (let i = 0; i < flags.length; i++)
    for (let word = flags[i]; word !== 0; word &= word - 1) list[count++] = offset + 32 * i + lowestOf(word);
  return list.subarray(0, count);
}

export function countAll(flags: Flags): number {
  let count = 0;
  for (let i = 0; i < flags.length; i++) count += onesIn(flags[i]);
  return count;
}
