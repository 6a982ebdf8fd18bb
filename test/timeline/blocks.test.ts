import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseClicks } from '../../src/core/clicks/parse.js';
import { roundsOf } from '../../src/core/clicks/rounds.js';
import { framingOf } from '../../src/core/config/bench.js';
import { matrixSum, range, sum } from '../../src/core/numeric/arrays.js';
import { BlockSums } from '../../src/core/timeline/blocks.js';
import { strideFor } from '../../src/core/timeline/grid.js';
import { isPacked, joinPacked, packGrowth, unpack } from '../../src/core/timeline/packed.js';
import { parsePipeline } from '../../src/index.js';
import { measure } from '../../src/node/jobs/measure.js';
import { ALL_TIME } from '../../src/stream/counters/counter.js';
import { SinglesCounter } from '../../src/stream/counters/singles.js';
import { clicksOf, dice, FILES, numbered, qubitOptics, ticking, timeBinOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, QUBIT_DETECTORS } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { FOUR, fransonOptics, noisyPair, stateOptics } from '../helpers/outputs.js';

const { file } = scratch();

it('packs any table of whole counts without loss, and adds packed ones', () => {
  const count = fc.oneof(fc.constant(0), fc.nat(40), fc.integer({ min: 0, max: 2 ** 50 }));
  fc.assert(
    fc.property(fc.array(fc.tuple(count, count), { maxLength: 200, size: 'max' }), (cells) => {
      const { length } = cells;
      const tables = [0, 1].map((i) => Float64Array.from(cells, (cell) => cell[i]));
      const texts = tables.map((table) => packGrowth(table, new Float64Array(length)));
      expect(texts.map((text) => unpack(text, length))).toEqual(tables);
      expect(texts.every((text) => isPacked(text, length))).toBe(true);
      expect([...unpack(texts.reduce(joinPacked), length)]).toEqual(cells.map(sum));
    }),
  );
  expect(['BBB', 'ADB', 'g', 'B B', 7].filter((text) => isPacked(text, 2))).toEqual([]);
});

it('counts the tags of each label, however many and wherever they lie', () => {
  fc.assert(
    fc.property(fc.nat(3000), fc.constantFrom(-(2 ** 47), -900, 2 ** 47), fc.nat(7), (length, start, only) => {
      const random = dice(length);
      const labels = range(length).map(() => (length % 2 ? only : random.below(8)));
      const counter = new SinglesCounter(ALL_TIME);
      counter.push({ epoch: 0n, keys: Float64Array.from(labels, (label, i) => start + i + label / 8), until: 0n });
      expect([...counter.counts]).toEqual(range(8).map((own) => labels.filter((label) => label === own).length));
    }),
  );
});

/** So bright that frames lie across most edges of the blocks, and many are dropped. */
function crowded(optics, keys, bench = {}, more = []) {
  const clicks = clicksOf({ optics, seconds: 5e-4, pairs: 1.5e7, singles: 2.5e7, jitter: 300, ...bench }, dice(1));
  const tags = file('crowded.dump', FILES.dump([...numbered(clicks.flat()), ...more]));
  return parsePipeline({ source: { tags, reorderWindow: '1 ns' }, model: { deadTime: '20 ns' }, ...keys });
}

const PULSES = { period: 12_500, first: 3000, slots: 1, spacing: 0 };
const PULSED = { binSize: '2 ns', sync: 9, origin: '2 ns' };
const pulsed = (framing, every = 1, seconds = 5e-4) =>
  crowded(
    stateOptics(noisyPair(0.9, 0.1)),
    { detectors: FOUR, framing: { ...PULSED, ...framing } },
    { pulses: PULSES, seconds },
    [[9, ticking(every * PULSES.period, seconds)]],
  );

const clicksOn = async (pipeline, threads) => {
  const { clicks, counts } = await measure(pipeline, {
    framings: [framingOf(pipeline)],
    detailed: true,
    threads,
    recordsPerThread: 1,
  });
  return { clicks: clicks[0], threads: counts[0].threads };
};

longExcept(0, 1, 3).each([
  ['frames in lanes', () => crowded(timeBinOptics(), { framing: { ...FRAMING, binWidth: '600 ps' } }), 3],
  ['windows', () => crowded(qubitOptics(), { detectors: QUBIT_DETECTORS, framing: { window: '9 ns' } }), 3],
  ['overlaps', () => crowded(fransonOptics(), { detectors: FOUR, framing: FRAMING }), 3],
  ['slots after a sync, in lanes', () => pulsed({ binWidth: '900 ps' }), 3],
  // Its blocks outlast the wait for the first sync tags, so it takes a longer run to have as many.
  ['slots after a divided sync', () => pulsed({ pulsesPerSync: 40 }, 40, 3e-3), 1],
  [
    'several frames after a sync',
    () =>
      crowded(timeBinOptics(), { framing: { ...FRAMING, sync: 9, framesPerSync: 3 } }, {}, [
        [9, ticking(47_000, 5e-4)],
      ]),
    3,
  ],
])(
  'cuts %s into blocks that add up, hold their own dropped frames, and are the same on threads',
  async (_, make, used) => {
    const pipeline = make();
    const { clicks } = await clicksOn(pipeline, 1);
    expect(await clicksOn(pipeline, 3)).toEqual({ clicks, threads: used });
    expect(parseClicks(JSON.parse(JSON.stringify(clicks)), 'clicks.json')).toEqual(clicks);

    const [sums, { length }] = [new BlockSums(clicks), clicks.blocks.durations];
    expect(length).toBeGreaterThan(80);
    expect(sums.isWhole()).toBe(true);
    const all = sums.over(new Array(length).fill(true));
    expect([all.singles, all.stretches]).toEqual([clicks.singles, clicks.stretches]);
    expect(all.duration / clicks.duration).toBeCloseTo(1, 3);
    // A frame that is dropped in another block than it is counted in would be cut off at 0, and so add to the rounds.
    const rounds = (counts) => sum(Object.values(roundsOf(counts).slots ?? { cc: roundsOf(counts).cc }).map(matrixSum));
    const each = range(length).map((i) => rounds(sums.over(range(length).map((k) => k === i))));
    expect(sum(each)).toBe(rounds(clicks));
  },
);

it('gives a day as many blocks as a minute, and keeps large tables for several together', LONG, async () => {
  const of = async (seconds, dimension) => {
    const clicks = clicksOf({ optics: timeBinOptics(), seconds, pairs: 2e4 / seconds }, dice(2));
    const tags = file('long.dump', FILES.dump(numbered(clicks.flat())));
    return (await clicksOn(parsePipeline({ source: { tags }, framing: { ...FRAMING, dimension } }), 1)).clicks;
  };
  const [day, wide] = [await of(86_400, 4), await of(40, 256)];
  expect([day.blocks.step, day.blocks.durations.length, day.blocks.stride]).toEqual([1024, 84, 1]);
  expect([wide.blocks.step, wide.blocks.durations.length, wide.blocks.stride]).toEqual([0.25, 160, 4]);
  expect(wide.blocks.tables.cells.filter(Boolean)).toHaveLength(40);
  expect([day, wide].map((clicks) => new BlockSums(clicks).isWhole())).toEqual([true, true]);
  for (const d of [2, 64, 128, 256, 512, 1024])
    expect(Math.ceil(160 / strideFor(18 * d * d)) * 18 * d * d).toBeLessThan(57e6);
});
