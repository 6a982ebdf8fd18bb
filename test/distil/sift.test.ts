// Two parties, each with its own tags, against the counters, which see both.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { roundsOf } from '../../src/core/clicks/rounds.js';
import { matrixSum, range } from '../../src/core/numeric/arrays.js';
import { siftRun } from '../../src/node/jobs/sift.js';
import { connect, matrixOf } from '../../src/stream/distil/protocol.js';
import { dice } from '../helpers/bench.js';
import { bursts, common, counted } from '../helpers/bursts.js';
import { QUBIT_DETECTORS } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';

const inOrder = (tags) => tags.sort((a, b) => Number(a[1] - b[1]));

/** The counted key rounds, those that the parties find, and all that they say. */
async function sifted(tags, description, setup) {
  const { clicks, recorded, counts } = await counted(tags, description, setup);
  const said = [];
  const parties = connect(null, (message) => said.push(message));
  await parties.channel.both((name) => siftRun(parties[name], name, { recorded, edges: null, counts: [counts] }));
  for (const party of [parties.alice, parties.bob]) party.take([[0, Number.POSITIVE_INFINITY]]);
  expect(parties.alice.sifted.length).toBe(parties.bob.sifted.length);
  expect(parties.channel.disclosed).toBe(0);
  const found = matrixOf(parties.alice.sifted, parties.bob.sifted, clicks.dimension);
  return { clicks, rounds: roundsOf(clicks).cc, found, said };
}

it('rebuilds the counted matrix of frames and slots, for any sync, dead time, lanes and batches', LONG, async () => {
  const setups = fc.record({
    ...common,
    hasSlots: fc.boolean(),
    sync: fc.constantFrom('none', 'each', 'several frames', 'divided', 'too fast', 'with losses'),
    dimension: fc.integer({ min: 2, max: 5 }),
    guardBins: fc.integer({ min: 0, max: 2 }),
    width: fc.constantFrom(2000, 2000, 1000, 600),
  });
  const seen = { rounds: 0, dropped: 0 };
  const property = fc.asyncProperty(setups, async (setup) => {
    const { sync, guardBins, width } = setup;
    const hasSlots = setup.hasSlots && sync !== 'none';
    const period = 2000 * ((hasSlots ? 3 : setup.dimension) + guardBins);
    const times = { 'several frames': 3, divided: 4 }[sync] ?? 1;
    const spacing = BigInt(sync === 'too fast' ? period - 2500 : times * (period + 1700));
    const photons = bursts(setup, hasSlots ? [2, 3, 5, 6] : [1, 1, 2, 3, 4, 4, 5, 6], 5000);
    const random = dice(setup.seed);
    const around = photons.flatMap(([, time]) => range(2).map((k) => time - (time % spacing) + BigInt(k) * spacing));
    const pulses = [...new Set(around)].filter(() => sync !== 'with losses' || random.uniform() < 0.8);
    const framing = {
      dimension: hasSlots ? 2 : setup.dimension,
      binSize: '2 ns',
      binWidth: `${width} ps`,
      guardBins,
      ...(sync !== 'none' && { sync: 7 }),
      ...(sync === 'several frames' && { framesPerSync: times }),
      ...(sync === 'divided' && { pulsesPerSync: times }),
    };
    const detectors = hasSlots ? { alice: { plus: 2, minus: 3 }, bob: { plus: 5, minus: 6 } } : {};
    const tags = inOrder([...pulses.map((time) => [7, time]), ...photons]);
    const { clicks, rounds, found } = await sifted(tags, { framing, detectors }, setup);
    expect(found).toEqual(rounds);
    seen.rounds += matrixSum(rounds);
    seen.dropped += matrixSum(clicks.cc) - matrixSum(rounds);
  });
  await fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
  expect(Math.min(seen.rounds, seen.dropped)).toBeGreaterThan(200);
});

it("rebuilds a receiver's, for any window", async () => {
  const seen = { rounds: 0, dropped: 0 };
  const setups = fc.record({ ...common, window: fc.constantFrom(1, 999, 2000) });
  const property = fc.asyncProperty(setups, async (setup) => {
    const tags = bursts(setup, [1, 1, 2, 2, 3, 4, 5, 5, 6, 6, 7, 8], 1.5 * setup.window);
    const description = { detectors: QUBIT_DETECTORS, framing: { window: `${setup.window} ps` } };
    const { clicks, rounds, found } = await sifted(tags, description, setup);
    expect(found).toEqual(rounds);
    seen.rounds += matrixSum(rounds);
    seen.dropped += matrixSum(clicks.cc) - matrixSum(rounds);
  });
  await fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 80) });
  expect(Math.min(seen.rounds, seen.dropped)).toBeGreaterThan(200);
});

it('announces the same whatever the bins of the key-basis clicks are, and however the tags come in batches', async () => {
  const description = { framing: { dimension: 4, binSize: '2 ns', binWidth: '1 ns' } };
  const transcript = async (seed, sizes) => {
    const [places, values] = [dice(1), dice(seed)];
    const tags = range(3000).flatMap((frame) =>
      [1, 4].flatMap((channel) => {
        const time = 10_000 * frame + 2000 * values.below(4) + 1000 * places.below(2) + values.below(1000);
        return places.uniform() < 0.4 ? [[channel, BigInt(time)]] : [];
      }),
    );
    return sifted(inOrder(tags), description, { dead: [12_000, 12_000], sizes, detailed: true });
  };
  const [one, other] = [await transcript(2, [500]), await transcript(3, [7, 61])];
  expect(matrixSum(one.found)).toBeGreaterThan(10);
  expect(other.found).not.toEqual(one.found);
  expect(other.said).toEqual(one.said);
});
