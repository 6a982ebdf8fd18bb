import { describe, expect, it } from 'vitest';
import { maximizeLikelihood } from '../../src/core/compare/likelihood.js';
import { fitWarnings } from '../../src/core/compare/warnings.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, MODEL, run, runUncompared, simulated } from '../helpers/links.js';
import { FOUR, PULSED } from '../helpers/outputs.js';

const { file } = scratch();

describe('stored counts', async () => {
  const { clicks, certified } = await runUncompared(simulated({ duration: 0.05 }));
  const stored = { source: { clicks: file('clicks.json', JSON.stringify(clicks)) }, toaProbability: 0.75 };
  const { pairRate, ...lacking } = MODEL;

  it.each([
    ['lacks its pair rate', lacking, /model.pairRate/],
    ['predicts nothing', { ...MODEL, loss: 1, backgroundRate: 0, darkRate: 0 }, /no coincidences/],
  ])('keep their bounds beside a model that %s, and cannot be fitted', async (_, model, cause) => {
    const result = await run({ ...stored, model });
    expect([result.comparison, result.certified]).toEqual([undefined, certified]);
    expect(result.warnings).toContainEqual({ code: 'no-comparison', message: expect.stringMatching(cause) });
    await expect(run({ ...stored, model, fit: ['jitter'] })).rejects.toThrow(cause);
  });

  it('show in their singles that a model has too many pairs and too much loss', async () => {
    const model = { ...MODEL, pairRate: 1.44 * pairRate, efficiency: MODEL.efficiency / 1.2 };
    expect(codes(await run({ ...stored, framing: FRAMING, model }))).toEqual(['few-counts', 'model-singles']);
  });
});

it('says when counts of pulsed qubits do not tell the pulse rate', async () => {
  const bench = { detectors: FOUR, framing: PULSED, model: { pairRate: 1e6, loss: 0.5, visibility: 0.96 } };
  const { pulses, ...clicks } = (await runUncompared({ ...bench, source: { simulate: { duration: 0.02 } } })).clicks;
  const codesOf = async (counts) =>
    codes(await run({ ...bench, source: { clicks: file('pulsed.json', JSON.stringify(counts)) } }));
  expect(await codesOf(clicks)).toContain('unknown-pulse-rate');
  expect(await codesOf({ ...clicks, pulses })).not.toContain('unknown-pulse-rate');
});

it.each([
  [5, []],
  [500, ['unconverged-fit']],
])('warns of a search that ends before its optimum, %i steps away', (optimum, expected) => {
  const coordinate = { name: 'pairRate', start: 0, low: 0, high: 1e3, value: (x) => x };
  const { isConverged } = maximizeLikelihood([1e6 * (1 + optimum)], ([x]) => [1e6 * (1 + x)], [coordinate]);
  expect(codes({ warnings: [...fitWarnings({ isConverged, limited: [], degenerate: [] })] })).toEqual(expected);
});
