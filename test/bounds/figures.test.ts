import { describe, expect, it } from 'vitest';
import { matrix, range } from '../../src/core/numeric/arrays.js';
import { analyzeClicks, boundState, figures, readClicks, vonNeumannEntropy } from '../../src/index.js';
import { codes, DATA, describeWithData, readJson, reference } from '../helpers/files.js';
import { MODEL, predict } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';

const perfectState = (d) => ({
  diagonal: matrix(d, (j, k) => (j === k ? 1 / d : 0)),
  coherences: range(d - 1).map(() => 1 / d),
});

describe('the reference states', () => {
  it.each(reference('bounds').map((state, i) => [i, state]))('state %i', (_, state) => {
    const found = figures(state);
    for (const name of ['guessingProbability', 'fidelity', 'eof', 'errorCorrection']) {
      expect(Math.abs(found[name] - state[name]), name).toBeLessThan(1e-6);
    }
    expect(found.eof).toBeGreaterThan(state.eofByBands - 1e-6);
    // The references are themselves good to 1e-6.
    expect(state.vonNeumannEntropy - vonNeumannEntropy(state)).toSatisfy((gap) => gap > -1e-6 && gap < 1e-4);
    expect(state.coherenceSum - found.coherenceSum).toSatisfy((gap) => gap > -1e-6 && gap < 1e-3);
  });
});

it.each([2, 3, 5, 16, 100, 1024])('a perfect state of dimension %i gives log₂d bits', (d) => {
  const found = figures(perfectState(d), 10);
  for (const name of ['minEntropyKey', 'vonNeumannKey', 'eof']) expect(found[name], name).toBeCloseTo(Math.log2(d), 6);
  expect(found.fidelity).toBeCloseTo(1, 9);
  expect(found.schmidtNumber).toBe(d);
  expect(found.entanglementRate).toBeCloseTo(10 * Math.log2(d), 5);
});

it('does not round a state of Schmidt number 2 up to 3', () => {
  const diagonal = matrix(4, (j, k) => (j === k && j < 2 ? 0.5 : 0));
  expect(figures({ diagonal, coherences: [0.5, 0, 0] })).toMatchObject({ schmidtNumber: 2, minEntropyKeyRate: null });
});

it('keeps a negative coherence for the fidelity alone', () => {
  expect(figures({ ...perfectState(2), coherences: [-0.5] })).toMatchObject({
    eof: 0,
    schmidtNumber: 1,
    fidelity: expect.closeTo(0, 12),
  });
});

it('falls back at d = 1024, with a note, and still beats the min-entropy', LONG, () => {
  const result = predict({ framing: { dimension: 1024, binSize: '2 ns' }, model: { ...MODEL, pairRate: 1e4 } });
  expect(codes(result)).toEqual(['closed-form-fallback']);
  expect(result.estimate.vonNeumannKey).toBeGreaterThan(result.estimate.minEntropyKey + 0.1);
  expect(Object.values(result.estimate).every(Number.isFinite)).toBe(true);
});

describeWithData('the published counts', () => {
  it('give the published bounds', async () => {
    const clicks = await readClicks(`${DATA}/time-bin-counts/clicks.json`);
    const expected = readJson(`${DATA}/time-bin-counts/expected.json`);
    const { estimate, certified } = analyzeClicks(clicks);
    expect(boundState(clicks).coherences).toEqual(expected.coherences.map((value) => expect.closeTo(value, 8)));
    for (const [name, value] of Object.entries(expected.estimate)) expect(estimate[name], name).toBeCloseTo(value, 5);
    expect([estimate.minEntropyKey.toFixed(4), estimate.vonNeumannKey.toFixed(4), estimate.schmidtNumber]).toEqual([
      '0.1134',
      '0.4492',
      3,
    ]);
    expect(certified.vonNeumannKey).toSatisfy((key) => key > 0.3 && key < estimate.vonNeumannKey);
    expect(certified.vonNeumannKeyRate).toBeNull();
  });
});
