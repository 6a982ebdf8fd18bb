// Three published models, written from their formulas. docs/planning.md gives the figures beside ours.
import erfc from '@stdlib/math-base-special-erfc';
import { describe, expect, it } from 'vitest';
import { basisCounts, pairTable } from '../../src/core/clicks/qubits.js';
import { range } from '../../src/core/numeric/arrays.js';
import { parsePipeline, sweepPipeline } from '../../src/index.js';
import { predict, QUBIT_DETECTORS } from '../helpers/links.js';
import { binaryEntropy, FOUR, PULSED } from '../helpers/outputs.js';

/** The coincidences a second in equal bases, and their error rate. */
function sifted(model, window) {
  const table = pairTable(predict({ detectors: QUBIT_DETECTORS, framing: { window }, model }).clicks);
  const [key, test] = [0, 1].map((basis) => basisCounts(table, basis, basis));
  return { rate: key.total + test.total, errorRate: (key.errors + test.errors) / (key.total + test.total) };
}

describe('Neumann et al., Phys. Rev. A 104, 022406 (2021): BBM92 with a continuous pump', () => {
  const [FWHM, DARK, ERRORS] = [100e-12, 1000, 0.01];
  /** Each party has half of the loss. */
  const theirs = (decibels, pairRate, window, unpaired = 1) => {
    const efficiency = 10 ** (-decibels / 20);
    const real = (1 - erfc((Math.sqrt(Math.LN2) * window) / FWHM)) * pairRate * efficiency ** 2;
    const accidental = unpaired * (pairRate * efficiency + DARK) ** 2 * window;
    const [rate, errorRate] = [(real + accidental) / 2, (real * ERRORS + accidental / 2) / (real + accidental)];
    return { rate, errorRate, key: rate * (1 - 2.1 * binaryEntropy(errorRate)) };
  };
  const modelAt = (decibels) => ({
    loss: `${decibels / 2} dB`,
    darkRate: DARK,
    visibility: 1 - 2 * ERRORS,
    jitter: FWHM / Math.sqrt(16 * Math.LN2),
  });

  it.each([
    [20, 1e7, 200e-12],
    [30, 1e8, 100e-12],
    [60, 1e8, 1e-9],
  ])('has our rate and error rate at %i dB', (decibels, pairRate, window) => {
    const [ours, published] = [sifted({ ...modelAt(decibels), pairRate }, window), theirs(decibels, pairRate, window)];
    expect(ours.rate / published.rate).toBeCloseTo(1, 1.7);
    expect(ours.errorRate / published.errorRate).toBeCloseTo(1, 1);
  });

  it.each([20, 30])("gives its best key to 5% at our optimiser's pair rate and window, at %i dB", (decibels) => {
    const sweep = { optimize: ['pairRate', 'window'], maximize: 'vonNeumannKeyRate' };
    const [ours] = sweepPipeline(parsePipeline({ detectors: QUBIT_DETECTORS, model: modelAt(decibels), sweep })).rows;
    const best = range(200)
      .flatMap((i) => range(200).map((j) => [1e8 * 1.015 ** i, 30e-12 * 1.01 ** j]))
      .map((point) => ({ point, ...theirs(decibels, ...point) }))
      .reduce((a, b) => (b.key > a.key ? b : a));
    const there = theirs(decibels, ours.pairRate, ours.window).key;
    expect([ours.status, there / best.key > 0.95]).toEqual(['ok', true]);

    // One term differs: we leave out windows with a further click, and so photons whose partner is seen are never accidental.
    const efficiency = 10 ** (-decibels / 20);
    const quiet = Math.exp(-2 * ours.window * ours.pairRate * (2 * efficiency - efficiency ** 2));
    const { rate, errorRate } = sifted({ ...modelAt(decibels), pairRate: ours.pairRate }, ours.window);
    const amended = theirs(decibels, ours.pairRate, ours.window, (1 - efficiency) ** 2);
    expect(Math.abs(rate / (quiet * amended.rate) - 1)).toBeLessThan(0.005);
    expect(Math.abs(errorRate / amended.errorRate - 1)).toBeLessThan(0.005);
  });
});

describe('Ma, Fung and Lo, Phys. Rev. A 76, 012307 (2007): BBM92 with two thermal modes', () => {
  const theirs = (mu, efficiency, dark, errors) => {
    const lambda = mu / 2;
    const [one, both] = [1 + efficiency * lambda, 1 + (2 * efficiency - efficiency ** 2) * lambda];
    const gain = 1 - (2 * (1 - dark)) / one ** 2 + (1 - dark) ** 2 / both ** 2;
    const right = (2 * (0.5 - errors) * efficiency ** 2 * lambda * (1 + lambda)) / (one ** 2 * both);
    return { gain, errorRate: 0.5 - right / gain };
  };
  const ours = (mu, efficiency, dark, errors) => {
    const [pulseRate, window] = [1e8, 1e-9];
    const model = {
      pulseRate,
      pairRate: mu * pulseRate,
      modes: 2,
      efficiency,
      darkRate: dark / window,
      visibility: 1 - 2 * errors,
    };
    const { rate, errorRate } = sifted(model, window);
    return { gain: (2 * rate) / pulseRate, errorRate };
  };

  it('has an error rate of 4.35% at 0.1 pairs a pulse and low efficiency', () => {
    expect(ours(0.1, 1e-4, 0, 0).errorRate).toBeCloseTo(0.0435, 4);
  });

  it.each([
    [0.1, 1e-3, 0, 0],
    [0.053, 0.0145, 6e-6, 0.015],
    [0.3, 1e-3, 1e-5, 0.03],
  ])('has our gain and error rate at %f pairs a pulse and an efficiency of %f', (...link) => {
    expect(Math.abs(ours(...link).gain / theirs(...link).gain - 1)).toBeLessThan(0.005);
    expect(Math.abs(ours(...link).errorRate / theirs(...link).errorRate - 1)).toBeLessThan(0.03);
  });
});

it.each([0.001, 0.01, 0.1, 0.5])(
  'Takesue and Shimizu, Opt. Commun. 283, 276 (2010): the visibility is 1/(1 + %f)',
  (mu) => {
    const model = { pulseRate: 8e7, pairRate: mu * 8e7, efficiency: 1e-4 };
    const { visibility } = predict({ detectors: FOUR, framing: PULSED, model }).quality;
    expect(visibility.value).toBeCloseTo(1 / (1 + mu), 4);
  },
);
