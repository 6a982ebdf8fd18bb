import { mean, rootMeanSquare } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { advise } from '../../src/core/compare/advice.js';
import { fitLink } from '../../src/core/compare/fit.js';
import { goodnessOfFit } from '../../src/core/compare/goodness.js';
import { cellsOf, expectedFor } from '../../src/core/compare/observations.js';
import { framingOf } from '../../src/core/config/bench.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { parsePipeline } from '../../src/index.js';
import { linkOf } from '../../src/node/jobs/link.js';
import { measure } from '../../src/node/jobs/measure.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict, run, sampled, simulated, unevenness } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();

function link(model) {
  const pipeline = parsePipeline({ framing: FRAMING, model });
  return linkOf(pipeline, framingOf(pipeline));
}

async function observe(duration, seed) {
  const pipeline = parsePipeline(simulated({ duration, seed }));
  const { clicks } = await measure(pipeline, { framings: [framingOf(pipeline)], detailed: false });
  return { from: 0, to: duration, counts: clicks[0] };
}

describe('p-values under the true model', () => {
  longExcept(0).each([
    [4, 1],
    [4, 1e-3],
    [16, 2e-3],
    [64, 1e-2],
    [2, 3e-4],
  ])('are about uniform at d = %i over %f s', (dimension, duration) => {
    const { clicks } = predict({ framing: { ...FRAMING, dimension }, model: MODEL });
    const expected = cellsOf(clicks).map((rate) => rate * duration);
    const random = new Random(dimension);
    const pValues = range(1000).map(
      () =>
        goodnessOfFit(
          expected.map((count) => random.poisson(count)),
          expected,
        ).pValue,
    );
    expect(unevenness(pValues)).toBeLessThan(1.95);
    expect(pValues.filter((p) => p < 0.01).length).toBeLessThan(22);
  });

  it('reject no more often than they should with a handful of counts', () => {
    const { clicks } = predict({ framing: FRAMING, model: MODEL });
    const random = new Random(1);
    const expected = cellsOf(clicks).map((rate) => rate * 2e-5);
    const pValues = range(2000).map(() => goodnessOfFit(cellsOf(sampled(clicks, 2e-5, random)), expected).pValue);
    expect(pValues.filter((p) => p < 0.05).length).toBeLessThan(130);
  });
});

it(
  'fits to simulated tags recover the parameters within their stated errors, with uniform p-values',
  LONG,
  async () => {
    const start = link({ ...MODEL, pairRate: 3e5, loss: 0.1, jitter: 100e-12, visibility: 0.8 });
    const pulls = { pairRate: [], loss: [], jitter: [], visibility: [] };
    const pValues = [];
    for (const seed of range(150)) {
      const observed = await observe(0.1, seed);
      const fit = fitLink([observed], start, Object.keys(pulls));
      for (const { name, value, standardError } of fit.parameters)
        pulls[name].push((value - MODEL[name]) / standardError);
      pValues.push(goodnessOfFit(cellsOf(observed.counts), cellsOf(expectedFor(observed, fit.link)), fit.used).pValue);
    }
    for (const [name, values] of Object.entries(pulls)) {
      expect(Math.abs(mean(values)), name).toBeLessThan(0.3);
      expect(rootMeanSquare(values), name).toSatisfy((spread) => spread > 0.8 && spread < 1.2);
    }
    expect(unevenness(pValues)).toBeLessThan(1.95);
  },
);

describe('a run beside a model', async () => {
  const { counts: clicks } = await observe(0.3, 1);
  const source = { clicks: file('clicks.json', JSON.stringify(clicks)) };

  it('has predictions and residuals for every figure and matrix', async () => {
    const { comparison, warnings } = await run({ source, model: MODEL });
    expect(comparison).toMatchObject({ fitted: null, predicted: { coincidenceRate: expect.closeTo(142_789.364, 2) } });
    expect([
      Object.keys(comparison.residuals).length,
      Object.keys(comparison.expected).length,
      comparison.pValue > 0.001,
      warnings,
    ]).toEqual([9, 9, true, []]);
    expect(rootMeanSquare(Object.values(comparison.residuals).flat(2))).toBeCloseTo(1, 0);
  });

  it.each([0.5, 2])('rejects a jitter that is off by a factor of %f, and a fit repairs it', LONG, async (factor) => {
    const model = { ...MODEL, jitter: factor * MODEL.jitter };
    const wrong = await run({ source, model });
    expect([wrong.comparison.pValue < 1e-12, codes(wrong)]).toEqual([true, ['model-rejected']]);
    const { comparison } = await run({ source, model, fit: ['jitter'] });
    expect(comparison.pValue).toBeGreaterThan(0.001);
    expect(Math.abs(comparison.fitted.jitter - MODEL.jitter)).toBeLessThan(
      3.5 * comparison.parameters[0].standardError,
    );
    expect(predict({ framing: FRAMING, model: comparison.fitted }).estimate.coincidenceRate).toBeCloseTo(
      comparison.predicted.coincidenceRate,
      3,
    );
  });

  it('compares the shape alone without a duration', LONG, async () => {
    const { comparison } = await run({
      source: { clicks: file('untimed.json', JSON.stringify({ ...clicks, duration: undefined })) },
      model: MODEL,
    });
    expect([comparison.pValue > 0.001, comparison.predicted.coincidenceRate]).toEqual([true, null]);
  });
});

it.each([[['loss', 'efficiency']], [['alice.jitter', 'bob.jitter']]])(
  'says that %j cannot be told apart',
  LONG,
  async (names) => {
    const result = await run(simulated({ duration: 0.1 }, { fit: [...names, 'visibility'] }));
    expect(result.comparison.degenerate).toEqual([names]);
    expect(result.comparison.parameters.map(({ standardError }) => standardError === null)).toEqual([
      true,
      true,
      false,
    ]);
    expect(codes(result)).toContain('degenerate-fit');
  },
);

const CLEAN = { kind: 'continuous', pairRate: 1e5, loss: 0.5, jitter: 1e-12 };

longExcept(0).each([
  ['jitter', { jitter: 100e-12 }],
  ['accidentals', { pairRate: 3e7 }],
  ['background', { backgroundRate: 3e5 }],
  ['visibility', { visibility: 0.9 }],
])('advises that %s limits the key, and its best settings deliver', (cause, change) => {
  const model = { ...CLEAN, ...change };
  const { limits, best, value, minEntropyKeyRate } = advise(
    link({ ...model, duration: 10 }),
    { normalization: 'auto', confidence: 0.99 },
    true,
  );
  expect(limits[0].cause).toBe(cause);
  expect(predict({ framing: FRAMING, model }).estimate.minEntropyKeyRate / minEntropyKeyRate).toBeCloseTo(1, 9);
  const { dimension, binSize, binWidth, pairRate, gain } = best;
  const { estimate, keyLength } = predict({
    framing: { dimension, binSize, binWidth },
    model: { ...model, pairRate, duration: 10 },
  });
  expect([binSize, gain > 1]).toEqual([2e-9, true]);
  expect(keyLength.bits / value / gain).toBeCloseTo(1, 9);
  expect(estimate.minEntropyKeyRate / best.minEntropyKeyRate).toBeCloseTo(1, 9);
});
