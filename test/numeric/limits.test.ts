import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lowerLimit } from '../../src/core/bounds/intervals.js';
import { EXPONENTS, roundsAtMost } from '../../src/core/bounds/multi-photon.js';
import { divergenceLimit } from '../../src/core/bounds/shares.js';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { chernoffLimits, deviance } from '../../src/core/numeric/poisson.js';
import { LARGEST_EXACT, Random } from '../../src/core/numeric/random.js';

const between = (low, high) => fc.integer({ min: 100 * low, max: 100 * high }).map((power) => 10 ** (power / 100));

it("has stdlib's beta quantile as a Clopper–Pearson limit, for whole and for expected counts", () => {
  fc.assert(
    fc.property(between(-1, 9), between(-3, 9), between(-20, -1), (hits, misses, risk) => {
      const exact = Math.min(hits / (hits + misses), betaQuantile(risk, hits, hits + misses - hits + 1));
      const allowed = 1e-9 * Math.min(exact, 1 - exact + 1e-6);
      expect(Math.abs(lowerLimit(hits, hits + misses, risk) - exact)).toBeLessThan(allowed);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('has ½ as the median of an even distribution, where the continued fraction is slowest', () => {
  for (const hits of [1, 30, 1e4, 1e9]) expect(lowerLimit(hits, 2 * hits - 1, 0.5)).toBeCloseTo(0.5, 12);
});

it('leaves exactly the risk in the binomial tail, however far out', () => {
  const choose = (n, k) => range(k).reduce((product, i) => (product * (n - i)) / (i + 1), 1);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 40 }), fc.nat(40), between(-150, -1), (hits, misses, risk) => {
      const [n, p] = [hits + misses, lowerLimit(hits, hits + misses, risk)];
      const tail = sum(range(misses + 1).map((k) => choose(n, k) * p ** (n - k) * (1 - p) ** k));
      expect(tail / risk).toBeCloseTo(1, 10);
    }),
    { seed: 2 },
  );
});

it("puts Chernoff's limits where the deviance is what the risk allows", () => {
  fc.assert(
    fc.property(between(0, 8), between(-40, -1), (count, risk) => {
      const { low, high } = chernoffLimits(risk);
      expect(count).toSatisfy((own) => low(own) < own && own < high(own));
      for (const limit of [low, high]) expect(deviance(count, limit(count)) / Math.log(risk)).toBeCloseTo(-2, 6);
    }),
    { seed: 3 },
  );
  expect([chernoffLimits(0.01).low(0), chernoffLimits(0.01).high(0)]).toEqual([0, -Math.log(0.01)]);
});

it.each([2, 65, 1025])("keeps within the risk by Agrawal's inequality for %d kinds", (kinds) => {
  const [free, limit] = [kinds - 1, divergenceLimit(kinds, 1, 0.2)];
  expect(Math.exp(free * (1 + Math.log(limit / free)) - limit)).toSatisfy((risk) => risk <= 0.2 && risk > 0.199);
});

it('finds the best of all exponents for the rounds with several photons', () => {
  fc.assert(
    fc.property(between(-2, 12), between(-1, 4), between(-30, -1), (count, odds, risk) => {
      const limits = EXPONENTS.map(
        (exponent) =>
          (exponent * count + Math.log(EXPONENTS.length / risk)) / Math.log1p(-Math.expm1(-exponent) / odds),
      );
      expect(roundsAtMost([{ count, odds }], risk)).toBe(Math.min(...limits));
    }),
    { seed: 4 },
  );
});

it('leaves the generator where it would be after the counts that were skipped', () => {
  const [drawing, skipping, means] = [new Random(1), new Random(1), [0.1, LARGEST_EXACT, 3]];
  for (const mean of means) drawing.poisson(mean);
  skipping.skip(means.length);
  expect(skipping).toEqual(drawing);
});
