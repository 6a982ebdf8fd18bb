import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { framingOf } from '../../src/core/config/bench.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { convertTags, parsePipeline, simulatePipeline } from '../../src/index.js';
import { measure } from '../../src/node/jobs/measure.js';
import { Pool } from '../../src/node/threads/pool.js';
import { hydra, ptuFile, swabianFile } from '../helpers/bytes.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, simulated } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();

async function count(changes, threads) {
  const pipeline = parsePipeline({ framing: FRAMING, ...changes });
  const {
    clicks,
    tags,
    warnings,
    counts: [counts],
  } = await measure(pipeline, {
    framings: [framingOf(pipeline)],
    detailed: true,
    threads,
    recordsPerThread: 1,
  });
  const [{ tallies }] = counts.raw;
  const outages = counts.recordings.flatMap(({ log }) => log.outages);
  return {
    threads: counts.threads,
    outcome: { clicks, outages, tags, warnings, tallies, blocks: counts.blocks, peaks: counts.peaks },
  };
}

/** Expects the outcome of one thread from several, and that they were really used unless stated. */
async function expectSame(changes, counts = [2, 3, 5], used = (threads) => threads) {
  const { outcome } = await count(changes, 1);
  expect(outcome.tallies.kept).toBeGreaterThan(20);
  for (const threads of counts) expect(await count(changes, threads)).toEqual({ threads: used(threads), outcome });
  return outcome;
}

it('splits PTU files, across overflows, with delays from picoseconds to longer than a segment', LONG, async () => {
  const late = (channel, delay) => ({ channel, delay });
  const detectors = {
    alice: { toa: 1, plus: late(2, '1234 ps'), minus: late(3, '-40 ns') },
    bob: { toa: late(4, '7 ms'), plus: late(5, '7.001 ms'), minus: late(6, '7 ms') },
  };
  const pipeline = parsePipeline(simulated({ duration: 0.02 }, { detectors }));
  const [tags, alice, bob] = ['both', 'alice', 'bob'].map((name) => file(`${name}.ptu`));
  await simulatePipeline(pipeline, tags);
  await simulatePipeline(pipeline, { alice, bob });
  const together = await expectSame({ source: { tags }, detectors });
  const apart = await expectSame({
    source: { tags: { alice, bob } },
    detectors,
    framing: { ...FRAMING, binWidth: '600 ps' },
  });
  expect(apart.tags.total).toBe(together.tags.total);
});

it('splits consecutive parts', async () => {
  const parts = [[0, 900], [900, 901], [901, 5000], [5000]].map((slice, i) => [
    file(`${i}.csv`, csvOf(REFERENCE_TAGS.slice(...slice))),
    file(`${i}.ptu`),
  ]);
  for (const [from, to] of parts) await convertTags(from, to);
  await expectSame({ source: { tags: parts.map(([, path]) => path), reorderWindow: '1 us' } });
});

it.each([{}, { sync: 0 }, { sync: 0, dimension: 9 }])(
  'splits T3 files, whose sync period is no whole number of ticks: %o',
  LONG,
  async (framing) => {
    const random = new Random(3);
    const records = range(3000).flatMap((i) =>
      [0, 3]
        .map((input) => hydra(input, 1024 * Math.floor(900 * random.uniform()) + (i % 1024)))
        .concat(i % 7 ? [] : hydra(127, 1 + (i % 5))),
    );
    await expectSame({
      source: {
        tags: file('t3.ptu', ptuFile(0x01010304, records, { MeasDesc_GlobalResolution: 1.2500125001250013e-8 })),
      },
      framing: { ...FRAMING, ...framing },
    });
  },
);

/** The reference tags with a sync tag every `period` picoseconds, but for those that `isMissing`. */
function withSync(period, isMissing = () => false) {
  const syncs = range(Math.floor(Number(REFERENCE_TAGS.at(-1)[1]) / period))
    .filter((i) => !isMissing(i))
    .map((i) => [7, BigInt(i * period)]);
  const tags = [...REFERENCE_TAGS, ...syncs].sort((a, b) => Number(a[1] - b[1]));
  return { tags: file('sync.dump', swabianFile(tags)), reorderWindow: '1 us' };
}

it('splits files with a sync at its pulses, also where a thread has none', LONG, async () => {
  const framing = { ...FRAMING, sync: 7, framesPerSync: 9 };
  await expectSame({ source: withSync(100_000), framing });
  await expectSame({ source: withSync(100_000, (i) => i > 600 && i < 3300), framing });
  await expectSame({ source: withSync(100_000, (i) => i > 1000), framing });
});

it('agrees where sync pulses come during frames, on one thread if such a pulse stands at a cut', LONG, async () => {
  const used = [];
  for (const period of [30_000, 70_000, 87_500]) {
    const changes = { source: withSync(period), framing: { ...FRAMING, sync: 7, framesPerSync: 9 } };
    const { outcome } = await count(changes, 1);
    for (const threads of [2, 3]) {
      const shared = await count(changes, threads);
      expect(shared.outcome).toEqual(outcome);
      used.push(shared.threads);
    }
  }
  expect([Math.min(...used), Math.max(...used) > 1]).toEqual([1, true]);
});

it('agrees when frames and disorder straddle every cut', LONG, async () => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(0, 3e3, 1e6),
    fc.integer({ min: 2, max: 6 }),
    async (seed, disorder, threads) => {
      const random = new Random(seed);
      const shuffled = REFERENCE_TAGS.map(([channel, time]) => ({
        tag: [channel, time],
        at: Number(time) + disorder * random.uniform(),
      })).sort((a, b) => a.at - b.at);
      const tags = file('disorder.dump', swabianFile(shuffled.map(({ tag }) => tag)));
      await expectSame({ source: { tags, reorderWindow: '1 us' }, framing: { dimension: 30, binSize: '2 ns' } }, [
        threads,
      ]);
    },
  );
  await fc.assert(property, { numRuns: 12 });
});

it('agrees on late tags, and falls back to one thread when one stands at a cut', async () => {
  const moved = (to) => file('late.dump', swabianFile(REFERENCE_TAGS.slice(1).toSpliced(to, 0, REFERENCE_TAGS[0])));
  const source = (to) => ({ source: { tags: moved(to), reorderWindow: '1 us' } });
  expect((await expectSame(source(5000), [2])).tags.late).toBe(1);
  expect((await expectSame(source(REFERENCE_TAGS.length / 2), [2], () => 1)).tags.late).toBe(1);
});

it("pairs a tagger's overflow records across a cut", async () => {
  const middle = REFERENCE_TAGS.length / 2;
  const [from, to] = [REFERENCE_TAGS[middle - 50][1], REFERENCE_TAGS[middle + 50][1]];
  const records = REFERENCE_TAGS.toSpliced(
    middle - 50,
    100,
    [0, from, 2],
    [1, from, 4, 60],
    [4, to, 4, 40],
    [0, to, 3],
  );
  const { warnings } = await expectSame(
    { source: { tags: file('overflow.dump', swabianFile(records)), reorderWindow: '1 us' } },
    [2],
  );
  expect(warnings[0].message).toMatch(/100 missed events/);
});

it.each([undefined, { amplitude: '3 ns', period: 0.5 }])(
  'splits the files of two free-running clocks, and moves an outage along: wander %o',
  LONG,
  async (wander) => {
    const clock = { offset: 0.003, drift: '-47 ppm', wander };
    const tags = { alice: file('alice.ptu'), bob: file('bob.dump') };
    await simulatePipeline(parsePipeline(simulated({ duration: 0.3, clock })), tags);
    const bob = (await readAll(tags.bob)).tags.map((tag) => tag.split(' ')).map(([one, time]) => [+one, BigInt(time)]);
    const at = Math.floor(0.8 * bob.length);
    file('bob.dump', swabianFile(bob.toSpliced(at, 500, [0, bob[at][1], 2], [0, bob[at + 499][1], 3])));
    const { outages } = await expectSame({ source: { tags }, calibrate: { offset: 0.003, drift: '-47 ppm' } }, [2, 3]);
    // Bob's clock shows 3 ms less 47 ppm more than Alice's.
    expect(Math.abs(Number(outages[0].time) - (Number(bob[at][1]) - 3e9) / (1 - 47e-6))).toBeLessThan(1e4);
  },
);

it('reports bad data from a worker as one thread would', async () => {
  const tags = file('bad.dump', swabianFile(REFERENCE_TAGS.with(6000, [1, 5n, 9])));
  await expect(count({ source: { tags, reorderWindow: '1 us' } }, 3)).rejects.toThrow(
    /bad.dump, record 6001: 9 is not a Swabian record type/,
  );
});

it.each(['throw new Error("boom")', 'process.exit(7)'])('fails cleanly when a worker does: %s', async (code) => {
  const pool = new Pool(2, undefined, pathToFileURL(file('worker.mjs', code)));
  const piece = { path: file('one.dump', swabianFile(REFERENCE_TAGS)), options: {} };
  await expect(pool.spread('elapsedIn', [piece, piece])).rejects.toMatchObject({
    kind: 'data',
    message: expect.stringMatching(/worker thread: it failed.*--threads 1/),
  });
  await pool.close();
});
