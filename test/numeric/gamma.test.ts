import fc from 'fast-check';
import { expect, it } from 'vitest';
import { upperGamma } from '../../src/core/numeric/gamma.js';

// From SciPy's gammaincc.
it.each([
  [0.25, 0.01, 0.6518135472395157],
  [0.5, 2, 0.04550026389635857],
  [2.5, 30, 1.2154569777183007e-11],
  [37.3, 38, 0.4331204027725577],
  [1000, 1000, 0.4957947558197845],
  [1000, 968, 0.8443168475004447],
  [1000, 1190, 6.9147791501144e-9],
  [5000.5, 5001.6, 0.49191472091946525],
  [100000.0, 100300, 0.17136368874879243],
  [999999, 998000, 0.9772499311213402],
  [4700000.0, 4706503, 0.0013570878000314951],
])('gives Q(%f, %f)', (shape, x, expected) => {
  expect(upperGamma(x, shape) / expected).toBeCloseTo(1, 6);
});

it('is the chance of fewer Poisson counts than the shape', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 3000 }),
    fc.double({ min: 0.7, max: 1.3, noNaN: true }),
    (shape, ratio) => {
      let [logTerm, chance] = [-shape * ratio, 0];
      for (let count = 0; count < shape; logTerm += Math.log((shape * ratio) / ++count)) chance += Math.exp(logTerm);
      expect(upperGamma(shape * ratio, shape)).toBeCloseTo(chance, 8);
    },
  );
  fc.assert(property);
});
