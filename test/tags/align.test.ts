import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PICOSECOND } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { AREA, kernels, LENT } from '../../src/stream/kernels/runtime.js';
import { Workspace } from '../../src/stream/kernels/workspace.js';
import { Aligner, takeCensus } from '../../src/stream/tags/align.js';
import { Census } from '../../src/stream/tags/census.js';
import { LONG } from '../helpers/long.js';
import { streamOf } from '../helpers/tags.js';

const WINDOW = 100_000;

const streams = fc.record({
  seed: fc.nat(),
  channels: fc.constantFrom([1, 2, 3], [0, 5, 15], [1, 2, 16], [-3, 4, 300]),
  // The last channel has no route where there is no delay for it.
  delays: fc.array(fc.constantFrom(0, 7, 900, -30_000, 2_000_000), { minLength: 2, maxLength: 3 }),
  gap: fc.constantFrom(0.5, 40, 5000),
  stepsBack: fc.constantFrom(0, 0.001, 0.3),
  // Whether each batch says how far out of order it is, and by how much it overstates that.
  slack: fc.constantFrom(undefined, 0, WINDOW / 3),
  sizes: fc.array(fc.constantFrom(1, 8, 9, 17, 1000, 16_384), { minLength: 1, maxLength: 3 }),
});

function tagsOf({ seed, channels, gap, stepsBack }, count) {
  const random = new Random(seed);
  let time = 1e7 * random.uniform();
  return range(count).map(() => {
    time += gap * random.exponential();
    const back = random.uniform() < stepsBack ? 1.2 * WINDOW * random.uniform() ** 4 : 0;
    return [channels[Math.floor(3 * random.uniform())], Math.floor(time - back)];
  });
}

/** The keys and the census of one stream, a tag at a time. */
function plainly(tags, routes) {
  const [keys, channels] = [[], {}];
  let [earliest, latest, late] = [tags[0][1], tags[0][1], 0];
  for (const [channel, time] of tags) {
    const route = routes.find((one) => one.channel === channel);
    channels[channel] = (channels[channel] ?? 0) + 1;
    latest = Math.max(latest, time);
    if (time < latest - WINDOW) late++;
    else {
      earliest = Math.min(earliest, time);
      if (route) keys.push(time - Number(route.delay) + route.label / 8);
    }
  }
  return { keys, census: { channels, late, span: { earliestKept: BigInt(earliest), latest: BigInt(latest) } } };
}

function disorderOf(times) {
  let [latest, most] = [times[0], 0];
  for (const time of times) [latest, most] = [Math.max(latest, time), Math.max(most, latest - time)];
  return most;
}

async function holdBatches({ batches }, slack) {
  const held = [];
  for await (const batch of batches)
    held.push({
      ...structuredClone(batch),
      disorder: slack === undefined ? undefined : disorderOf(batch.times) + slack,
    });
  return held;
}

/** Before the read with the number `lookAt`, it also asks how the streams will end. */
async function expectAligned(setups, count, lookAt = -1) {
  const inputs = setups.map((setup) => {
    const tags = tagsOf(setup, count);
    const routes = setup.delays.map((delay, label) => ({
      channel: setup.channels[label],
      label,
      delay: BigInt(delay),
    }));
    const exact = tags.map(([channel, time]) => [channel, BigInt(time)]);
    const stream = streamOf(exact, PICOSECOND, setup.sizes);
    return { stream, routes, census: new Census(), expected: plainly(tags, routes) };
  });
  const sorted = Float64Array.from(inputs.flatMap(({ expected }) => expected.keys)).sort();
  const timesOf = ({ epoch, keys }) => [...keys].map((key) => Number(epoch) + key);
  const expectAll = (found, censuses) => {
    expect([found.length, found.findIndex((key, i) => key !== sorted[i])]).toEqual([sorted.length, -1]);
    expect(censuses.map((census) => census.totals())).toMatchObject(inputs.map(({ expected }) => expected.census));
  };
  const [found, unread] = [[], []];
  for (const [i, { stream }] of inputs.entries()) unread.push((await holdBatches(stream, setups[i].slack)).reverse());
  let reads = 0;
  async function* batchesOf(own) {
    while (own.length > 0) {
      if (reads++ === lookAt) {
        const { runs, censuses } = aligner.ending(unread.map((batches) => batches.toReversed()));
        expectAll([...found.flat(), ...runs.flatMap(timesOf)], censuses);
      }
      yield own.pop();
    }
  }
  const aligner = new Aligner(
    inputs.map((input, i) => ({ ...input, stream: { ...input.stream, batches: batchesOf(unread[i]) } })),
    { unit: PICOSECOND, reorderWindow: WINDOW / 1e12, slots: 8 },
  );
  for await (const run of aligner.runs()) found.push(timesOf(run));
  expectAll(
    found.flat(),
    inputs.map(({ census }) => census),
  );
}

const someStreams = fc.array(streams, { minLength: 1, maxLength: 3 });

it('gives the keys and the census that taking one tag at a time gives', LONG, () =>
  fc.assert(
    fc.asyncProperty(someStreams, (setups) => expectAligned(setups, 1500)),
    { numRuns: 120 },
  ),
);

it('does so when more keys wait than a kernel takes at once', LONG, async () => {
  const crowded = { seed: 1, channels: [1, 2, 3], delays: [0, 7, 7], gap: 0.1, stepsBack: 0, sizes: [2 ** 18] };
  const early = { ...crowded, delays: [900, 0], gap: 0.06 };
  await expectAligned([crowded, early], 420_000);
});

it('sorts several tiles of keys, from nearly sorted to rough, across their edges', () => {
  const { run, put, get } = kernels();
  const property = fc.property(fc.nat(), fc.nat(13_000), fc.constantFrom(0.1, 1.5, 4, 20), (seed, count, spread) => {
    const random = new Random(seed);
    const keys = Float64Array.from(range(count), (i) => Math.round(8 * (i + spread * random.uniform())) / 8);
    const sorted = Math.floor(count * random.uniform() ** 4);
    keys.subarray(0, sorted).sort();
    put(AREA.first - 8, Float64Array.of(1e9, ...keys, -1));
    expect(run.sortKeys({ keys: AREA.first, count, sorted }).gaveUp).toBe(0);
    const expected = Float64Array.of(1e9, ...keys.sort(), -1);
    expect(get(AREA.first - 8, new Float64Array(count + 2)).findIndex((key, i) => key !== expected[i])).toBe(-1);
  });
  fc.assert(property, { numRuns: 40 });
});

it('finds the same pauses however the tags are cut, also before a single tag that is far ahead', async () => {
  const steps = fc.array(fc.tuple(fc.nat(4999), fc.constantFrom(9e9, 2e10), fc.boolean()), { maxLength: 3 });
  const property = fc.asyncProperty(steps, fc.constantFrom([700], [16_384]), async (jumps, sizes) => {
    const times = range(5000).map((i) => 1000 * i);
    for (const [at, jump, lasts] of jumps) for (let i = at; i < (lasts ? 5000 : at + 1); i++) times[i] += jump;
    const expected = [];
    times.reduce((latest, time) => {
      if (time - latest > 1e10) expected.push([BigInt(latest), BigInt(time)]);
      return Math.max(latest, time);
    });
    const tags = times.map((time) => [1, BigInt(time)]);
    const { gaps } = (await takeCensus(streamOf(tags, PICOSECOND, sizes), 1e-6)).totals();
    expect(gaps.toSorted((a, b) => Number(a[0] - b[0]))).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 30 });
});

it('aligns with no room in the kernels’ memory, and gives back the room that it had', async () => {
  await expectAligned(fc.sample(streams, 3), 1500);
  const others = new Workspace();
  expect(others.array(Uint8Array, LENT.to - LENT.from - 2000).buffer === kernels().doubles.buffer).toBe(true);
  for (const setups of fc.sample(someStreams, 20)) await expectAligned(setups, 1500);
  others.close();
});

it('tells how the streams will end, and goes on undisturbed', () =>
  fc.assert(
    fc.asyncProperty(someStreams, fc.nat(6), (setups, lookAt) => expectAligned(setups, 1200, lookAt)),
    { numRuns: 15 },
  ));
