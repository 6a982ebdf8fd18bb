import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { maximizeOnIntegers, maximizeOnLogScale } from '../../src/core/numeric/search.js';

it('a search over whole numbers finds the peak from any guess, in few steps', () => {
  const whole = fc.integer({ min: 1, max: 60_000 });
  fc.assert(
    fc.property(whole, whole, (peak, guess) => {
      let steps = 0;
      const at = (n) => ({ n, step: steps++, score: 1 / (1 + Math.abs(n - peak)) });
      expect(maximizeOnIntegers(at, 1, 65_536, guess).trial.n).toBe(peak);
      expect(steps).toBeLessThan(200);
    }),
  );
});

it('searches find a single peak wherever it is', () => {
  fc.assert(
    fc.property(fc.double({ min: -8.9, max: 2.9, noNaN: true }), fc.integer({ min: 2, max: 127 }), (power, peak) => {
      const { trial } = maximizeOnLogScale((x) => ({ x, score: -(Math.abs(Math.log10(x) - power) ** 1.5) }), 1e-9, 1e3);
      expect(Math.log10(trial.x)).toBeCloseTo(power, 2);
      expect(maximizeOnIntegers((n) => ({ n, score: -Math.abs(n - peak) }), 2, 128)).toMatchObject({
        trial: { n: peak },
        atEnd: false,
      });
    }),
  );
  expect(range(2).map((sign) => maximizeOnLogScale((x) => ({ score: sign ? x : -x }), 1, 10).atEnd)).toEqual([
    true,
    true,
  ]);
});
