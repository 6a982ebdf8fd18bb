import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { randomBits } from '../../src/stream/distil/bits.js';
import { packSymbols, toeplitzHash } from '../../src/stream/distil/toeplitz.js';
import { LONG } from '../helpers/long.js';
import { bytesFrom, toeplitzBit, unpackedBits } from '../helpers/symbols.js';

const unpacked = ({ bytes, length }) => unpackedBits(bytes, length);
const textOf = (bits) => unpacked(bits).join('');
const ones = (bytes) => bytes.fill(255);

/** Holds the hash against its definition, at all of its bits or at `samples` of them that include both ends. */
function expectDirect(n, length, random, samples = length) {
  const [input, seed] = [randomBits(n, random), randomBits(Math.max(n + length - 1, 0), random)];
  const hash = toeplitzHash(input, seed, length);
  const places = range(samples).map((i) => Math.round((i * (length - 1)) / Math.max(samples - 1, 1)));
  const [hashBits, inputBits, seedBits] = [hash, input, seed].map(unpacked);
  expect(places.map((i) => hashBits[i]).join('')).toBe(places.map((i) => toeplitzBit(inputBits, seedBits, i)).join(''));
  expect([hash.length, hash.bytes.length]).toEqual([length, Math.ceil(length / 8)]);
  if (length % 8) expect(hash.bytes.at(-1) & (0xff >> (length % 8))).toBe(0);
}

describe('packSymbols', () => {
  it('writes ⌈log₂ d⌉ bits for each symbol, highest first', () => {
    expect(packSymbols(Uint8Array.of(4, 1, 3), 5)).toEqual({ bytes: Uint8Array.of(0b10000101, 0b10000000), length: 9 });
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 1024 }), fc.uint16Array({ maxLength: 40 }), (d, values) => {
        const symbols = values.map((value) => value % d);
        const digits = [...symbols].map((symbol) => symbol.toString(2).padStart(Math.ceil(Math.log2(d)), '0'));
        expect(textOf(packSymbols(symbols, d))).toBe(digits.join(''));
      }),
    );
  });
});

describe('toeplitzHash', () => {
  it('gives a product worked by hand', () => {
    // The seed 10110 makes the rows 101, 110 and 011.
    const hash = toeplitzHash(
      { bytes: Uint8Array.of(0b11000000), length: 3 },
      { bytes: Uint8Array.of(0b10110000), length: 5 },
      3,
    );
    expect(textOf(hash)).toBe('101');
  });

  it('is the direct product', () => {
    const size = fc.oneof(fc.nat(40), fc.nat(2500));
    fc.assert(
      fc.property(size, size, fc.nat(), (n, length, seed) => expectDirect(n, length, bytesFrom(new Random(seed)))),
    );
  });

  it('is the direct product for every number of words, and beside every power of two', () => {
    const random = bytesFrom(new Random(1));
    for (const words of range(140))
      for (const extra of [0, 1]) {
        expectDirect(16 * words + extra, 33, random);
        expectDirect(100, 16 * words + extra, random);
      }
    const nearPower = fc
      .tuple(fc.integer({ min: 7, max: 16 }), fc.integer({ min: -66, max: 18 }))
      .map(([power, offset]) => 2 ** power + offset);
    fc.assert(
      fc.property(nearPower, nearPower, (n, length) => expectDirect(n, length, random, 24)),
      { numRuns: 60 },
    );
  });

  it('is exact where every bit is 1, and the sums are largest', () => {
    for (const n of [2 ** 20, 2 ** 20 + 1]) {
      const { bytes } = toeplitzHash(randomBits(n, ones), randomBits(2 * n - 1, ones), n);
      expect(Buffer.compare(bytes, n % 2 ? randomBits(n, ones).bytes : new Uint8Array(n / 8))).toBe(0);
    }
  });

  it('is the direct product at 2·10⁷ bits', LONG, () => {
    expectDirect(2e7 + 3, 1.5e7 + 5, bytesFrom(new Random(2)), 24);
  });

  it('reports progress that rises to 1', () => {
    const shares = [];
    toeplitzHash(randomBits(2e5, ones), randomBits(3e5 - 1, ones), 1e5, (share) => shares.push(share));
    expect(shares.length).toBeGreaterThan(2);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });

  it('refuses a seed of the wrong length', () => {
    expect(() => toeplitzHash(randomBits(10, ones), randomBits(14, ones), 4)).toThrow('a seed of 13 bits, not 14');
  });
});
