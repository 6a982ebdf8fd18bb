/**
 * Toeplitz hashing, which is a product of polynomials over GF(2). They are cut into words of 16 bits, whose products
 * fit into GF(2³²), and multiplied by an FFT over that field. So the hash is exact at every size, and a bit takes a
 * sixteenth of a 4-byte point, where a floating-point FFT needs a whole one of 8 bytes.
 */
import { bestOf, range } from '../../core/numeric/arrays.js';
import { type Bits, bitsPerSymbol, filledBits, type Symbols, zeroBits } from './bits.js';
import { evaluate, interpolate } from './polynomials/fft.js';
import { field, times } from './polynomials/field.js';

/** Writes each symbol as ⌈log₂ d⌉ bits, highest first. */
export function packSymbols(symbols: Symbols, dimension: number): Bits {
  const width = bitsPerSymbol(dimension);
  const { bytes, length } = zeroBits(width * symbols.length);
  let [held, count, at] = [0, 0, 0];
  for (let i = 0; i < symbols.length; i++) {
    held = (held << width) | symbols[i];
    for (count += width; count >= 8; count -= 8) bytes[at++] = held >> (count - 8);
  }
  if (count) bytes[at] = held << (8 - count);
  return { bytes, length };
}

/** The cheapest cut of the input into pieces of `words` words, each multiplied by an FFT of `points` points. */
function planPieces(inputWords: number, outputWords: number): { points: number; words: number; pieces: number } {
  const plans = range(25)
    .map((i) => 64 << i)
    .filter((points) => points > outputWords)
    .map((points) => {
      const words = ((points - outputWords) >> 1) + 1;
      return { points, words, pieces: Math.ceil(inputWords / words) };
    });
  return bestOf(plans, ({ points, pieces }) => -(2 * pieces + 1) * points * Math.log2(points));
}

/** Fills `values` with the transform of `count` words from word `first` on. Words outside the string are 0. */
function transform(values: Int32Array, { bytes }: Bits, first: number, count: number): void {
  const { fromBits } = field();
  values.fill(0);
  for (let word = Math.max(first, 0); word < first + count && 2 * word < bytes.length; word++)
    values[word - first] = fromBits((bytes[2 * word] << 8) | (bytes[2 * word + 1] ?? 0));
  evaluate(values);
}

/** `length` bits from bit `offset` on, of a product whose 31-bit coefficients start 16 bits apart. */
function readProduct(coefficients: Int32Array, offset: number, length: number): Bits {
  const { toBits } = field();
  const word = (i: number): number => (toBits(coefficients[i]) >>> 15) ^ ((toBits(coefficients[i - 1]) << 1) & 0xffff);
  return filledBits(length, (bytes) => {
    for (let i = 0; i < bytes.length; i++) {
      const first = (offset + 8 * i) >>> 4;
      bytes[i] = ((word(first) << 16) | word(first + 1)) >>> (24 - ((offset + 8 * i) & 15));
    }
  });
}

/** The bits of seed that hash `inputLength` bits to `length`. */
export function seedLength(inputLength: number, length: number): number {
  return Math.max(inputLength + length - 1, 0);
}

/**
 * The `length` bits keyᵢ = XOR over j of seed[i − j + n − 1]·input[j], for n bits of input and n + `length` − 1 of seed.
 * Over a random seed, two different inputs have the same hash with a chance of exactly 2^−`length`.
 */
export function toeplitzHash(input: Bits, seed: Bits, length: number, onProgress?: (share: number) => void): Bits {
  const needed = seedLength(input.length, length);
  if (seed.length !== needed)
    throw new RangeError(
      `Hashing ${input.length} bits to ${length} takes a seed of ${needed} bits, not ${seed.length}`,
    );
  if (input.length === 0 || length === 0) return zeroBits(length);

  // The key starts at bit n − 1 of the product. The coefficient before that word reaches into it.
  const first = ((input.length - 1) >>> 4) - 1;
  const outputWords = Math.ceil(length / 16) + 3;
  const { points, words, pieces } = planPieces(Math.ceil(input.length / 16), outputWords);
  const [ofInput, ofSeed, product] = range(3).map(() => new Int32Array(points));
  const report = (transforms: number): void => {
    if (points > 2 ** 12 || transforms % 2 ** 10 === 1) onProgress?.(transforms / (2 * pieces + 1));
  };
  for (let piece = 0; piece < pieces; piece++) {
    transform(ofInput, input, piece * words, words);
    report(2 * piece + 1);
    transform(ofSeed, seed, first - (piece + 1) * words + 1, outputWords + words - 1);
    for (let i = 0; i < points; i++) product[i] ^= times(ofInput[i], ofSeed[i]);
    report(2 * piece + 2);
  }
  interpolate(product);
  onProgress?.(1);
  return readProduct(product.subarray(words - 1), 16 + ((input.length - 1) & 15), length);
}
