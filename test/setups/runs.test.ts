import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { analyzeClicks, figures, mergeClicks, parsePipeline, readClicks, writeOutputs } from '../../src/index.js';
import { clicksOf, dice, numbered, timeBinOptics } from '../helpers/bench.js';
import { CASES, codes, describeWithData, scratch } from '../helpers/files.js';
import { initAndRun } from '../helpers/init.js';
import { claimed, failedChecks } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  binaryEntropy,
  FOUR,
  fransonOptics,
  laboratory,
  randomArms,
  record,
  seeds,
  TAU,
  TOA,
  TWO,
  toaOptics,
} from '../helpers/outputs.js';

const { folder, file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 4, binSize: '2 ns' };
const toaRun = (count, seed, changes = {}) => ({
  tags: save(record(toaOptics(), count, seed, { jitter: 3, ...changes })),
  detectors: TOA,
});
const testRun = (optics, count, seed, detectors = FOUR, changes = {}) => ({
  tags: save(record(fransonOptics(optics), count, seed, { jitter: 3, ...changes })),
  detectors,
});
const BENCHES = Number(process.env.FAULTY_BENCHES ?? 30);

describe.each([
  ['both outputs', (optics, seed) => [testRun({ ...optics, phase: seed % 2 ? 0 : Math.PI }, 30_000, seed + 100)]],
  [
    'one output, at two phases and fluxes',
    (optics, seed) =>
      [0, Math.PI].map((phase, i) =>
        testRun({ ...optics, phase }, 40_000 * (1 + i), seed + 100 * (i + 1), TWO, { pairs: 1e5 * (1 + 2 * i) }),
      ),
  ],
])('a run for each basis, with %s', (kind, testRuns) => {
  it('holds its confidence against the known state', LONG, async () => {
    const truth = { fidelity: 0.975, vonNeumannKey: 1 - binaryEntropy(0.025), coincidenceRate: (1e5 * 2) / 3 };
    const results = [];
    for (const seed of seeds(15)) {
      const runs = [toaRun(10_000, seed), ...testRuns({ visibility: 0.95 }, seed)];
      results.push(await claimed({ runs, framing: { ...framing, dimension: 2 }, analysis: { confidence: 0.9 } }));
    }
    for (const name of Object.keys(truth)) {
      expect(results.filter(({ certified }) => certified[name] > truth[name]).length).toBeLessThanOrEqual(2);
      expect(Math.min(...results.map(({ certified }) => certified[name]))).toBeGreaterThan(0.7 * truth[name]);
    }
    expect(results.flatMap(failedChecks)).toEqual([]);
  });

  it('never certifies a separable source, whatever the optics', LONG, async () => {
    let fooled = 0;
    for (const seed of seeds(BENCHES)) {
      const random = dice(3000 + seed);
      const runs = [
        toaRun(5000, seed),
        ...testRuns({ visibility: 0, optics: [randomArms(random), randomArms(random)] }, seed),
      ];
      const { certified, estimate } = await claimed({ runs, framing: { ...framing, dimension: 2 } });
      expect([seed, certified.schmidtNumber, certified.vonNeumannKey > 0]).toEqual([seed, 1, false]);
      fooled += Number(estimate.schmidtNumber > 1);
    }
    // Uneven splitters fake a visibility only between different outputs.
    if (kind === 'both outputs') expect(fooled).toBeGreaterThan(BENCHES / 5);
  });
});

it('calibrates each run by itself, and stores what gives the same bounds again', LONG, async () => {
  const runs = [
    toaRun(20_000, 1, {
      delays: [
        [0, 0],
        [51_000, 0],
      ],
    }),
    testRun({ phase: Math.PI }, 50_000, 2, FOUR, {
      delays: [
        [0, 3000],
        [-9000, 17_000],
      ],
    }),
  ];
  const result = await run({ runs, framing, calibrate: true });
  const delays = result.runs.map(({ calibration }) =>
    calibration.channels.map(({ delay }) => Math.round(delay * 1e11)),
  );
  expect(delays).toEqual([
    [0, 5100],
    [0, 300, -900, 1700],
  ]);
  expect([result.setup, result.warnings]).toEqual(['toa-tsup', []]);
  expect(result.certified.vonNeumannKey).toBeGreaterThan(1.2);
  await writeOutputs(result, folder);
  expect(analyzeClicks(await readClicks(join(folder, 'clicks.json'))).certified).toEqual(result.certified);
});

it('names the run whose delays are wrong', async () => {
  const runs = [
    toaRun(20_000, 1),
    {
      ...testRun({}, 50_000, 2, FOUR, {
        delays: [
          [0, 0],
          [0, 900],
        ],
      }),
      name: 'Tuesday',
    },
  ];
  const result = await run({ runs, framing });
  expect(result.certified.schmidtNumber).toBe(1);
  expect(result.warnings[0].message).toMatch(/^In Tuesday: Alice's plus and Bob's minus have peaks at/);
});

it('never takes one output in one run for a visibility', async () => {
  const result = await run({ runs: [toaRun(20_000, 1), testRun({ phase: Math.PI }, 50_000, 2, TWO)], framing });
  expect([failedChecks(result), result.estimate.schmidtNumber, result.links[0].visibility]).toEqual([
    ['outputs'],
    1,
    null,
  ]);
});

it('charges the bounds for noise that only the toa run has', async () => {
  const test = testRun({}, 50_000, 2);
  const result = await run({ runs: [toaRun(20_000, 1, { dark: 1.5e6 }), test], framing: { ...framing, dimension: 2 } });
  expect(failedChecks(result)).toEqual(['same-source']);
  expect(result.certified.fidelity).toBeLessThan(result.estimate.fidelity - 0.03);
});

it('proves nothing from a longer delay less its accidentals, which the sum leaves out', async () => {
  const runs = [toaRun(5000, 1), testRun({}, 9000, 2), { ...testRun({ delay: 2 * TAU }, 9000, 3), lag: 2 }];
  const { clicks, certified } = await run({ runs, framing });
  const net = mapCounts(clicks.parts[2], (count) => Math.max(0, count - 0.5));
  const analysis = analyzeClicks(mergeClicks(clicks.parts.with(2, { ...net, name: 'Tuesday' })));
  expect([certified.schmidtNumber > 1, analysis.certified.schmidtNumber]).toEqual([true, 1]);
  expect(analysis.warnings[0]).toEqual({ code: 'whole-counts', message: expect.stringMatching(/^In Tuesday: dd11/) });
});

describe('several delays', () => {
  const even = (d, lags) => ({
    diagonal: seeds(d).map((j) => seeds(d).map((k) => Number(j === k) / d)),
    coherences: seeds(d - 1).map(() => 0.97 / d),
    longLinks: lags.map((lag) => ({ lag, coherences: seeds(d - lag).map(() => 0.97 / d) })),
  });
  const long = (seed) => ({ ...testRun({ delay: 4 * TAU }, 2e5, seed), lag: 4 });

  it.each([
    ['toa-tsup', () => [toaRun(1e5, 1)]],
    ['franson', () => []],
  ])('tighten every figure of a %s bench, up to those of the known state', LONG, async (setup, toa) => {
    const runs = [...toa(), testRun({}, 2e5, 2)];
    const [one, two] = await Promise.all(
      [runs, [...runs, long(3)]].map((own) => run({ runs: own, framing: { ...framing, dimension: 16 } })),
    );
    const truth = figures(even(16, [4]));
    expect([two.setup, failedChecks(two)]).toEqual([setup, []]);
    for (const name of ['distillableEntanglement', 'eof', 'fidelity', 'coherenceSum']) {
      expect(two.certified[name]).toBeGreaterThan(1.2 * one.certified[name]);
      expect(two.certified[name]).toBeLessThan(truth[name]);
    }
  });

  it('work with all six detectors, and a wrong lag is named', LONG, async () => {
    const bench = (delay, seed) =>
      save(
        numbered(clicksOf({ optics: timeBinOptics({ delay }), seconds: 1, pairs: 1e5, jitter: 10 }, dice(seed)).flat()),
      );
    const [short, longer] = [bench(TAU, 1), bench(3 * TAU, 2)];
    const at = (lag) => run({ runs: [{ tags: short }, { tags: longer, lag }], framing: { ...framing, dimension: 8 } });
    const [right, wrong] = [await at(3), await at(2)];
    expect([right.warnings, right.state.longLinks[0].lag]).toEqual([[], 3]);
    expect(right.certified.vonNeumannKey).toBeGreaterThan(1.7);
    expect(wrong.certified.schmidtNumber).toBe(1);
    expect(wrong.warnings[0].message).toMatch(/lag × binSize is 4 ns, but each interferometer has a delay of 6 ns/);
  });

  it('are found by init', LONG, async () => {
    const { findings, result } = await initAndRun(
      [toaRun(30_000, 1).tags, long(3).tags, testRun({}, 1e5, 2).tags],
      file,
    );
    expect([findings.setup, findings.certainty, findings.runs.map(({ lag }) => lag)]).toEqual([
      'toa-tsup',
      'sure',
      [1, 4, 1],
    ]);
    expect(result.certified.vonNeumannKey).toBeGreaterThan(2.5);
  });
});

it.each([
  [
    { detectors: { alice: { plus: 1 }, bob: { toa: 2 } } },
    /alice.toa: it is missing.*toa-tsup.*franson.*pulsed-qubits.*qubit-receiver/,
  ],
  [
    { detectors: { alice: { minus: 1 }, bob: { minus: 2 } } },
    /alice.plus: it is missing.*plus and perhaps minus \(franson\)/,
  ],
  [{ runs: [{ tags: 'a', lag: 4 }] }, /runs.0.lag: a delay of 4 bins joins no two bins/],
  [
    {
      runs: [
        { tags: 'a', to: 2 },
        { tags: 'a', from: 1 },
      ],
    },
    /runs.1: it has the same tags as runs.0/,
  ],
  [{ runs: [{ tags: 'a', clicks: 'b' }] }, /runs.0.clicks: it cannot stand beside/],
  [{ runs: [{ tags: 'a', detectors: { alice: { toa: 4 } } }] }, /channel 4 is already/],
  [{ source: { tags: 'a', from: 2, to: 1 } }, /source.to: it is not after source.from/],
  [{ detectors: FOUR, framing: { ...framing, sync: 0 } }, /framing.dimension: pulsed qubits have two bins/],
  [{ detectors: FOUR, toaProbability: 0.5 }, /franson, which has no time-basis \(toa\) detectors/],
])('refuses %j', (pipeline, message) => {
  expect(() => parsePipeline({ framing, ...pipeline })).toThrow(message);
});

describeWithData(
  "another program's runs",
  () => {
    const asRuns = (name, files, calibrate = false) => {
      const at = (own) => join(CASES, 'verdicts', name, own);
      return run({
        ...parse(readFileSync(at('p.yaml'), 'utf8')),
        calibrate,
        runs: files.map((own) => ({ tags: at(own) })),
      });
    };

    longExcept(0).each([false, true])('gap gives a key, with calibrate: %s', async (calibrate) => {
      const result = await asRuns('gap', ['toa.ptu', 'tsup.ptu'], calibrate);
      expect([codes(result), result.clicks.duration < 0.05]).toEqual([[], true]);
      expect(result.certified.vonNeumannKey).toBeGreaterThan(0.9);
    });

    it('one-output gives a visibility of about 0.96', async () => {
      const { links, certified } = await asRuns('one-output', ['phase0.ptu', 'phase180.ptu']);
      // Three dark counts leave an error of 0.01.
      expect(Math.abs(links.reduce((total, { visibility }) => total + visibility / 3, 0) - 0.96)).toBeLessThan(0.03);
      expect(certified.vonNeumannKey).toBeGreaterThan(0.5);
    });
  },
  CASES,
);
