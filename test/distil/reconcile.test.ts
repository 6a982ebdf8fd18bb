import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { bitsOf } from '../../src/stream/distil/bits.js';
import { CASCADE } from '../../src/stream/distil/cascade/index.js';
import { Channel } from '../../src/stream/distil/channel.js';
import { LONG, longExcept } from '../helpers/long.js';
import { bytesFrom, ERRORS, noisyStrings, reconcile, shannonBits } from '../helpers/symbols.js';

/** Reconciles the strings, expects Alice's as the outcome, and gives the leak, the round trips and all messages. */
async function reconciled(strings, d, seed = 1, onProgress = undefined) {
  const messages = [];
  const channel = new Channel((message) => messages.push(message));
  const corrected = await reconcile(CASCADE, strings, d, channel, { random: bytesFrom(new Random(seed)), onProgress });
  expect(Buffer.compare(bitsOf(corrected).bytes, bitsOf(strings.alice).bytes)).toBe(0);
  return { leak: channel.bitsOn('parities'), trips: channel.exchanges, messages };
}

async function efficiency(link, seed = 1) {
  const strings = noisyStrings(link, new Random(seed));
  return (await reconciled(strings, link.d, seed + 1)).leak / shannonBits(link, strings);
}

const LINKS = fc.record({
  kind: fc.constantFrom(...Object.keys(ERRORS)),
  d: fc.oneof(fc.integer({ min: 2, max: 9 }), fc.integer({ min: 2, max: 1024 })),
  rate: fc.constantFrom(0, 0.002, 0.02, 0.1, 0.3, 0.5),
  length: fc.oneof(fc.nat(40), fc.nat(3000)),
});

describe('the outcome', () => {
  it("is Alice's string, and both inputs stay as they were", async () => {
    await fc.assert(
      fc.asyncProperty(LINKS, fc.nat(), async (link, seed) => {
        const strings = noisyStrings(link, new Random(seed));
        const before = structuredClone(strings);
        await reconciled(strings, link.d, seed);
        expect(strings).toEqual(before);
      }),
      { numRuns: 60 },
    );
  });

  it("is Alice's string even if Bob's has nothing to do with it", async () => {
    const pairs = fc.array(fc.tuple(fc.nat(1023), fc.nat(1023)), { maxLength: 200, size: 'max' });
    await fc.assert(
      fc.asyncProperty(pairs, fc.integer({ min: 2, max: 1024 }), async (rounds, d) => {
        const [alice, bob] = [0, 1].map((party) => Uint16Array.from(rounds, (round) => round[party] % d));
        await reconciled({ alice, bob }, d);
      }),
      { numRuns: 40 },
    );
  });

  it.each([
    ['every bit is wrong', 2, (a) => 1 - a],
    ['every symbol is one bin late', 8, (a) => (a + 1) % 8],
    ['only the highest bit is ever wrong', 16, (a, i) => (i % 50 ? a : a ^ 8)],
    ['every 64th symbol is wrong', 4, (a, i) => (i % 64 ? a : 3 - a)],
    ['just two neighbours are wrong', 4, (a, i) => (i >> 1 === 100 ? a ^ 1 : a)],
  ])("is Alice's string if %s", async (_, d, spoil) => {
    const { alice } = noisyStrings({ kind: 'uniform', d, rate: 0, length: 4096 }, new Random(3));
    for (const seed of range(5)) await reconciled({ alice, bob: alice.map(spoil) }, d, seed);
  });

  it('comes with progress that rises to 1', async () => {
    const shares = [];
    const strings = noisyStrings({ kind: 'uniform', d: 8, rate: 0.03, length: 3000 }, new Random(1));
    await reconciled(strings, 8, 1, (share) => shares.push(share));
    expect(shares.length).toBeGreaterThan(2);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });
});

describe('the messages', () => {
  it("tell nothing of the rounds that agree, but for the bits of Alice's parities", async () => {
    const shown = ({ from, topic, length, bytes }) =>
      `${from} ${topic} ${length} ${from === 'bob' ? Buffer.from(bytes).toString('base64') : ''}`;
    await fc.assert(
      fc.asyncProperty(LINKS, fc.nat(), fc.boolean(), async (link, seed, isConstant) => {
        const random = new Random(seed);
        const { alice, bob } = noisyStrings(link, random);
        const values = alice.map(() => (isConstant ? seed % link.d : link.d * random.uniform()));
        const changed = (own) => own.map((symbol, i) => (alice[i] === bob[i] ? values[i] : symbol));
        const first = await reconciled({ alice, bob }, link.d, seed);
        const second = await reconciled({ alice: changed(alice), bob: changed(bob) }, link.d, seed);
        expect(second.messages.map(shown)).toEqual(first.messages.map(shown));
      }),
      { numRuns: 60 },
    );
  });

  it('are seeds and questions from Bob and parities from Alice, many to a round trip', async () => {
    const strings = noisyStrings({ kind: 'jitter', d: 4, rate: 0.05, length: 1e5 }, new Random(1));
    const { messages, trips } = await reconciled(strings, 4);
    const kinds = new Set(messages.map(({ from, topic }) => `${from} ${topic}`));
    expect(kinds).toEqual(new Set(['bob seed', 'bob question', 'alice parities']));
    expect(trips).toBeLessThan(500);
  });

  // A few may, where the last checks cover bits that are all but known.
  longExcept(0).each([0.05, 0.15, 0.3])(
    'hold few parities that follow from earlier ones, at a rate of %f',
    async (rate) => {
      const link = { kind: 'mixed', d: 4, rate, length: 600 };
      const { messages, leak } = await reconciled(noisyStrings(link, new Random(1)), 4);
      /** Alice's answers to the same questions, as one integer, if her string is 0 but for one bit. */
      const answersFor = async (bit) => {
        const channel = new Channel();
        for (const message of messages) if (message.from === 'bob') channel.bob.send(message.topic, message);
        await CASCADE.answer(new Uint8Array(link.length).with(bit >> 1, 1 << (bit & 1)), 4, channel.alice);
        let digits = '0x';
        for (let i = 0; i < channel.exchanges; i++)
          digits += Buffer.from((await channel.bob.receive('parities')).bytes).toString('hex');
        return BigInt(digits);
      };
      const basis = [];
      for (const bit of range(2 * link.length)) {
        const rest = basis.reduce((row, other) => ((row ^ other) < row ? row ^ other : row), await answersFor(bit));
        if (rest) basis.push(rest);
      }
      expect(leak - basis.length).toBeLessThan(rate < 0.1 ? 0.01 * leak : 32);
    },
  );
});

describe('the leak', () => {
  const cases = [3, 8, 2, 4, 5, 6, 12, 16, 64].flatMap((d) => Object.keys(ERRORS).map((kind) => [kind, d]));
  longExcept(2, 4).each(cases)('is within 1.10 of the Shannon limit for %s errors at d = %i', async (kind, d) => {
    for (const rate of [0.005, 0.02, 0.1]) expect(await efficiency({ kind, d, rate, length: 1e5 })).toBeLessThan(1.1);
  });

  it('is within 1.05 at 10⁶ symbols', LONG, async () => {
    for (const kind of ['jitter', 'uniform'])
      expect(await efficiency({ kind, d: 8, rate: 0.03, length: 1e6 })).toBeLessThan(1.05);
  });

  it('is a few dozen bits without errors, and none without symbols', async () => {
    const leakOf = async (d, length) =>
      (await reconciled(noisyStrings({ kind: 'uniform', d, rate: 0, length }, new Random(1)), d)).leak;
    expect(await leakOf(256, 2e4)).toBeLessThan(60);
    expect(await leakOf(4, 0)).toBe(0);
  });

  it('stays near the limit at 25% and 50% errors', async () => {
    for (const d of [2, 8])
      for (const rate of [0.25, 0.5])
        expect(await efficiency({ kind: 'uniform', d, rate, length: 1e4 })).toBeLessThan(1.1);
  });

  it('is no larger if the errors come in a burst', async () => {
    const isNoisy = (i) => i >= 6e4 && i < 6.5e4;
    expect(await efficiency({ kind: 'jitter', d: 8, rate: 0.4, length: 1e5, isNoisy })).toBeLessThan(1.1);
  });

  it('is within 100 bits of 1.10 times the limit for short strings', async () => {
    for (const length of [300, 1000, 1e4]) {
      const link = { kind: 'jitter', d: 4, rate: 0.03, length };
      const strings = noisyStrings(link, new Random(length));
      expect((await reconciled(strings, 4)).leak).toBeLessThan(1.1 * shannonBits(link, strings) + 100);
    }
  });
});
