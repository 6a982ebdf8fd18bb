import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { leastCosines } from '../../src/core/bounds/angles.js';
import { certify, certifyCoherence } from '../../src/core/bounds/certified.js';
import { pooledBand, pooledFidelity } from '../../src/core/bounds/pooled-coherence.js';
import { pooledEntropy, pooledGuess } from '../../src/core/bounds/pooled-entropy.js';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { Random } from '../../src/core/numeric/random.js';
import { boundState, figures, guessingProbability, vonNeumannEntropy } from '../../src/index.js';
import { dice } from '../helpers/bench.js';
import { UNCHECKED } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { seeds } from '../helpers/outputs.js';

const bins = (d) => seeds(d, 0);
const add = (values) => values.reduce((a, b) => a + b, 0);

/** The means of N key rounds at θ = 0.75, for these populations and link cosines, with 1% of jitter errors and 0.5% of noise. */
function means(weights, cosines, coincidences) {
  const d = weights.length;
  const p = weights.map((weight) => (0.985 * weight) / add(weights));
  const cc = p.map((own, j) =>
    p.map((_, k) => coincidences * ((j === k ? own : Math.abs(j - k) === 1 ? 0.005 / (d - 1) : 0) + 0.005 / d / d)),
  );
  const link = (sign) =>
    bins(d).map((j) =>
      bins(d).map((k) => {
        if (j !== k || k === 0) return 0;
        const block = cc[k][k] + cc[k - 1][k - 1] + cc[k - 1][k] + cc[k][k - 1];
        return (block + sign * 2 * coincidences * Math.sqrt(p[k - 1] * p[k]) * cosines[k - 1]) / 144;
      }),
    );
  return { format: 'timebin-clicks/1', dimension: d, cc, dd11: link(1), dd22: link(1), dd12: link(-1), dd21: link(-1) };
}

const even = (d) => bins(d).map(() => 1);
const steady = (d, cosine = 0.97) => bins(d - 1).map(() => cosine);
const drawn = (expected, seed) => {
  const random = new Random(seed);
  return mapCounts(expected, (mean) => random.poisson(mean));
};
const keyOf = (state) =>
  figures({ ...state, coherences: state.coherences.map(() => 0) }).vonNeumannKey + vonNeumannEntropy(state);

longExcept(0, 1).each(
  [2, 4, 16, 64].flatMap((d) => [
    [d, 1e6, 0.93],
    [d, 1e5, 0.78],
  ]),
)('keeps its share of the estimated key at d = %i and %i coincidences', (d, count, share) => {
  const ratios = seeds(d > 16 ? 3 : 6).map((seed) => {
    const clicks = drawn(means(even(d), steady(d), count), seed);
    return certify(clicks, {}, UNCHECKED, 0.01).vonNeumannKey / keyOf(boundState(clicks));
  });
  expect(add(ratios) / ratios.length).toBeGreaterThan(share);
});

describe.each([
  ['even', (d) => means(even(d), steady(d), 1e6), 0.95],
  [
    'with a ramp of 1 to 5',
    (d) =>
      means(
        bins(d).map((k) => 5 ** (k / (d - 1))),
        steady(d),
        1e6,
      ),
    0.93,
  ],
  [
    'with a bell shape',
    (d) =>
      means(
        bins(d).map((k) => Math.exp(-8 * (k / (d - 1) - 0.5) ** 2)),
        steady(d),
        1e6,
      ),
    0.93,
  ],
  ['with one bad link', (d) => means(even(d), steady(d).with(d / 2, 0.5), 1e6), 0.75],
  [
    'that drifts from a rising to a falling ramp, and from 99% to 93%',
    (d) => {
      const [early, late] = [0, 1].map((i) =>
        means(
          bins(d).map((k) => 1 + (i ? k : d - k) / d),
          steady(d, 0.99 - 0.06 * i),
          5e5,
        ),
      );
      return mapCounts(early, (mean, name, j, k) => mean + late[name][j][k]);
    },
    0.93,
  ],
])('a source %s', (_, source, kept) => {
  it.each([4, 12])('is covered at d = %i, and keeps its key', LONG, (d) => {
    const truth = figures(boundState(source(d)));
    const names = ['vonNeumannKey', 'minEntropyKey', 'distillableEntanglement', 'eof', 'fidelity', 'coherenceSum'];
    for (const scale of [0.03, 1]) {
      const expected = mapCounts(source(d), (mean) => scale * mean);
      const results = seeds(40).map((seed) => certify(drawn(expected, seed), {}, UNCHECKED, 0.2));
      expect(results.filter((own) => names.some((name) => own[name] > truth[name] + 1e-3)).length).toBeLessThanOrEqual(
        8,
      );
      if (scale === 1)
        expect(add(results.map((own) => own.vonNeumannKey)) / 40 / truth.vonNeumannKey).toBeGreaterThan(kept);
    }
  });
});

it('never beats what the same state gives link by link, or its true coherences', LONG, () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 3, max: 14 }),
      fc.constantFrom(0.02, 0.2, 0.6),
      fc.constantFrom(0, 0.2, 2),
      fc.nat(),
      (d, turn, unevenness, seed) => {
        const random = dice(seed);
        const weights = bins(d).map(() => Math.exp(unevenness * random.normal()));
        const p = weights.map((weight) => (0.9 * weight) / add(weights));
        // Gram vectors in a plane, which turn the same way at every link: the worst state for the fidelity.
        const turns = bins(d - 1).map(
          (k) => turn * random.pick([1, random.uniform(), Math.sin((Math.PI * (k + 1)) / d)]),
        );
        const entry = (j, k) => Math.sqrt(p[j] * p[k]) * Math.cos(add(turns.slice(j, k)));
        const state = {
          diagonal: p.map((own, j) => p.map((_, k) => Number(j === k) * own)),
          coherences: turns.map((_, k) => entry(k, k + 1)),
        };
        const roughness = { lag: 1, limit: add(turns.map((_, k) => p[k] + p[k + 1] - 2 * entry(k, k + 1))) };
        const mean = (scores) => add(scores.map((score, k) => score * p[k]));
        const shares = { counted: p, least: mean, most: mean };
        const band = (n) => add(bins(d - n).map((j) => entry(j, j + n)));
        expect(pooledEntropy(shares, [roughness], 1e9)).toBeLessThanOrEqual(vonNeumannEntropy(state) + 1e-6);
        expect(pooledGuess(shares, roughness)).toBeGreaterThanOrEqual(guessingProbability(state) - 1e-9);
        expect(pooledFidelity(shares, roughness)).toBeLessThanOrEqual(
          (band(0) + 2 * add(seeds(d - 1).map(band))) / d + 1e-9,
        );
        for (const n of seeds(d - 1))
          expect(pooledBand(shares, roughness, n)).toBeLessThanOrEqual(Math.abs(band(n)) + 1e-9);
      },
    ),
    { numRuns: 200 },
  );
});

it('tightens the fidelity and the coherence sum, and gives the Schmidt number from the best bound', LONG, () => {
  const [few, clicks] = [8, 64].map((d) => drawn(means(even(d), steady(d), 1e5), 1));
  const [small, large] = [few, clicks].map((counts) => certify(counts, {}, UNCHECKED, 0.01));
  expect(small.fidelity).toBeGreaterThan(0.5);
  const links = (risk) => [{ lag: 1, cosines: leastCosines(clicks, {}, UNCHECKED, risk) }];
  const linkByLink = certifyCoherence(clicks, { links }, UNCHECKED, 0.01);
  expect(large.coherenceSum).toBeGreaterThan(2 * linkByLink.coherenceSum);
  expect(large.distillableEntanglement).toBeGreaterThan(10 * large.eof);
  expect(large.schmidtNumber).toBeGreaterThanOrEqual(2 ** large.distillableEntanglement);
});
