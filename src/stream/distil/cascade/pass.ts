import { lowerBound } from '../../../core/numeric/arrays.js';
import { countFlags, type Flags, flagAt, newFlags, nextFlag, onesIn, previousFlag, toggle } from './flags.js';
import type { Shuffle } from './shuffle.js';

/** About half of a block of `size` bits. It is a power of two, in which a search wastes nothing. */
export function halfOf(size: number): number {
  return 1 << (31 - Math.clz32((2 * size) / 3));
}

/**
 * Bob's view of one pass: a plane's bits of some rounds, shuffled and cut into blocks. He knows Alice's parity up to
 * each cut, and so that of each block. A block is **odd** if it holds an odd number of errors.
 */
export class Pass {
  readonly size: number;
  private readonly cuts: Flags;
  /** At each cut, the parity of Alice's bits before it. */
  private readonly parities: Flags;
  /** The bits that are not yet known to be right. */
  private readonly unsure: Flags;
  /** The number of rounds before each word of `rounds`. */
  private readonly ranks: Int32Array;
  /** Places whose blocks have changed, or were odd, at the last `review`. */
  private pending: number[] = [];

  constructor(
    readonly number: number,
    readonly rounds: Flags,
    readonly shuffle: Shuffle,
    private readonly bits: Flags,
  ) {
    this.size = shuffle.size;
    this.cuts = newFlags(this.size);
    this.parities = newFlags(this.size);
    this.unsure = newFlags(this.size).fill(-1);
    this.ranks = new Int32Array(rounds.length);
    for (let i = 1; i < rounds.length; i++) this.ranks[i] = this.ranks[i - 1] + onesIn(rounds[i - 1]);
    toggle(this.cuts, 0);
  }

  get isSettled(): boolean {
    return this.pending.length === 0;
  }

  /** Records Alice's parity before a place. The first cut must be at the end. */
  cut(place: number, parity: number): void {
    toggle(this.cuts, place);
    toggle(this.parities, place, parity);
    this.pending.push(place - 1);
    if (place < this.size) this.pending.push(place);
  }

  /** Makes the first cut without asking, where earlier passes show that the whole is even. */
  cutAsEven(): void {
    this.cut(this.size, countFlags(this.bits, 0, this.size) & 1);
  }

  /** The end of the block that starts at `from`. */
  endOf(from: number): number {
    return nextFlag(this.cuts, from + 1);
  }

  /** Whether the bits between two cuts hold an odd number of errors. */
  isOdd(from: number, to: number): boolean {
    return ((countFlags(this.bits, from, to) ^ flagAt(this.parities, from) ^ flagAt(this.parities, to)) & 1) === 1;
  }

  /** Notes that a round's bit is now sure, and whether it had to be flipped. The round need not be in this pass. */
  learn(round: number, wasWrong: boolean): void {
    if (!flagAt(this.rounds, round)) return;
    const place = this.shuffle.placeOf(this.ranks[round >> 5] + countFlags(this.rounds, round & ~31, round));
    toggle(this.unsure, place);
    if (wasWrong) toggle(this.bits, place);
    this.pending.push(place);
  }

  /**
   * Looks at the blocks that have changed. One with a single unsure bit gives that bit away, to `onSure`.
   * Returns the places that halve the unsure bits of the other odd ones.
   */
  review(onSure: (round: number, isWrong: boolean) => void): number[] {
    const places = Int32Array.from(this.pending).sort();
    const middles: number[] = [];
    this.pending = [];
    for (let i = 0, to = 0; i < places.length; i++) {
      if (places[i] < to) continue;
      const from = previousFlag(this.cuts, places[i]);
      to = this.endOf(places[i]);
      const unsure = countFlags(this.unsure, from, to);
      if (unsure === 1) onSure(this.roundAt(nextFlag(this.unsure, from)), this.isOdd(from, to));
      else if (this.isOdd(from, to)) middles.push(nextFlag(this.unsure, from, halfOf(unsure)));
    }
    this.pending = middles.slice();
    return middles;
  }

  private roundAt(place: number): number {
    const rank = this.shuffle.rankAt(place);
    const word = lowerBound(this.ranks, rank + 1) - 1;
    return nextFlag(this.rounds, 32 * word, rank - this.ranks[word]);
  }
}
