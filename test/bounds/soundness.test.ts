import fc from 'fast-check';
import { expect, it } from 'vitest';
import { certify } from '../../src/core/bounds/certified.js';
import { mapCounts, outcomesOf } from '../../src/core/clicks/clicks.js';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { boundState, figures } from '../../src/index.js';
import { UNCHECKED } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import {
  keyEntropy,
  meanEntanglement,
  measure,
  normalized,
  perfect,
  product,
  trueCoherenceSum,
  trueFidelity,
} from '../helpers/quantum.js';

const SLACK = 1e-7;
const share = (low, high) => fc.double({ min: low, max: high, noNaN: true });
const setups = fc.record({
  d: fc.integer({ min: 2, max: 5 }),
  rank: fc.integer({ min: 1, max: 6 }),
  seed: fc.nat(),
  noise: fc.constantFrom(0, 1e-3, 0.03, 0.1, 0.3, 3),
  phases: fc.constantFrom(0, 0.1, 0.6, 3),
  unevenness: fc.constantFrom(0, 0.2, 1.5),
  toaProbability: fc.record({ alice: share(0.1, 0.9), bob: share(0.1, 0.9) }),
  efficiencies: fc.record({
    alice: fc.array(share(0.3, 1), { minLength: 3, maxLength: 3 }),
    bob: fc.array(share(0.3, 1), { minLength: 3, maxLength: 3 }),
  }),
  normalization: fc.constantFrom('basis', 'visibility'),
});

function mixture(rank, random, vector) {
  const weights = range(rank).map(() => random.exponential());
  return weights.map((weight) => [weight / sum(weights), normalized(vector())]);
}

/** Anything from nearly perfect to wholly random, with uneven amplitudes and complex phases. */
function anyState({ d, rank, seed, noise, phases, unevenness }) {
  const random = new Random(seed);
  return mixture(rank, random, () =>
    perfect(d).map(([ideal]) => {
      const [size, phase] = [ideal * Math.exp(unevenness * random.normal()), phases * random.normal()];
      return [
        size * Math.cos(phase) + (noise * random.normal()) / d,
        size * Math.sin(phase) + (noise * random.normal()) / d,
      ];
    }),
  );
}

/** Products of two like vectors come closest to passing for entangled. */
function separableState({ d, rank, seed, noise, unevenness }) {
  const random = new Random(seed);
  return mixture(4 * rank, random, () => {
    const alice = range(d).map(() => [0, 1].map(() => random.normal() * Math.exp(2 * unevenness * random.normal())));
    return product(
      alice,
      alice.map(([re, im]) => [re + noise * random.normal(), -im]),
    );
  });
}

/** The plain bounds, and the certified ones for a great many coincidences. */
function boundsOf(state, setup) {
  const { d, toaProbability, efficiencies } = setup;
  const clicks = mapCounts(measure(state, d, toaProbability), (probability, name) => {
    const [alice, bob] = outcomesOf(name);
    return 1e8 * probability * efficiencies.alice[alice] * efficiencies.bob[bob];
  });
  return [figures(boundState(clicks, setup)), certify({ ...clicks, dimension: d }, setup, UNCHECKED, 0.1)];
}

it('never exceeds the true fidelity, coherence sum, S(A|E) or entanglement', LONG, () => {
  let keyed = 0;
  const property = fc.property(setups, (setup) => {
    const state = anyState(setup);
    const truth = {
      fidelity: trueFidelity(state, setup.d),
      coherenceSum: trueCoherenceSum(state, setup.d),
      eof: meanEntanglement(state, setup.d),
    };
    const entropy = keyEntropy(state, setup.d);
    for (const found of boundsOf(state, setup)) {
      for (const [name, value] of Object.entries(truth)) expect(found[name], name).toBeLessThanOrEqual(value + SLACK);
      expect(found.vonNeumannKey + found.errorCorrection).toBeLessThanOrEqual(entropy + SLACK);
      expect(found.minEntropyKey).toBeLessThanOrEqual(found.vonNeumannKey);
      if (found.vonNeumannKey > 0.5) keyed++;
    }
  });
  fc.assert(property, { numRuns: 500 });
  expect(keyed).toBeGreaterThan(100);
});

it('finds no entanglement and no key in a separable state', LONG, () => {
  const property = fc.property(setups, (setup) => {
    for (const found of boundsOf(separableState(setup), setup)) {
      expect(found).toMatchObject({ eof: 0, schmidtNumber: 1 });
      expect(found.vonNeumannKey).toBeLessThanOrEqual(0);
    }
  });
  fc.assert(property, { numRuns: 400 });
});

it('gives log₂d bits for the perfect state, whatever the apparatus', () => {
  const property = fc.property(setups, (setup) => {
    const [found] = boundsOf([[1, perfect(setup.d)]], setup);
    for (const name of ['minEntropyKey', 'vonNeumannKey', 'eof'])
      expect(found[name]).toBeCloseTo(Math.log2(setup.d), 6);
  });
  fc.assert(property);
});
