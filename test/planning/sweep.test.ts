import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FIGURE_NAMES } from '../../src/core/bounds/figure-names.js';
import { bestOf } from '../../src/core/numeric/arrays.js';
import { loadPipeline, sweepPipeline } from '../../src/index.js';
import { inProject, reference } from '../helpers/files.js';
import { FRAMING, MODEL, predict, sweep } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const DIMENSIONS = [2, 4, 6, 8];
const LINK = { jitter: '1 ns', efficiency: 0.9, backgroundRate: 50, darkRate: 50, pairRate: 1e6 };
const bestBin = (model, extra = {}) =>
  sweep({ framing: { dimension: 4 }, model, sweep: { optimize: ['binSize'], ...extra } }).rows[0];

it.each(reference('optima').map((one, i) => [i, one]))(
  'finds reference optimum %i without a starting guess',
  (_, { pipeline, minEntropyKeyRate }) => {
    const [row] = sweep({
      ...pipeline,
      framing: { dimension: pipeline.framing.dimension },
      sweep: { optimize: ['binSize'] },
    }).rows;
    expect(Math.abs(row.minEntropyKeyRate / minEntropyKeyRate - 1)).toBeLessThan(1e-5);
    expect(Math.abs(row.binSize / pipeline.framing.binSize - 1)).toBeLessThan(0.02);
    expect(row.status).toBe('ok');
  },
);

describe("the paper's claims", () => {
  it('its table of maxima', LONG, async () => {
    const [{ maxima }] = sweepPipeline(
      await loadPipeline(inProject('pipelines/paper/maxima-vs-pair-rate.yaml')),
    ).summary;
    expect(Object.fromEntries(maxima.map(({ figure, dimension, at }) => [figure, [dimension, at]]))).toMatchObject({
      minEntropyKeyRate: [2, 1.3e6],
      minEntropyKey: [4, 1e5],
      eof: [4, 1e5],
      binSize: [4, 1e5],
      fidelity: [2, 1e5],
    });
  });

  it('the best dimension falls with loss, and lower dimensions tolerate more', () => {
    const [study] = sweep({
      model: LINK,
      sweep: { over: { dimension: DIMENSIONS, loss: [0, 0.5, 0.9, '80 dB'] }, optimize: ['binSize'] },
    }).summary;
    expect(study.best.map(({ dimension }) => dimension)).toEqual([8, 4, 2, null]);
    expect(study.crossovers).toMatchObject([
      { from: 8, to: 4 },
      { from: 4, to: 2 },
    ]);
    const ends = study.keyEnds.toSorted((a, b) => b.at - a.at);
    expect(ends.map(({ dimension, edge }) => [dimension, edge])).toEqual(DIMENSIONS.map((d) => [d, 'ends']));
  });

  it('lower jitter favours higher dimensions', () => {
    const over = { dimension: DIMENSIONS, jitter: ['1 ps', '100 ps', '1 ns', '5 ns'] };
    const best = sweep({ model: { ...LINK, loss: 0.5 }, sweep: { over, optimize: ['binSize'] } }).summary[0].best.map(
      ({ dimension }) => dimension,
    );
    expect(best).toEqual(best.toSorted((a, b) => b - a));
    expect([best[0], best.at(-1)]).toEqual([8, 2]);
  });

  it.each(readdirSync(inProject('pipelines/paper')))('%s has a key in every study', LONG, async (name) => {
    const { summary, warnings } = sweepPipeline(await loadPipeline(inProject('pipelines/paper', name)));
    expect(warnings).toEqual([]);
    for (const { best } of summary) expect(best.some(({ value }) => value > 0)).toBe(true);
  });
});

it('places a crossover and the end of a key between the points', () => {
  const model = { ...LINK, loss: 0.999, efficiency: 0.7 };
  const [{ crossovers, keyEnds }] = sweep({
    model,
    sweep: { over: { dimension: [2, 4], pairRate: [1e5, 1e6, 1e7] }, optimize: ['binSize'] },
  }).summary;
  const [two, four] = sweep({
    model: { ...model, pairRate: crossovers[0].at },
    sweep: { over: { dimension: [2, 4] }, optimize: ['binSize'] },
  }).rows;
  expect(two.minEntropyKeyRate / four.minEntropyKeyRate).toBeCloseTo(1, 3);
  const end = keyEnds.find(({ dimension }) => dimension === 4).at;
  expect([0.99, 1.01].map((factor) => bestBin({ ...model, pairRate: factor * end }).status)).toEqual(['ok', 'no key']);
});

it('says "no key", and is not drawn to huge bins', () => {
  const row = bestBin({ ...LINK, loss: 0.999, pairRate: 5e6 });
  expect(row.status).toBe('no key');
  expect(row.minEntropyKey).toBeLessThan(0);
  expect(row.binSize).toBeLessThan(1e-7);
});

it('says "at the limit" at the end of the valid range, of a given range, and of non-negative coherences', () => {
  expect(bestBin({ ...LINK, jitter: 0, loss: 0.5 })).toMatchObject({ status: 'at the limit', binSize: 1e-16 });
  expect(bestBin(LINK, { limits: { binSize: { max: '20 ns' } } })).toMatchObject({
    status: 'at the limit',
    binSize: 2e-8,
  });
  const model = { ...LINK, loss: 0.99 };
  const row = bestBin(model, { maximize: 'coincidenceRate' });
  expect(row.status).toBe('at the limit');
  expect(
    Math.min(...predict({ framing: { dimension: 4, binSize: row.binSize }, model }).state.coherences),
  ).toBeGreaterThanOrEqual(0);
});

longExcept(0, 1).each(FIGURE_NAMES.filter((name) => !/guessing|errorCorr|coincidence/.test(name)))(
  'no bin size on a fine grid beats its optimum of %s',
  (maximize) => {
    const model = { ...LINK, loss: 0.9 };
    const { rows } = sweep({
      framing: { dimension: 4 },
      model,
      sweep: { over: { binSize: { from: '2 ns', to: '2 us', steps: 150, scale: 'log' } } },
    });
    expect(bestBin(model, { maximize })[maximize]).toBeGreaterThanOrEqual(
      Math.max(...rows.map((row) => row[maximize])) * (1 - 1e-6),
    );
  },
);

it('optimises dimension, pair rate and bin size or width together', LONG, () => {
  const pairRate = { from: 1e5, to: 1e9, steps: 25, scale: 'log' };
  for (const [base, tunable] of [
    [{ model: { ...LINK, loss: 0.3 } }, 'binSize'],
    [{ model: MODEL, framing: FRAMING }, 'binWidth'],
  ]) {
    const [joint] = sweep({ ...base, sweep: { optimize: ['dimension', 'pairRate', tunable] } }).rows;
    const { rows } = sweep({
      ...base,
      sweep: { over: { dimension: { from: 2, to: 7 }, pairRate }, optimize: [tunable] },
    });
    const top = bestOf(rows, (row) => row.minEntropyKeyRate);
    expect(joint).toMatchObject({ dimension: top.dimension, status: 'ok' });
    expect(joint.minEntropyKeyRate / top.minEntropyKeyRate).toSatisfy((ratio) => ratio >= 1 - 1e-6 && ratio < 1.05);
  }
});

it("sweeps lists, linear and log ranges, and one party's keys", () => {
  const over = {
    'bob.loss': ['10 dB', 0.5],
    visibility: { from: 0.9, to: 1, steps: 3 },
    pairRate: { from: 1e4, to: 1e6, steps: 3, scale: 'log' },
  };
  const { rows, summary } = sweep({ framing: FRAMING, model: MODEL, sweep: { over } });
  expect([rows.length, summary.length]).toEqual([18, 6]);
  const row = rows.find((one) => one['bob.loss'] > 0.8 && one.visibility === 0.95 && one.pairRate === 1e5);
  expect(row).toMatchObject(
    predict({ framing: FRAMING, model: { ...MODEL, visibility: 0.95, pairRate: 1e5, bob: { loss: '10 dB' } } })
      .estimate,
  );
});

it.each([
  ['a loss that each party states', { loss: 0.1 }, { model: { ...LINK, alice: { loss: 0.5 }, bob: { loss: 0.9 } } }],
  ["each party's θ", { toaProbability: 0.6 }, { model: LINK, toaProbability: { alice: 0.5, bob: 0.9 } }],
  ['the spill that its jitter gives', { late: 0.01 }, { model: LINK }],
])('a case keeps %s, though another case sets that key', (_, values, keys) => {
  const pipeline = { framing: { dimension: 4, binSize: '20 ns' }, ...keys };
  const { rows, summary } = sweep({ ...pipeline, sweep: { cases: [values, { darkRate: LINK.darkRate }] } });
  expect(rows[1]).toMatchObject(predict(pipeline).estimate);
  expect([Object.keys(rows[1]), summary.length]).toEqual([Object.keys(rows[0]), 2]);
});
