import { type Flags, forEachFlag, newFlags, toggle } from './flags.js';

const STEPS = 3;
/** A factor and a summand for each step. */
export const SHUFFLE_SEED_BITS = 64 * STEPS;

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
    const { factors, summands, mask, shift } = this;
    let x = rank;
    do {
      for (let i = 0; i < STEPS; i++) {
        x = (Math.imul(x, factors[i]) + summands[i]) & mask;
        x ^= x >> shift;
      }
    } while (x >= this.size);
    return x;
  }

  rankAt(place: number): number {
    const { inverses, summands, mask, shift } = this;
    let x = place;
    do {
      for (let i = STEPS - 1; i >= 0; i--) x = Math.imul((x ^ (x >> shift)) - summands[i], inverses[i]) & mask;
    } while (x >= this.size);
    return x;
  }

  /** Bit `plane` of the symbols of `size` rounds, in shuffled order. */
  gather(symbols: Uint8Array, plane: number, rounds: Flags): Flags {
    const bits = newFlags(this.size);
    forEachFlag(rounds, (round, rank) => toggle(bits, this.placeOf(rank), (symbols[round] >> plane) & 1));
    return bits;
  }
}
