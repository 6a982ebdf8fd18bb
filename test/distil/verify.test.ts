import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hashLength } from '../../src/core/bounds/key-length.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { Channel } from '../../src/stream/distil/channel.js';
import { checkHash, sendHash } from '../../src/stream/distil/verify.js';
import { bytesFrom } from '../helpers/symbols.js';

/** Alice's and Bob's verdicts. */
function verdicts(alice, bob, d, options, channel = new Channel()) {
  return Promise.all([sendHash(alice, d, channel.alice, options), checkHash(bob, d, channel.bob)]);
}

it('the hash has ⌈log₂(1/correctness)⌉ bits', () => {
  expect([0.5, 0.3, 1e-15, 2 ** -64, 2 ** -64 * (1 - 2 ** -53), 1e-100].map(hashLength)).toEqual([
    1, 2, 50, 64, 65, 333,
  ]);
});

it('equal strings pass, one wrong symbol fails, and only the hash is disclosed', async () => {
  const strings = fc.uint8Array({ minLength: 1, maxLength: 3000, size: 'max' });
  const [dimensions, lengths] = [fc.integer({ min: 2, max: 256 }), fc.integer({ min: 40, max: 400 })];
  await fc.assert(
    fc.asyncProperty(strings, dimensions, lengths, fc.nat(), async (values, d, t, seed) => {
      const options = { correctness: 2 ** -t, random: bytesFrom(new Random(seed)) };
      const alice = values.map((value) => value % d);
      const channel = new Channel();
      expect(await verdicts(alice, alice.slice(), d, options, channel)).toEqual([true, true]);
      expect(channel.disclosed).toBe(t);
      for (const round of [0, seed % alice.length, alice.length - 1])
        expect(await verdicts(alice, alice.with(round, (alice[round] + 1) % d), d, options)).toEqual([false, false]);
    }),
    { numRuns: 40 },
  );
});

it('empty strings pass, and strings of two lengths fail', async () => {
  const options = { correctness: 1e-15, random: bytesFrom(new Random(1)) };
  expect(await verdicts(new Uint8Array(0), new Uint8Array(0), 4, options)).toEqual([true, true]);
  expect(await verdicts(new Uint8Array(8), new Uint8Array(9), 4, options)).toEqual([false, false]);
});

it('every pair of different strings passes for exactly 2^−t of all seeds', async () => {
  // Two symbols of d = 4 and t = 3 take a seed of 6 bits.
  const alice = Uint8Array.of(2, 1);
  for (const difference of range(16).slice(1)) {
    const bob = Uint8Array.of(2 ^ (difference >> 2), 1 ^ (difference & 3));
    let passes = 0;
    for (const seed of range(64))
      if ((await verdicts(alice, bob, 4, { correctness: 1 / 8, random: (bytes) => bytes.fill(seed << 2) }))[0])
        passes++;
    expect(passes).toBe(8);
  }
});
