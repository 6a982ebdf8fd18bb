import type { Symbols } from '../bits.js';
import { type Flags, newFlags, toggle } from './flags.js';

/** Rounds whose bits in one plane are about equally likely to be wrong. */
export interface Pool {
  rounds: Flags;
  /** Bob's guesses may be wrong more often than right. */
  isToss: boolean;
}

/** The kind of the rounds that agree in all lower planes. */
const AGREEING = 0;
/** Errors over this many bins or more are not told apart. */
const FAR = 4;

/**
 * Bob's guess at a bit of Alice's symbol, from his own and her `lower` bits: that of the nearest symbol that fits.
 * Its kind is how far that lies, negated if one with the other bit lies as near. It has none if no such symbol exists.
 */
function guess(own: number, lower: number, plane: number, dimension: number): { bit: number; kind?: number } {
  const distances = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let symbol = lower; symbol < dimension; symbol += 1 << plane) {
    const bit = (symbol >> plane) & 1;
    distances[bit] = Math.min(distances[bit], Math.abs(symbol - own));
  }
  if (distances[1] === Number.POSITIVE_INFINITY) return { bit: 0 };
  const nearest = Math.min(...distances, FAR);
  // A tie goes to the later symbol, so that a lopsided jitter makes these guesses mostly right or mostly wrong.
  if (distances[0] === distances[1])
    return { bit: ((own + distances[0]) >> plane) & 1, kind: nearest < FAR ? -nearest : FAR };
  return { bit: Number(distances[1] < distances[0]), kind: nearest };
}

/**
 * Writes Bob's guesses for one plane into `corrected`, whose lower planes are done, and sorts the rounds into pools.
 *
 * The pools become public, so they may depend on a symbol only where it is known to differ from Alice's. All other
 * rounds share one pool, even those whose bit can only be 0. A round that differs is in no pool if its bit is determined.
 */
export function guessPlane(original: Symbols, corrected: Symbols, plane: number, dimension: number): Pool[] {
  const lowerBits = (1 << plane) - 1;
  const guesses = new Map<number, ReturnType<typeof guess>>();
  const agreeing = newFlags(original.length);
  const pools = new Map([[AGREEING, agreeing]]);
  for (let round = 0; round < original.length; round++) {
    const own = original[round];
    const lower = corrected[round] & lowerBits;
    if (lower === (own & lowerBits)) {
      toggle(agreeing, round);
      continue;
    }
    const context = dimension * own + lower;
    if (!guesses.has(context)) guesses.set(context, guess(own, lower, plane, dimension));
    const { bit, kind } = guesses.get(context) as ReturnType<typeof guess>;
    corrected[round] = (corrected[round] & ~(1 << plane)) | (bit << plane);
    if (kind === undefined) continue;
    if (!pools.has(kind)) pools.set(kind, newFlags(original.length));
    toggle(pools.get(kind) as Flags, round);
  }
  return [...pools].map(([kind, rounds]) => ({ rounds, isToss: kind < 0 }));
}
