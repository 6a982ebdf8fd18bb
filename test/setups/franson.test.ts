import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  analyzeClicks,
  figures,
  mergeClicks,
  parsePipeline,
  readClicks,
  scanPipeline,
  writeOutputs,
} from '../../src/index.js';
import { resultReport } from '../../src/report/result-report.js';
import { dice, FILES, onClock } from '../helpers/bench.js';
import { CASES, codes, describeWithData, scratch } from '../helpers/files.js';
import { initAndRun, rolesOf } from '../helpers/init.js';
import { claimed, failedChecks, statusOf } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  arms,
  binaryEntropy,
  FOUR,
  fransonOptics,
  laboratory,
  randomArms,
  randomSeparable,
  record,
  seeds,
  stateOptics,
  TAU,
  TWO,
} from '../helpers/outputs.js';

const { folder, file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 4, binSize: '2 ns', binWidth: '500 ps' };
const analyse = (channels, detectors, changes = {}) =>
  run({ source: { tags: save(channels) }, detectors, framing, ...changes });
const BENCHES = Number(process.env.FAULTY_BENCHES ?? 60);

/** The figures of the even state without errors whose links all have one cosine. */
const exact = (d, cosine) =>
  figures({
    diagonal: seeds(d).map((j) => seeds(d).map((k) => Number(j === k) / d)),
    coherences: seeds(d - 1).map(() => cosine / d),
  });

it('certifies about 2 ebit at d = 8 from 500,000 pairs, and says why there is no key', LONG, async () => {
  const channels = record(fransonOptics(), 5e5, 1, { singles: 3e5, dark: 500 });
  const result = await analyse(channels, FOUR, { framing: { dimension: 8, binSize: '2 ns', binWidth: '250 ps' } });
  const { setup, certified, estimate } = result;
  expect(setup).toBe('franson');
  expect(certified.distillableEntanglement).toBeGreaterThan(1.9);
  expect(certified.distillableEntanglement).toBeLessThan(exact(8, 0.97).distillableEntanglement);
  expect(certified.schmidtNumber).toBe(6);
  for (const own of [certified, estimate])
    expect([own.vonNeumannKey, own.minEntropyKeyRate, own.guessingProbability]).toEqual([0, 0, 1]);
  expect(result.warnings).toEqual([]);

  await writeOutputs(result, folder);
  expect(analyzeClicks(await readClicks(join(folder, 'clicks.json'))).certified).toEqual(certified);
});

it('counts the overlaps as their definition says, on any number of threads', LONG, async () => {
  const channels = record(fransonOptics(), 3000, 2, { pairs: 5e7 });
  const source = { tags: save(channels) };
  const pipeline = { source, detectors: FOUR, framing: { dimension: 5, binSize: '2 ns', binWidth: '1.5 ns' } };
  const { overlaps } = (await run(pipeline)).clicks;
  const [alice, bob] = [channels[1][1], channels[2][1]].map((times) =>
    times.filter((time) => time >= 0).map(Math.floor),
  );
  const weight = (m) =>
    alice.reduce((total, a) => bob.reduce((own, b) => own + Math.max(0, 1500 - Math.abs(b - a - m * TAU)), total), 0) /
    1500;
  expect(overlaps.dd21).toEqual(seeds(11, -5).map(weight));

  const long = {
    ...pipeline,
    source: { tags: save(record(fransonOptics(), 1e5, 2, { pairs: 2e7 })), reorderWindow: '1 us' },
  };
  const [one, three] = await Promise.all([1, 3].map((threads) => run(long, { threads, recordsPerThread: 1000 })));
  expect(three.clicks).toEqual(one.clicks);
});

describe.each([
  ['four detectors', FOUR, 0],
  ['two detectors', TWO, Math.PI],
])('with %s', (_, detectors, phase) => {
  it.each([2, 6])('holds its confidence against the known state at d = %i', LONG, async (dimension) => {
    const truth =
      dimension === 2 ? { fidelity: 0.975, distillableEntanglement: 1 - binaryEntropy(0.025) } : exact(dimension, 0.95);
    const results = [];
    for (const seed of seeds(20)) {
      const channels = record(fransonOptics({ visibility: 0.95, phase }), 30_000, seed, { jitter: 5 });
      results.push(
        await analyse(channels, detectors, { framing: { ...framing, dimension }, analysis: { confidence: 0.9 } }),
      );
    }
    for (const name of ['fidelity', 'distillableEntanglement']) {
      expect(results.filter(({ certified }) => certified[name] > truth[name]).length).toBeLessThanOrEqual(2);
      expect(Math.min(...results.map(({ certified }) => certified[name]))).toBeGreaterThan(0.55 * truth[name]);
      const misses = results.map(({ estimate, standardError }) => (estimate[name] - truth[name]) / standardError[name]);
      expect(misses.filter((miss) => Math.abs(miss) > 3).length).toBeLessThanOrEqual(2);
    }
    expect(results.flatMap(failedChecks)).toEqual([]);
  });

  it('never certifies a separable source, whatever the optics', LONG, async () => {
    let tempting = 0;
    for (const seed of seeds(BENCHES)) {
      const random = dice(1000 + seed);
      const settings = { optics: [randomArms(random), randomArms(random)] };
      const [errors, reach] = [random.pick([0, 0.02, 0.3]), random.pick([1, 2])];
      const error = ({ uniform, pick }) => (uniform() < errors ? pick([-1, 1]) * reach * TAU : 0);
      const optics =
        seed % 3
          ? fransonOptics({ ...settings, visibility: 0, error })
          : stateOptics(randomSeparable(random, random.pick([2, 3, 5])), {
              ...settings,
              phases: [random.pick([0, phase]), 0],
            });
      const channels = record(optics, 30_000, seed, { dark: random.pick([0, 1e5]) });
      const { certified, links } = await claimed({
        source: { tags: save(channels) },
        detectors,
        framing: { ...framing, dimension: random.pick([2, 4]) },
      });
      expect([seed, certified.schmidtNumber, certified.distillableEntanglement]).toEqual([seed, 1, 0]);
      tempting += Number(links[0].visibility > 0.3);
    }
    expect(tempting).toBeGreaterThan(BENCHES / 20);
  });

  it('is found by init, with odd ticks and delays, and then certified', LONG, async () => {
    const delays = [
      [0, 7300],
      [131_000, 118_500],
    ];
    const channels = record(fransonOptics({ phase }), 60_000, 5, { delays, singles: 2e5 }).filter(
      ([channel]) => detectors === FOUR || channel % 2,
    );
    const { findings, result } = await initAndRun([file('bench.ptu', FILES.t2(channels, 25))], file);
    expect([findings.setup, findings.framing.binSize, rolesOf(findings)]).toEqual(['franson', 2e-9, detectors]);
    expect(result.certified.schmidtNumber).toBeGreaterThanOrEqual(3);
  });

  it('calibrates two free-running taggers', LONG, async () => {
    const channels = record(fransonOptics({ phase }), 2e5, 6, { singles: 2e5 });
    const bob = channels
      .slice(2)
      .map(([channel, times]) => [channel, onClock([times], { offset: 3e10, drift: 2e-5 })[0]]);
    const source = { tags: { alice: save(channels.slice(0, 2)), bob: save(bob) } };
    const { certified, calibration } = await run({ source, detectors, framing, calibrate: true });
    expect(calibration.clock.drift).toBeCloseTo(2e-5, 8);
    expect(certified.distillableEntanglement).toBeGreaterThan(1.2);
  });
});

it('loses little to uneven splitters, arms and detectors', async () => {
  const optics = [
    arms({ first: 0.45, longLoss: 0.1, efficiencies: [1, 0.5] }),
    arms({ second: 0.53, efficiencies: [0.7, 1] }),
  ];
  const result = await analyse(record(fransonOptics({ optics }), 2e5, 3), FOUR);
  expect(failedChecks(result)).toEqual([]);
  expect(result.certified.distillableEntanglement).toBeGreaterThan(0.8 * exact(4, 0.97).distillableEntanglement);
  expect(result.certified.distillableEntanglement).toBeLessThan(exact(4, 0.97).distillableEntanglement);
});

longExcept(0).each([
  [
    'a binSize of twice the delay',
    { framing: { dimension: 4, binSize: '4 ns' } },
    /peaks at .* belong at -4 ns, 0 and 4 ns/,
  ],
  [
    'a delay of one bin',
    { detectors: { ...FOUR, bob: { plus: { channel: 3, delay: '2 ns' }, minus: 4 } } },
    /Bob's plus have peaks at/,
  ],
  [
    'a delay far off',
    { detectors: { ...FOUR, bob: { plus: 3, minus: { channel: 4, delay: '1 us' } } } },
    /Bob's minus have no peak/,
  ],
])('names %s, and certifies nothing', async (_, changes, message) => {
  const result = await analyse(record(fransonOptics(), 1e5, 4, { singles: 5e5 }), FOUR, changes);
  expect(failedChecks(result)).toEqual(['peak-positions']);
  expect(result.warnings[0].message).toMatch(message);
  expect(result.certified.schmidtNumber).toBe(1);
});

it.each([
  ['four', FOUR],
  ['two', TWO],
])('fails the fringe check without interference, on %s detectors, and its methods say so', async (_, detectors) => {
  const result = await analyse(record(fransonOptics({ visibility: 0 }), 50_000, 1), detectors);
  expect([failedChecks(result), codes(result)]).toEqual([['fringe'], ['no-interference']]);
  const methods = resultReport(result).sections.find(({ files }) => files).files['timebin-methods.txt'];
  expect(methods.match(/[^.]*\bdark\b[^.]*/g)).toEqual([expect.stringMatching(/The data contradict the assumption/)]);
});

it('asks for the dark fringe when two detectors show the bright one, and merges the two', LONG, async () => {
  const [bright, dark] = await Promise.all(
    [0, Math.PI].map((phase, seed) => analyse(record(fransonOptics({ phase }), 50_000, seed), TWO)),
  );
  expect([bright.certified.schmidtNumber, codes(bright)]).toEqual([1, ['bright-fringe']]);
  expect(['fringe', 'single-photon-interference'].map((name) => statusOf(dark, name))).toEqual(['assumed', 'assumed']);
  const both = analyzeClicks(mergeClicks([bright.clicks, dark.clicks]));
  expect([statusOf(both, 'fringe'), both.runs.map(({ isDarkest }) => isDarkest)]).toEqual(['passed', [false, true]]);
  expect(both.certified.fidelity).toBeLessThan(dark.certified.fidelity);
  expect(both.certified.fidelity).toBeGreaterThan(0.98 * dark.certified.fidelity);
  expect(failedChecks(analyzeClicks(mergeClicks([dark.clicks, dark.clicks])))).toEqual(['repeated-run']);
});

it('scans by distillable entanglement, with each row as run would give it at its share of the risk', LONG, async () => {
  const pipeline = { source: { tags: save(record(fransonOptics(), 1e5, 7)) }, detectors: FOUR, framing };
  const { rows } = await scanPipeline(
    parsePipeline({ ...pipeline, sweep: { over: { dimension: [2, 4, 16], binWidth: ['500 ps', '1 ns'] } } }),
  );
  expect(rows.map(({ maximize, status }) => `${maximize} ${status}`)).toEqual(
    new Array(6).fill('distillableEntanglementRate ok'),
  );
  const { certified } = await run({ ...pipeline, analysis: { confidence: 1 - 0.01 / 6 } });
  expect(rows.find(({ dimension, binWidth }) => dimension === 4 && binWidth === 5e-10).certified).toEqual(certified);
});

describeWithData(
  "another program's Franson files",
  () => {
    longExcept(1).each([
      ['four', { alice: { plus: 2, minus: 3 }, bob: { plus: 5, minus: 6 } }, 4],
      ['two', { alice: { plus: 2 }, bob: { plus: 5 } }, 1],
    ])('%s.ptu is recognised, with a delay of 2 ns', async (name, roles, schmidtNumber) => {
      const { findings, result } = await initAndRun([join(CASES, 'calibration', 'franson', `${name}.ptu`)], file);
      expect([findings.setup, findings.certainty, findings.framing.binSize, rolesOf(findings)]).toEqual([
        'franson',
        'sure',
        2e-9,
        roles,
      ]);
      expect(result.certified.schmidtNumber).toBe(schmidtNumber);
    });
  },
  CASES,
);
