/** The check that Alice's and Bob's strings, of one length, are equal. Unequal ones pass with a chance of 2^−t. */
import { hashLength } from '../../core/bounds/key-length.js';
import { areEqual, type RandomBytes, randomBits, type Symbols } from './bits.js';
import type { Port } from './channel.js';
import { packSymbols, seedLength, toeplitzHash } from './toeplitz.js';

/** Alice's side: she sends a fresh seed and her string's Toeplitz hash. Resolves to Bob's verdict. */
export async function sendHash(
  symbols: Symbols,
  dimension: number,
  port: Port,
  { correctness, random }: { correctness: number; random: RandomBytes },
): Promise<boolean> {
  const input = packSymbols(symbols, dimension);
  const length = hashLength(correctness);
  const seed = randomBits(seedLength(input.length, length), random);
  port.send('seed', seed);
  port.send('hash', toeplitzHash(input, seed, length));
  return (await port.receive('verdict')).bytes[0] !== 0;
}

/** Bob's side. Resolves to whether his string has the same hash, which he tells Alice. */
export async function checkHash(symbols: Symbols, dimension: number, port: Port): Promise<boolean> {
  const input = packSymbols(symbols, dimension);
  const seed = await port.receive('seed');
  const hash = await port.receive('hash');
  const agrees =
    seed.length === seedLength(input.length, hash.length) && areEqual(hash, toeplitzHash(input, seed, hash.length));
  port.send('verdict', { bytes: Uint8Array.of(agrees ? 0x80 : 0), length: 1 });
  return agrees;
}
