import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bestHamiltonian, entropyCeiling } from '../../src/core/bounds/gibbs.js';
import { sum } from '../../src/core/numeric/arrays.js';

const share = (min) => fc.integer({ min, max: 1000 }).map((n) => n / 1000);

function ceilings(weights, cosines) {
  const q = weights.map((weight) => weight / sum(weights));
  const couplings = q.slice(1).map((_, from) => [{ from, to: from + 1, cosine: cosines[from] }]);
  return [false, true].map((isSmall) => entropyCeiling(bestHamiltonian(q, couplings, isSmall), q, couplings));
}

const populations = fc.array(share(200), { minLength: 2, maxLength: 8 });

it('reaches the same ceiling by the way for a few sites', () => {
  const cosines = fc.array(fc.oneof(share(50), fc.constant(1)), { minLength: 7, maxLength: 7 });
  fc.assert(
    fc.property(populations, cosines, (weights, links) => {
      const [general, small] = ceilings(weights, links);
      expect(Math.abs(small - general)).toBeLessThan(1e-7);
    }),
    { numRuns: 60 },
  );
});

it('leaves a pure state no entropy, and never less', () => {
  fc.assert(
    fc.property(populations, (weights) => {
      const [, small] = ceilings(weights, new Array(7).fill(1));
      expect(small).toBeGreaterThanOrEqual(0);
      expect(small).toBeLessThan(1e-7);
    }),
    { numRuns: 40 },
  );
});
