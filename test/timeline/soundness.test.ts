import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lowerLimit } from '../../src/core/bounds/intervals.js';
import { matrix, range, sum } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { analyzeClicks, readCounts } from '../../src/core/setups/table.js';
import { blocksIn } from '../../src/core/timeline/block.js';
import { BlockSums } from '../../src/core/timeline/blocks.js';
import { setOf, shareOfSet } from '../../src/core/timeline/search.js';
import { selectStretches } from '../../src/core/timeline/select.js';
import { drawnReceiver, receiverOf } from '../helpers/changing.js';
import { LONG } from '../helpers/long.js';

const SETTINGS = { confidence: 0.99 };
const GOOD = { pairs: 4000, key: 0.96, test: 0.96 };
const UNLOCKED = range(100).map((i) => (i >= 30 && i < 55 ? { ...GOOD, test: 0 } : GOOD));

it('shares out no more than all of the risk, over every set of blocks', () => {
  for (const blocks of [1, 2, 5, 12]) {
    const sets = range(2 ** blocks - 1).map((bits) => range(blocks).map((i) => Boolean(((bits + 1) >> i) & 1)));
    expect(sum(sets.map(shareOfSet))).toBeLessThanOrEqual(1);
    expect(shareOfSet(sets.at(-1))).toBe(0.95);
  }
  // C(65, 4) = 677,040.
  expect(1 / shareOfSet(setOf([0, 10, 20, 64], 64))).toBeCloseTo(80 * 677_040, 3);
});

it('has exact limits at the least share that a selection can get', () => {
  const risk = 1e-14 * shareOfSet(setOf(range(24), 160));
  for (const trials of [300, 1e5]) {
    // With no miss the limit is risk^(1/n). With half of them, Hoeffding's is a little lower than the exact one.
    expect(lowerLimit(trials, trials, risk) / risk ** (1 / trials)).toBeCloseTo(1, 9);
    const margin = (0.5 - lowerLimit(trials / 2, trials, risk)) / Math.sqrt(-Math.log(risk) / (2 * trials));
    expect(margin).toBeGreaterThan(0.8);
    expect(margin).toBeLessThan(1.001);
  }
});

it('pays out of the secrecy and the risk, and gives rates for the whole duration', () => {
  const clicks = drawnReceiver(UNLOCKED, new Random(1));
  const { selection, counts } = selectStretches(clicks, SETTINGS);
  const share = 1 / 80 / ((101 * 100 * 99 * 98) / 24);
  expect(selection).toMatchObject({
    stretches: [
      { from: 0, to: 30 },
      { from: 55, to: 100 },
    ],
    timeShare: 0.75,
  });
  expect(selection.share / share).toBeCloseTo(1, 12);
  const paid = analyzeClicks(counts(), SETTINGS, selection);
  const byHand = analyzeClicks(counts(), { confidence: 1 - 0.01 * share, key: { secrecy: 1e-10 * share } });
  expect(paid.keyLength).toMatchObject({ bits: byHand.keyLength.bits, secrecy: 1e-10 });
  expect(paid.certified.confidence).toBe(0.99);
  expect(paid.certified.fidelity).toBeCloseTo(byHand.certified.fidelity, 8);
  for (const kind of ['certified', 'estimate', 'standardError'])
    expect(paid[kind].entanglementRate / byHand[kind].entanglementRate).toBeCloseTo(0.75, 6);
  expect(paid.keyLength.bits).toBeLessThan(analyzeClicks(counts(), SETTINGS).keyLength.bits);
});

/** Blocks whose key rounds are given, so that their values and their errors can be changed alone. */
function withKeyRounds(keyOf) {
  const random = new Random(5);
  return receiverOf(
    range(60).map((i) => {
      const table = matrix(4, (a, b) =>
        random.poisson(250 * (a > 1 && b > 1 ? 1 + (a === b ? 1 : -1) * Math.min(0.96, 2 - i / 30) : 1)),
      );
      const key = keyOf(i);
      return matrix(4, (a, b) => key[a]?.[b] ?? table[a][b]);
    }),
  );
}

it("chooses alike whatever the key's values are, and if asked whatever its errors are", () => {
  const chosen = (keyOf, options = {}) => selectStretches(withKeyRounds(keyOf), SETTINGS, options).selection;
  const even = () => [
    [490, 10],
    [10, 490],
  ];
  const [usual, blind] = [chosen(even), chosen(even, { hidesErrors: true })];
  expect([usual.excluded.length, blind.excluded.length]).toEqual([1, 1]);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(980), fc.nat(20), fc.nat(500)), { minLength: 60, maxLength: 60 }), (drawn) => {
      expect(
        chosen((i) => [
          [drawn[i][0], drawn[i][1]],
          [20 - drawn[i][1], 980 - drawn[i][0]],
        ]),
      ).toEqual(usual);
      expect(
        chosen(
          (i) => [
            [500 - drawn[i][2], drawn[i][2]],
            [0, 500],
          ],
          { hidesErrors: true },
        ),
      ).toEqual(blind);
    }),
    { numRuns: 5 },
  );
});

it('takes no luck for entanglement, over 1,000 separable runs with few counts', LONG, () => {
  const settings = { confidence: 0.8 };
  const isCertified = (counts, payment?) => readCounts(counts, settings, payment).certify().fidelity > 0.5;
  const certified = { selected: 0, luckiest: 0, unpaid: 0 };
  for (let seed = 1; seed <= 1000; seed++) {
    // The fidelity is exactly 1/2, the most that a separable state has, but for a stretch of noise in every other run.
    const edge = seed % 4 < 2 ? { pairs: 60, key: 1, test: 0 } : { pairs: 60, key: 0.5, test: 0.5 };
    const blocks = range(100).map((i) => (seed % 2 && i > 70 ? { pairs: 200, key: 0, test: 0 } : edge));
    const clicks = drawnReceiver(blocks, new Random(seed));
    const { selection, counts } = selectStretches(clicks, settings);
    certified.selected += Number(isCertified(counts(), selection));

    // The payment must hold for any rule, such as one that keeps every block that looks entangled.
    const isLucky = blocksIn(clicks).map(
      ({ right, wrong, same, opposite }) => wrong / (right + wrong) + opposite / (same + opposite) < 0.45,
    );
    const lucky = new BlockSums(clicks).over(isLucky);
    certified.luckiest += Number(isCertified(lucky, { share: shareOfSet(isLucky), timeShare: 1 }));
    certified.unpaid += Number(isCertified(lucky));
  }
  expect(Math.max(certified.selected, certified.luckiest)).toBeLessThanOrEqual(200);
  expect(certified.unpaid).toBeGreaterThan(500);
});
