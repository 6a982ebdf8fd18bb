import { join } from 'node:path';
import fc from 'fast-check';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { scaledClicks } from '../../src/core/clicks/parts.js';
import { framingOf } from '../../src/core/config/bench.js';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { qualityOf } from '../../src/core/setups/quality.js';
import { mergeClicks, parsePipeline, readClicks, simulatePipeline } from '../../src/index.js';
import { gather } from '../../src/node/jobs/gather.js';
import { clicksOf, dice, FILES, numbered, qubitOptics, timeBinOptics } from '../helpers/bench.js';
import { DATA, describeWithData, readJson, scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict, QUBIT_DETECTORS, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  FOUR,
  fransonOptics,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  record,
  seeds,
  stateOptics,
  TOA,
  TWO,
  toaOptics,
} from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const FIGURES = ['visibility', 'errorRate', 'car'];
const TWO_BINS = { dimension: 2, binSize: '2 ns' };
const [PAIRS, SINGLES] = [5e5, 1e6];
/** Accidental coincidences for each true one in 2 ns. Jitter takes 1.7% of the true ones to the next bins. */
const [ACCIDENTAL, SPILT] = [(SINGLES ** 2 * 2e-9) / PAIRS, (30 * Math.SQRT2 * Math.sqrt(2 / Math.PI)) / 2000];
const tagsOf = (optics, seed, changes = {}) =>
  save(record(optics, 4000, seed, { pairs: PAIRS, singles: SINGLES, ...changes }));
const expectNear = ({ value, standardError }, truth) => expect(Math.abs(value - truth)).toBeLessThan(4 * standardError);

/** Each bench's pipeline for a seed, and what its optics give. In a kept frame, only unpaired photons are accidental. */
const BENCHES = {
  'toa and TSUP': [
    (seed) => ({ source: { tags: tagsOf(timeBinOptics({ visibility: 0.9 }), seed) }, framing: FRAMING }),
    { visibility: 0.9 * (1 - SPILT), errorRate: 0.75 * SPILT + 0.75 * ACCIDENTAL, car: 1 + (1 - SPILT) / ACCIDENTAL },
  ],
  'Franson with four outputs': [
    (seed) => ({
      source: { tags: tagsOf(fransonOptics({ visibility: 0.9 }), seed) },
      detectors: FOUR,
      framing: TWO_BINS,
    }),
    { visibility: (0.9 * (1 - SPILT)) / (1 + 2 * ACCIDENTAL - SPILT / 2), errorRate: null, car: 1 + 0.5 / ACCIDENTAL },
  ],
  'Franson with two': [
    (seed) => ({
      source: { tags: tagsOf(fransonOptics({ visibility: 0.9, phase: Math.PI }), seed) },
      detectors: TWO,
      framing: TWO_BINS,
    }),
    { visibility: 0.9 * (1 - SPILT), errorRate: null, car: 1 + 0.5 / ACCIDENTAL },
  ],
  'pulsed qubits': [
    (seed) => ({
      source: {
        tags: save(record(stateOptics(noisyPair(0.9, 0.2, Math.PI)), 8000, seed, { pulses: PULSES, pairs: 5e5 })),
      },
      detectors: TWO,
      framing: PULSED,
    }),
    { visibility: 0.9 * 0.8, errorRate: 0.2, car: 4 },
  ],
  'a qubit receiver': [
    (seed) => ({
      source: { tags: tagsOf(qubitOptics({ visibility: 0.9 }), seed) },
      detectors: QUBIT_DETECTORS,
      framing: { window: '2 ns' },
    }),
    { visibility: 0.9, errorRate: 0.05, car: 1 + 1 / ACCIDENTAL },
  ],
  'bases in turn': [
    (seed) => ({
      runs: [
        { tags: tagsOf(toaOptics(), seed), detectors: TOA },
        { tags: tagsOf(fransonOptics({ visibility: 0.9 }), seed + 100), detectors: FOUR },
      ],
      framing: FRAMING,
    }),
    { visibility: 0.9 * (1 - SPILT), errorRate: 0.75 * SPILT + 0.75 * ACCIDENTAL, car: 1 + (1 - SPILT) / ACCIDENTAL },
  ],
};

longExcept(2).each(Object.entries(BENCHES))(
  '%s: the figures are true, and scatter as their errors say',
  async (_, [pipelineOf, truth]) => {
    const all = [];
    for (const seed of seeds(24)) {
      const pipeline = parsePipeline(pipelineOf(seed));
      all.push(qualityOf((await gather(pipeline, { framings: [framingOf(pipeline)], detailed: false })).clicks[0]));
    }
    for (const name of FIGURES) {
      if (truth[name] === null) expect(all[0][name], name).toBeNull();
      else {
        const [values, error] = [all.map((one) => one[name].value), mean(all.map((one) => one[name].standardError))];
        expect(Math.abs(mean(values) - truth[name]) / error, name).toBeLessThan(1);
        // Two dozen seeds give a scatter to 15%.
        expect(sampleStandardDeviation(values) / error, name).toSatisfy((ratio) => ratio > 0.6 && ratio < 1.45);
      }
    }
  },
);

describe('the CAR', () => {
  it('is 1 for unrelated photons', async () => {
    const tags = save(record(timeBinOptics(), 1, 1, { pairs: 100, singles: 1e7 }));
    expectNear((await run({ source: { tags }, framing: FRAMING })).quality.car, 1);
  });

  it('takes the accidentals from beside the peak if the source is not steady', async () => {
    const pulses = { period: 2000, first: 1000, slots: 1, spacing: 0 };
    const tags = save(record(toaOptics(), 20_000, 1, { pairs: 1e6, singles: 5e6, pulses, jitter: 1 }));
    const { quality } = await run({
      source: { tags },
      detectors: TOA,
      framing: { ...FRAMING, binWidth: '250 ps', origin: '900 ps' },
    });
    expectNear(quality.car, 1 + 1e6 / (5e6 ** 2 * 2e-9));
  });
});

describe('the singles', () => {
  const [alice, bob] = clicksOf({ optics: timeBinOptics(), seconds: 0.05, pairs: 1e5, singles: 2e5 }, dice(1));
  const dump = (name, lists) => file(name, FILES.dump(numbered(lists)));

  it('are rates by channel, also where two channels share an outcome', async () => {
    const tags = dump('one.dump', [...alice, ...bob]);
    const { quality, clicks } = await run({
      source: { tags },
      detectors: { alice: { toa: [1, 2] }, bob: { toa: 4 } },
      framing: FRAMING,
    });
    const { duration } = clicks;
    expect(quality.singles).toEqual({
      1: alice[0].length / duration,
      2: alice[1].length / duration,
      4: bob[0].length / duration,
    });
    expect(quality.singlesError[4]).toBe(Math.sqrt(bob[0].length) / duration);
    expect([quality.roles[2], quality.visibility]).toEqual([['alice.toa'], null]);
  });

  it("name the party if two taggers use one number, and are over each tagger's own time", async () => {
    const short = bob.map((times) => times.filter((time) => time < 2e10));
    const { quality } = await run({
      source: { tags: { alice: dump('a.dump', alice), bob: dump('b.dump', short) } },
      detectors: { alice: { toa: 1 }, bob: { toa: 1 } },
      framing: FRAMING,
    });
    expect(Object.keys(quality.singles)).toEqual(['alice.1', 'bob.1']);
    for (const key of ['alice.1', 'bob.1'])
      expectNear({ value: quality.singles[key], standardError: quality.singlesError[key] }, 1e5);
    expectNear(quality.car, 1 + (2.5e4 * (1 - SPILT)) / (1e5 ** 2 * 2e-9));
  });

  it('are over the runs that used a channel', async () => {
    const { quality } = await run(BENCHES['bases in turn'][0](1));
    expect(quality.roles[1]).toEqual(['alice.toa', 'alice.plus']);
    expectNear({ value: quality.singles[1], standardError: quality.singlesError[1] }, 0.75 * SINGLES);
    expectNear({ value: quality.singles[2], standardError: quality.singlesError[2] }, 0.5 * SINGLES);
  });
});

it('a prediction has the quality of its simulation, and a merged campaign that of its runs', LONG, async () => {
  const simulation = async (seed) => {
    await simulatePipeline(parsePipeline(simulated({ duration: 0.2, seed })), file(`${seed}.dump`));
    return file(`${seed}.dump`);
  };
  const { quality: expected } = predict({ framing: FRAMING, model: MODEL });
  const [first, second] = [
    await run({ source: { tags: await simulation(1) }, framing: FRAMING }),
    await run({ source: { tags: await simulation(2) }, framing: FRAMING }),
  ];
  const merged = await run({
    source: { clicks: file('sum.json', JSON.stringify(mergeClicks([first.clicks, second.clicks]))) },
  });
  for (const name of FIGURES) {
    expect(expected[name].standardError).toBeNull();
    for (const { quality } of [first, merged]) expectNear(quality[name], expected[name].value);
    expect(merged.quality[name].standardError / first.quality[name].standardError).toBeCloseTo(Math.SQRT1_2, 1);
  }
  expectNear({ value: first.quality.singles[2], standardError: first.quality.singlesError[2] }, expected.singles[2]);
  expectNear(
    { value: merged.quality.singles['bob.toa'], standardError: merged.quality.singlesError['bob.toa'] },
    expected.singles[4],
  );
});

it('any table of counts gives figures within their range, or none, whatever its scale', () => {
  const { clicks } = predict({ framing: FRAMING, model: MODEL });
  fc.assert(
    fc.property(fc.infiniteStream(fc.constantFrom(0, 0, 0, 1, 1000)), (counts) => {
      const table = mapCounts(clicks, () => counts.next().value);
      const [quality, longer] = [qualityOf(table), qualityOf(scaledClicks(table, 4))];
      for (const [name, least, most] of [
        ['visibility', -1, 1],
        ['errorRate', 0, 1],
        ['car', 0, 1e9],
      ]) {
        expect(longer[name]?.value).toBe(quality[name]?.value);
        if (quality[name])
          expect(quality[name]).toSatisfy(
            ({ value, standardError }) => value >= least && value <= most && standardError > 0,
          );
      }
    }),
  );
  expect(qualityOf(mapCounts(clicks, () => 0))).toEqual({ visibility: null, errorRate: null, car: null });
});

describeWithData('real recordings', () => {
  it('published counts give the ratios of their tables', async () => {
    const path = join(DATA, 'time-bin-counts', 'clicks.json');
    const [counts, quality] = [readJson(path), qualityOf(await readClicks(path))];
    const trace = (name, first) =>
      sum(
        range(4)
          .slice(first)
          .map((k) => counts[name][k][k]),
      );
    const [same, opposite] = [trace('dd11', 1) + trace('dd22', 1), trace('dd12', 1) + trace('dd21', 1)];
    expect(quality.visibility.value).toBeCloseTo((same - opposite) / (same + opposite), 12);
    expect(quality.errorRate.value).toBeCloseTo(1 - trace('cc', 0) / sum(counts.cc.flat()), 12);
  });

  it('two clocks give what NumPy counted', LONG, async () => {
    const folder = join(DATA, 'two-clocks');
    const { pairsByChannel: n, tagsByChannel, offsetMs, driftPpm } = readJson(join(folder, 'expected.json'))['100hz'];
    const { quality } = await run({
      source: { tags: { alice: join(folder, '100hz-alice.txt'), bob: join(folder, '100hz-bob.txt') } },
      detectors: { alice: QUBIT_DETECTORS.alice, bob: QUBIT_DETECTORS.alice },
      framing: { window: '8 ns' },
      calibrate: { offset: `${offsetMs} ms`, drift: `${driftPpm} ppm`, within: '1 us' },
    });
    const [key, test] = [0, 2].map((i) => ({ same: n[i][i] + n[i + 1][i + 1], opposite: n[i][i + 1] + n[i + 1][i] }));
    const [alice, bob] = tagsByChannel.map(([zero, one]) => zero + one);
    expectNear(quality.errorRate, key.opposite / (key.same + key.opposite));
    expectNear(quality.visibility, (test.same - test.opposite) / (test.same + test.opposite));
    expectNear(quality.car, (key.same + key.opposite) / (alice * bob * 8e-9));
    expectNear({ value: quality.singles['bob.2'], standardError: quality.singlesError['bob.2'] }, tagsByChannel[1][1]);
  });
});
