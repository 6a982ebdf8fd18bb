import type { RandomBytes, Symbols } from './bits.js';
import type { Port } from './channel.js';

export interface CorrectOptions {
  random: RandomBytes;
  /** Told the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
}

/**
 * A way to make Bob's symbols equal to Alice's. Both hold equally many, each below `dimension`.
 * Neither side changes its input, and neither is told the error rate.
 *
 * The key's proof gives Eve the rounds that disagree, with both values, and of the others only Alice's `parities`.
 * So no other message, and no message's length, may depend on the value of a round that agrees.
 */
export interface Reconciler {
  /** Alice's side. */
  answer(symbols: Symbols, dimension: number, port: Port): Promise<void>;
  /** Bob's side, which resolves to a corrected copy. That may rarely be wrong, so it must be verified. */
  correct(symbols: Symbols, dimension: number, port: Port, options: CorrectOptions): Promise<Symbols>;
}
