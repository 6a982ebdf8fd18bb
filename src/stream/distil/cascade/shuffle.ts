import type { Symbols } from '../bits.js';
import { type Flags, listFlags, newFlags, toggle } from './flags.js';

const STEPS = 3;
/** A factor and a summand for each step. */
export const SHUFFLE_SEED_BITS = 64 * STEPS;

const BATCH = 4096;
const [ROUNDS, PLACES, UNPLACED] = [0, 1, 2].map(() => new Int32Array(BATCH));

/** The inverse of an odd number modulo 2³², by Newton's method. */
function inverseOf(odd: number): number {
  let inverse = odd;
  for (let i = 0; i < 4; i++) inverse = Math.imul(inverse, 2 - Math.imul(odd, inverse));
  return inverse;
}

/**
 * A seeded permutation of the numbers below `size`, which needs no table in either direction. It scrambles those below
 * the next power of two, and does so again until the outcome is in range. Only efficiency depends on its quality.
 */
export class Shuffle {
  private readonly factors: Int32Array;
  private readonly inverses: Int32Array;
  private readonly summands: Int32Array;
  private readonly mask: number;
  /** At least half of the bits, so that folding them down undoes itself. */
  private readonly shift: number;

  constructor(
    readonly size: number,
    seed: Uint8Array,
  ) {
    const words = new Int32Array(seed.buffer, seed.byteOffset, 2 * STEPS);
    this.factors = words.slice(0, STEPS).map((word) => word | 1);
    this.inverses = this.factors.map(inverseOf);
    this.summands = words.slice(STEPS);
    const bits = 32 - Math.clz32(Math.max(size - 1, 1));
    this.mask = -1 >>> (32 - bits);
    this.shift = (bits + 1) >> 1;
  }

  placeOf(rank: number): number {
    let place = this.scramble(rank);
    while (place >= this.size) place = this.scramble(place);
    return place;
  }

  rankAt(place: number): number {
    const { inverses, summands, mask, shift } = this;
    let x = place;
    do {
      for (let i = STEPS - 1; i >= 0; i--) x = Math.imul((x ^ (x >> shift)) - summands[i], inverses[i]) & mask;
    } while (x >= this.size);
    return x;
  }

  /** Visits all `size` of the rounds with their places, a batch at a time. */
  forEachBatch(members: Flags, visit: (rounds: Int32Array, places: Int32Array) => void): void {
    for (let word = 0, rank = 0; word < members.length; word += BATCH / 32) {
      const rounds = listFlags(members.subarray(word, word + BATCH / 32), 32 * word, ROUNDS);
      visit(rounds, this.placesFrom(rank, rounds.length));
      rank += rounds.length;
    }
  }

  /** Bit `plane` of the symbols of `size` rounds, in shuffled order. */
  gather(symbols: Symbols, plane: number, members: Flags): Flags {
    const bits = newFlags(this.size);
    this.forEachBatch(members, (rounds, places) => {
      for (let i = 0; i < rounds.length; i++) toggle(bits, places[i], (symbols[rounds[i]] >> plane) & 1);
    });
    return bits;
  }

  /** `placeOf` for `count` ranks in a row. It lists those still out of range, since a branch on each takes twice as long. */
  private placesFrom(first: number, count: number): Int32Array {
    for (let i = 0; i < count; i++) {
      PLACES[i] = first + i;
      UNPLACED[i] = i;
    }
    for (let left = count, kept = 0; left > 0; left = kept, kept = 0)
      for (let j = 0; j < left; j++) {
        const i = UNPLACED[j];
        const place = this.scramble(PLACES[i]);
        PLACES[i] = place;
        UNPLACED[kept] = i;
        kept += (this.size - 1 - place) >>> 31;
      }
    return PLACES;
  }

  private scramble(value: number): number {
    const { factors, summands, mask, shift } = this;
    let x = (Math.imul(value, factors[0]) + summands[0]) & mask;
    x = (Math.imul(x ^ (x >> shift), factors[1]) + summands[1]) & mask;
    x = (Math.imul(x ^ (x >> shift), factors[2]) + summands[2]) & mask;
    return x ^ (x >> shift);
  }
}
