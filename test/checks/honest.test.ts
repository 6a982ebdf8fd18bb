import { describe, expect, it } from 'vitest';
import { FIGURE_NAMES, isCost } from '../../src/core/bounds/figure-names.js';
import { judge } from '../../src/core/checks/check.js';
import { MATRIX_NAMES, outcomesOf } from '../../src/core/clicks/clicks.js';
import { matrixSum, range, recordOf, sum } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { TOA_TSUP } from '../../src/core/setups/toa-tsup.js';
import { analyzeClicks, readClicks, readResult } from '../../src/index.js';
import { resultReport } from '../../src/report/result-report.js';
import { dice, ticking } from '../helpers/bench.js';
import { faultyTags, ORDINARY } from '../helpers/faulty-bench.js';
import { DATA, describeWithData, inProject, scratch } from '../helpers/files.js';
import { KNOWN_BENCHES } from '../helpers/known-benches.js';
import {
  claimed,
  FRAMING,
  failedChecks,
  MODEL,
  predict,
  run,
  runUncompared,
  sampled,
  simulated,
} from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { laboratory } from '../helpers/outputs.js';

const { file } = scratch();
const PULSES = { period: 12_500, first: 1000, slots: 2, spacing: 2000 };
const PULSED = { dimension: 2, binSize: '2 ns', sync: 7, pulsesPerSync: 64 };

/** The bounds of the matrices alone, which trust the optics. */
const trusting = ({ peaks, singles, ...matrices }) => analyzeClicks(matrices).certified;

/** A function that draws counts of the usual link, around the model's matrices and around Gaussian peaks on a flat floor. */
function drawing(coincidences, random) {
  const { clicks } = predict({ framing: FRAMING, model: MODEL });
  const duration = coincidences / matrixSum(clicks.cc);
  const [pairs, tags, shares] = [2e6 * 0.4 ** 2, 2e6 * 0.4 + 2e4 * 0.8 + 500, [0.75, 0.125, 0.125]];
  const [sigma, step] = [30 * Math.SQRT2, 2000 / 64];
  const means = recordOf(MATRIX_NAMES, (name) => {
    const [alice, bob] = outcomesOf(name);
    const arms = (outcome) => (outcome === 0 ? [0] : [0, 1]);
    const paths = arms(alice).flatMap((a) => arms(bob).map((b) => b - a));
    const fringe = (lag) => (lag === 0 && alice > 0 && bob > 0 ? 1 + (alice === bob ? 0.97 : -0.97) : 1);
    const density = (time) =>
      sum(paths.map((lag) => fringe(lag) * Math.exp(-(((time - 2000 * lag) / sigma) ** 2) / 2))) /
      paths.length /
      sigma /
      Math.sqrt(2 * Math.PI);
    const weight = duration * shares[alice] * shares[bob] * step;
    return range(513).map((bar) => weight * (pairs * density((bar - 256) * step) + 1e-12 * tags ** 2));
  });
  return () => {
    const peaks = recordOf(MATRIX_NAMES, (name) => means[name].map((mean) => random.poisson(mean)));
    const singles = recordOf(['alice', 'bob'], () => shares.map((share) => random.poisson(share * tags * duration)));
    return { ...sampled(clicks, duration, random), duration, peaks, singles };
  };
}

describe('an ideal bench', () => {
  it.each([1e3, 1e6, 1e9])('raises no false alarm in 300 runs of %i coincidences', LONG, (coincidences) => {
    const drawn = drawing(coincidences, new Random(coincidences));
    expect(range(300).flatMap(() => failedChecks(judge(TOA_TSUP.assumptions, drawn(), {})))).toEqual([]);
  });

  it('keeps its key at a billion coincidences', () => {
    const clicks = drawing(1e9, new Random(1))();
    expect(analyzeClicks(clicks).certified.vonNeumannKey / trusting(clicks).vonNeumannKey).toBeGreaterThan(0.99);
  });

  it.each([
    ['d = 2', 0.02, { framing: { ...FRAMING, dimension: 2 } }],
    ['d = 4', 0.02, {}],
    ['d = 16', 0.5, { framing: { ...FRAMING, dimension: 16 } }],
    ['narrow bins', 0.05, { framing: { ...FRAMING, binWidth: '250 ps' } }],
    ['many double pairs', 0.02, { model: { ...MODEL, pairRate: 2e7, loss: 0.1 } }],
    [
      'a gate, d = 2',
      0.05,
      { model: { pairRate: 2e6, loss: 0.5, jitter: 30e-12 }, framing: { ...FRAMING, dimension: 2 } },
    ],
    ['a gate, d = 4', 0.05, { model: { pairRate: 2e6, loss: 0.5, jitter: 30e-12 } }],
  ])('keeps 90%% of the key that trusts the optics, with %s', LONG, async (_, duration, changes) => {
    const result = await runUncompared(simulated({ duration }, { toaProbability: 0.5, ...changes }));
    expect(failedChecks(result)).toEqual([]);
    expect(trusting(result.clicks).vonNeumannKey).toBeGreaterThan(0.1);
    expect(result.certified.vonNeumannKey).toBeGreaterThan(0.9 * trusting(result.clicks).vonNeumannKey);
  });
});

describe('ordinary parts', () => {
  longExcept(0).each([0.01, 0.5])('are no failure in %s s, continuous or pulsed', async (seconds) => {
    for (const isPulsed of [false, true]) {
      const pulsed = isPulsed && { pulses: PULSES, extra: [[7, ticking(64 * PULSES.period, seconds)]] };
      const tags = file('ordinary.dump', faultyTags({ ...ORDINARY, visibility: 0.97, seconds, ...pulsed }));
      const result = await run({ source: { tags }, framing: isPulsed ? PULSED : FRAMING });
      expect([failedChecks(result), result.certified.schmidtNumber > 1]).toEqual([[], true]);
      if (seconds > 0.1) expect([result.warnings, result.certified.vonNeumannKey > 0.7]).toEqual([[], true]);
    }
  });

  it('are no failure with heavy jitter, a coarse tick or one slow detector', LONG, async () => {
    for (const bench of [
      { jitter: 500 },
      { tick: 500 },
      { stray: [0, 3e5, 0, 0, 0, 3e5] },
      {
        delays: [
          [0, 90, -120],
          [150, 0, 60],
        ],
      },
    ]) {
      const tags = file('rough.dump', faultyTags({ visibility: 0.97, seconds: 0.1, ...bench }));
      expect(failedChecks(await claimed({ source: { tags }, framing: FRAMING })), JSON.stringify(bench)).toEqual([]);
    }
  });
});

it('a stored file without peaks keeps every bound that it was stored with', async () => {
  const stored = await readResult(inProject('fixtures', 'stored', '1', 'result.json'));
  const { certified, checks } = analyzeClicks(stored.clicks, { confidence: stored.certified.confidence });
  expect(failedChecks({ checks })).toEqual([]);
  const gain = (name) => (isCost(name) ? -1 : 1) * (certified[name] - stored.certified[name]);
  expect(FIGURE_NAMES.filter((name) => gain(name) < -1e-6)).toEqual([]);
});

describeWithData('published matrices', () => {
  it('keep their bounds, with what they cannot test listed beside the verdict', async () => {
    const path = `${DATA}/time-bin-counts/clicks.json`;
    const result = await run({ source: { clicks: path } });
    expect([failedChecks(result), result.certified.schmidtNumber]).toEqual([[], 3]);
    expect(result.certified).toEqual(analyzeClicks(await readClicks(path)).certified);
    expect(resultReport(result).verdicts.at(-1)).toMatchObject({
      question: 'Assumed',
      detail: expect.stringMatching(/interferometer-delay, output-balance, side-peaks, closure/),
    });
  });
});

it('under 1% of honest benches with real detectors fail a check', LONG, async () => {
  const { save } = laboratory(file);
  const kinds = Object.values(KNOWN_BENCHES);
  const failures = [];
  for (const seed of range(300)) {
    const { between, pick } = dice(seed);
    const memory = { deadTime: pick([2e4, 5e4, 2e5]), afterpulsing: pick([0, 0.02]) };
    const pipeline = kinds[seed % kinds.length](save, 10 ** between(3, 4.7), seed, { memory });
    failures.push(...failedChecks(await claimed(pipeline)).map((code) => `seed ${seed}: ${code}`));
  }
  expect(failures).toSatisfy(({ length }) => length < 3);
});
