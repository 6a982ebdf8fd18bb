import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { rootMeanSquare } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { fitFringe, fringeRefusal, fringeWarnings } from '../../src/core/estimates/fringe.js';
import { Random } from '../../src/core/numeric/random.js';
import { CASES, describeWithData } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';
import { seeds } from '../helpers/outputs.js';

const steps = (count, step, first = 0) => seeds(count, 0).map((i) => first + i * step);

function drawn(settings, seed, { mean = 2000, visibility = 0.9, period = 1.5, phase = seed } = {}) {
  const random = new Random(seed);
  const meanAt = (setting) => mean * (1 + visibility * Math.cos((2 * Math.PI * setting) / period - phase));
  return settings.map((setting) => ({ setting, counts: random.poisson(meanAt(setting)), exposure: 1 }));
}

/** The code of its refusal, or else those of its warnings. */
const faultsOf = (fringe) => fringeRefusal(fringe)?.code ?? fringeWarnings(fringe).map(({ code }) => code);

describeWithData(
  "other people's faults",
  () => {
    const fit = (...path) => {
      const rows = readFileSync(join(CASES, ...path), 'utf8')
        .trim()
        .split('\n')
        .slice(1);
      const cells = rows.map((row) => row.split(/[,\t]/).map(Number));
      return fitFringe(cells.map(([setting, counts]) => ({ setting, counts, exposure: 1 })));
    };

    it('gives no figure for a histogram', () => {
      expect(faultsOf(fit('saved', 'histogram-as-fringe', 'bright.txt'))).toBe('poor-fringe');
    });

    it('gives none for a fifth of a period', () => {
      expect(faultsOf(fit('reported', 'part-of-a-fringe', 'scan.csv'))).toBe('short-scan');
    });

    it('finds the period across a gap', () => {
      const fringe = fit('reported', 'fringe-with-a-gap', 'scan.csv');
      expect(fringe.period).toBeCloseTo(1.5, 3);
      expect(fringe.visibility).toBeCloseTo(0.9, 2);
      expect(faultsOf(fringe)).toEqual([]);
    });
  },
  CASES,
);

describe('a period that is not known', () => {
  it('is found wherever two stretches of a scan lie', () => {
    const scans = fc.record({ gap: fc.integer({ min: 0, max: 40 }), tenths: fc.integer({ min: 8, max: 20 }) });
    fc.assert(
      fc.property(scans, fc.nat(1e6), ({ gap, tenths }, seed) => {
        const period = tenths / 10;
        const fringe = fitFringe(drawn([...steps(15, 0.15), ...steps(15, 0.15, 2.3 + gap)], seed, { period }));
        expect(Math.abs(fringe.period - period)).toBeLessThan(4.5 * fringe.periodError);
        expect(Math.abs(fringe.visibility - 0.9)).toBeLessThan(4.5 * fringe.standardError);
      }),
      { numRuns: 8 },
    );
  });

  it('has an error that covers the aliases across a gap which few counts cannot tell apart', () => {
    const settings = [...steps(8, 0.2), ...steps(8, 0.2, 60)];
    const fits = seeds(6).map((seed) => fitFringe(drawn(settings, seed, { mean: 100 })));
    expect(fits.some(({ period }) => Math.abs(period - 1.5) > 0.02)).toBe(true);
    for (const { period, periodError } of fits) expect(Math.abs(period - 1.5)).toBeLessThan(3.5 * periodError);
  });

  it.each([0.2, 0.35, 0.5, 1, 3])('leaves honest errors, or no figure, over %s of it', LONG, (share) => {
    const settings = steps(21, (1.5 * share) / 20);
    const fits = seeds(150).map((seed) => fitFringe(drawn(settings, seed, { visibility: 0.6 })));
    const given = fits.filter((fringe) => fringe && !fringeRefusal(fringe));
    const misses = given.map(({ visibility, standardError }) => (visibility - 0.6) / standardError);
    expect(misses.filter((miss) => Math.abs(miss) > 3).length).toBeLessThanOrEqual(3);
    if (share < 0.5) return expect(given.filter((fringe) => faultsOf(fringe).length === 0).length).toBeLessThan(15);
    // Half a period around a crest looks like a parabola, which any longer period fits.
    expect(given.length).toBeGreaterThanOrEqual(share < 1 ? 120 : 150);
    expect(rootMeanSquare(misses)).toBeGreaterThan(0.7);
    expect(rootMeanSquare(misses)).toBeLessThan(1.15);
  });
});

describe('the test of goodness', () => {
  it.each([
    [6, 1000],
    [20, 5],
    [40, 1e5],
  ])('finds no fringe in %s points of noise around %s', (points, mean) => {
    const fits = seeds(20).map((seed) => fitFringe(drawn(steps(points, 1), seed, { mean, visibility: 0 })));
    expect(fits.filter((fringe) => fringe && !fringeRefusal(fringe))).toEqual([]);
  });

  it('finds none in rates, or in a source that flickers', () => {
    for (const seed of seeds(20)) {
      const random = new Random(seed);
      const samples = steps(20, 1).map((setting) => ({
        setting,
        counts: Math.round(1e5 * (1 + 0.04 * random.normal())),
        exposure: 1,
      }));
      expect([false, true].map((areRates) => faultsOf(fitFringe(samples, undefined, areRates)))).toEqual([
        'no-fringe',
        'no-fringe',
      ]);
    }
  });

  it('takes a visibility near 0 at known phases for a result', () => {
    const fringe = fitFringe(drawn(steps(12, 0.125), 1, { visibility: 0 }), 1.5);
    expect(faultsOf(fringe)).toEqual([]);
    expect(fringe.visibility).toBeLessThan(3.5 * fringe.standardError);
  });

  it('names a mistyped count, and widens the error', () => {
    const samples = drawn(steps(20, 0.15), 3);
    const [right, wrong] = [samples, samples.with(7, { ...samples[7], counts: samples[7].counts + 2000 })].map((own) =>
      fitFringe(own),
    );
    expect(fringeWarnings(wrong)).toEqual([{ code: 'poor-fringe', message: expect.stringContaining('at 1.05') }]);
    expect(wrong.pValue).toBeLessThan(1e-12);
    expect(wrong.standardError).toBeGreaterThan(3 * right.standardError);
  });

  it.each([10, 300, 1e5])('passes honest fringes with %s counts a point', LONG, (mean) => {
    const fits = seeds(300).map((seed) => fitFringe(drawn(steps(20, 0.15), seed, { mean, visibility: 0.97 })));
    expect(fits.filter((fringe) => faultsOf(fringe).length > 0).length).toBeLessThanOrEqual(3);
    expect(fits.filter(({ pValue }) => pValue < 0.1).length).toBeLessThan(45);
  });
});
