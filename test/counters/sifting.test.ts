// The sifters against their definitions, written here one BigInt at a time.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MATRIX_NAMES } from '../../src/core/clicks/clicks.js';
import { pairTable } from '../../src/core/clicks/qubits.js';
import { roundsOf } from '../../src/core/clicks/rounds.js';
import { benchOf } from '../../src/core/config/bench.js';
import { groupBy, matrix, matrixSum, range } from '../../src/core/numeric/arrays.js';
import { parsePipeline } from '../../src/index.js';
import { measure } from '../../src/node/jobs/measure.js';
import { DeadTimeSample } from '../../src/stream/counters/dead-times.js';
import { clicksOf, dice, FILES, numbered, qubitOptics, ticking, timeBinOptics } from '../helpers/bench.js';
import { bursts, common, counted } from '../helpers/bursts.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, QUBIT_DETECTORS } from '../helpers/links.js';
import { longExcept } from '../helpers/long.js';
import { blinded } from '../helpers/real-light.js';

const { file } = scratch();
const PARTIES = ['alice', 'bob'];

/** For each lane, the kept frames, the rounds and the cross clicks. Each click comes with the start of its period. */
function naiveSifting(clicks, { d, period, width, dead, hasSlots }) {
  const lanes = range(Math.floor(2000 / width)).map(() => ({ kept: 0, rounds: [], alice: [0, 0], bob: [0, 0] }));
  const isTest = ({ bin, outcome }) => (hasSlots ? bin === 1 : outcome > 0);
  const placed = clicks.map(([channel, time, start]) => {
    const place = Number(time - start);
    return {
      side: Number(channel > 3),
      outcome: (channel - 1) % 3,
      start,
      place,
      bin: Math.floor(place / 2000),
      lane: Math.floor((place % 2000) / width),
    };
  });
  for (const all of groupBy(placed, ({ start }) => `${start}`)) {
    const { start } = all[0];
    const blinding = dead.map((time) => time > 0n && start - BigInt(period) - time);
    const isBlind = placed
      .slice(0, placed.indexOf(all[0]))
      .some((one) => blinding[one.side] !== false && one.start > blinding[one.side]);
    const seen = all.filter(
      ({ bin, outcome, place }) => bin < d || (bin === d && outcome > 0 && !hasSlots && place < period),
    );
    lanes.forEach((found, lane) => {
      const inBins = [0, 1].map((side) => seen.filter((one) => one.side === side && one.lane === lane && one.bin < d));
      const own = [0, 1].map((side) =>
        seen.filter((one) => one.side === side && (one.lane === lane || dead[side] > 0n)),
      );
      const isSingle = [0, 1].map((side) => inBins[side].length === 1 && own[side].length === 1);
      if (inBins.every(({ length }) => length === 1)) found.kept++;
      if (isBlind) return;
      if (isSingle[0] && isSingle[1]) found.rounds.push(own.flat());
      for (const side of [0, 1]) {
        const [a, b, more] = own[side];
        const isCross = b && !more && isTest(a) !== isTest(b) && a.outcome !== b.outcome;
        if (isCross && isSingle[1 - side]) found[PARTIES[side]][Number(isTest(own[1 - side][0]))]++;
      }
    });
  }
  return lanes;
}

it('sifts frames and slots exactly, on a grid or after a sync, for any dead time, lanes and batches', async () => {
  const setups = fc.record({
    ...common,
    kind: fc.constantFrom('grid', 'sync', 'slots'),
    dimension: fc.integer({ min: 2, max: 5 }),
    guardBins: fc.integer({ min: 0, max: 2 }),
    width: fc.constantFrom(2000, 2000, 1000, 600),
  });
  const seen = { dropped: 0, crosses: 0 };
  const property = fc.asyncProperty(setups, async (setup) => {
    const { kind, guardBins, width } = setup;
    const [hasSlots, d] = [kind === 'slots', kind === 'slots' ? 3 : setup.dimension];
    const [period, spacing] = [2000 * (d + guardBins), BigInt(2000 * (d + guardBins) + 1700)];
    const photons = bursts(setup, hasSlots ? [2, 3, 5, 6] : [1, 2, 3, 4, 5, 6], 5000);
    const started = photons.map(([channel, time]) => {
      const start = time - (time % (kind === 'grid' ? BigInt(period) : spacing));
      return [channel, time, time - start < period ? start : time - BigInt(period)];
    });
    const pulses = kind === 'grid' ? [] : [...new Set(photons.map(([, time]) => time - (time % spacing)))];
    const tags = [...pulses.map((time) => [7, time]), ...photons].sort((a, b) => Number(a[1] - b[1]));
    const framing = {
      dimension: hasSlots ? 2 : d,
      binSize: '2 ns',
      binWidth: `${width} ps`,
      guardBins,
      ...(kind !== 'grid' && { sync: 7 }),
    };
    const detectors = hasSlots ? { alice: { plus: 2, minus: 3 }, bob: { plus: 5, minus: 6 } } : {};
    const { clicks, dead } = await counted(tags, { framing, detectors }, setup);

    const lanes = naiveSifting(started, { d, period, width, dead, hasSlots });
    const used = kind === 'grid' ? lanes : [lanes.reduce((best, own) => (own.kept > best.kept ? own : best))];
    const expected = Object.fromEntries(MATRIX_NAMES.map((name) => [name, matrix(d, () => 0)]));
    for (const [a, b] of used.flatMap(({ rounds }) => rounds))
      expected[MATRIX_NAMES[3 * a.outcome + b.outcome]][a.bin][b.bin]++;
    const rounds = roundsOf(clicks);
    if (hasSlots) expect(expected).toMatchObject(rounds.slots);
    else expect(rounds).toMatchObject(expected);
    for (const party of PARTIES)
      expect(clicks.crossClicks[party]).toEqual(
        [0, 1].map((basis) => used.reduce((sum, own) => sum + own[party][basis], 0)),
      );
    seen.dropped += matrixSum(Object.values(clicks.dropped).flat());
    seen.crosses += matrixSum(Object.values(clicks.crossClicks));
  });
  await fc.assert(property, { numRuns: 80 });
  expect(Math.min(seen.dropped, seen.crosses)).toBeGreaterThan(200);
});

it("sifts a receiver's coincidences exactly", async () => {
  const seen = { dropped: 0, crosses: 0 };
  const property = fc.asyncProperty(fc.record(common), async (setup) => {
    const tags = bursts(setup, [1, 2, 3, 4, 5, 6, 7, 8], 1500).sort((a, b) => Number(a[1] - b[1]) || a[0] - b[0]);
    const { clicks, dead } = await counted(tags, { detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }, setup);
    const sides = [tags.filter(([channel]) => channel < 5), tags.filter(([channel]) => channel > 4)];
    const [sideOf, basisOf] = [([channel]) => Number(channel > 4), ([channel]) => ((channel - 1) >> 1) & 1];
    const near = (tag, side, reach) =>
      sides[side].filter((one) => one !== tag && Math.abs(Number(one[1] - tag[1])) <= reach);
    const isBlind = (tag) =>
      sides[sideOf(tag)].some(([, time]) => tag[1] - time > 1000n && tag[1] - time <= dead[sideOf(tag)] + 1000n);
    const [rounds, crosses] = [matrix(4, () => 0), matrix(2, () => 0)];
    for (const tag of tags.filter((one) => near(one, sideOf(one), 1000).length === 0)) {
      const other = 1 - sideOf(tag);
      const partners = near(tag, other, 500);
      const partner = partners.findLast((one) => tags.indexOf(one) < tags.indexOf(tag)) ?? partners[0];
      if (!partner || isBlind(tag) || isBlind(partner)) continue;
      const company = near(partner, other, 1000);
      if (company.length === 0 && other === 1) rounds[tag[0] - 1][partner[0] - 5]++;
      if (company.length === 1 && basisOf(company[0]) !== basisOf(partner)) crosses[other][basisOf(tag)]++;
    }
    expect(pairTable(roundsOf(clicks))).toEqual(rounds);
    expect(clicks.crossClicks).toEqual({ alice: crosses[0], bob: crosses[1] });
    seen.dropped += matrixSum(Object.values(clicks.dropped).flat());
    seen.crosses += matrixSum(crosses);
  });
  await fc.assert(property, { numRuns: 40 });
  expect(Math.min(seen.dropped, seen.crosses)).toBeGreaterThan(200);
});

const PULSES = { period: 12_500, first: 1000, slots: 4, spacing: 2000 };

longExcept(0).each([
  ['after a sync', timeBinOptics(), { framing: { ...FRAMING, binWidth: '600 ps', sync: 9 } }, PULSES],
  ['on a grid', timeBinOptics(), { framing: { ...FRAMING, binWidth: '1 ns' } }],
  ['in windows', qubitOptics(), { detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }],
])(
  "finds each party's dead time, and sifts alike on any number of threads: %s",
  async (_, optics, description, pulses) => {
    const [random, seconds] = [dice(1), 0.01];
    const [alice, bob] = clicksOf({ optics, seconds, pairs: 2e6, singles: 3e6, pulses }, random);
    const lists = numbered([...blinded(alice, 5e4, random), ...blinded(bob, 4e5, random)]);
    const tags = file('dead.dump', FILES.dump([...lists, [9, pulses ? ticking(pulses.period, seconds) : []]]));
    const pipeline = parsePipeline({ source: { tags, reorderWindow: '1 ns' }, ...description });
    const on = (threads) =>
      measure(pipeline, { framings: [benchOf(pipeline).framing], detailed: true, threads, recordsPerThread: 1 });
    const [one] = (await on(1)).clicks;
    expect([one.waited.alice / 5e-8, one.waited.bob / 4e-7]).toSatisfy((both) =>
      both.every((share) => share >= 0.999 && share < 1.05),
    );
    for (const threads of [2, 5]) {
      const { clicks, counts } = await on(threads);
      expect([counts[0].threads, clicks]).toEqual([threads, [one]]);
    }
  },
);

longExcept(0).each([
  ['two channels of one outcome', [1e5, 1e5], (time) => time >= 1e6 && time < 1.1e6],
  ['a party too faint to miss gaps, as its shortest', [2e3], (time) => time >= 1e6 && time < 2e7],
  ['a party with hardly a tag, as unknown', [20], (time) => time === null],
])('the first tags show the dead time of %s', (_, rates, isRight) => {
  const random = dice(1);
  const routes = [...rates.map(() => ({ label: 1 })), { label: 4 }];
  const alice = blinded(
    rates.map((rate) => [...random.times(rate, 1)]),
    1e6,
    random,
  ).flat();
  const keys = new Float64Array(2 ** 22 + alice.length);
  for (let i = 0; i < keys.length; i++)
    keys[i] = i < 2 ** 22 ? 2e5 * i + 4 / 8 : Math.floor(alice[i - 2 ** 22]) + 1 / 8;
  const sample = new DeadTimeSample([{ routes }], false, 1000);
  sample.push({ epoch: 0n, keys: keys.sort() });
  expect(sample.shown().longest.alice).toSatisfy(isRight);
});
