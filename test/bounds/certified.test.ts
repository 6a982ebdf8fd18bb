import { sampleStandardDeviation } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { coincidenceRate } from '../../src/core/bounds/bootstrap.js';
import { certify, certifyCoherence, trivialBounds } from '../../src/core/bounds/certified.js';
import { fidelityWithin } from '../../src/core/bounds/fidelity.js';
import { FIGURE_NAMES, isCost } from '../../src/core/bounds/figure-names.js';
import { lowerLimit, upperLimit } from '../../src/core/bounds/intervals.js';
import { mapCounts, outcomesOf } from '../../src/core/clicks/clicks.js';
import { filled, matrix, matrixSum, range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { stateWith } from '../../src/core/state/state.js';
import { analyzeClicks, boundState, figures } from '../../src/index.js';
import { MODEL, predict, sampled, THETA, UNCHECKED } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const RUNS = 1000;
/** Low, so that a flaw would show within these runs. */
const CONFIDENCE = 0.9;

/** Expected counts with this many toa–toa coincidences, and their figures. */
function regime(dimension, coincidences, model) {
  const { clicks } = predict({ framing: { dimension, binSize: '2 ns' }, model });
  const expected = mapCounts(clicks, (count) => (count * coincidences) / matrixSum(clicks.cc));
  return { expected, truth: figures(boundState(expected), coincidences) };
}

function overshoots(certified, truth) {
  return FIGURE_NAMES.some(
    (name) => (isCost(name) ? truth[name] - certified[name] : certified[name] - truth[name]) > 1e-9,
  );
}

const REGIMES = [2, 4, 8].flatMap((d) => [1e2, 1e4, 1e6].map((coincidences) => [d, coincidences]));
/** Without visibility or noise the state is Σ|kk⟩⟨kk|/d: separable, and on the very edge of entanglement. */
const STATES = { entangled: MODEL, separable: { kind: 'continuous', pairRate: 1, visibility: 0 } };

describe.each(Object.entries(STATES))('on %s data', (kind, model) => {
  longExcept(0).each(REGIMES)(
    'all certified bounds hold at the stated confidence: d = %i, %i coincidences',
    (d, coincidences) => {
      const { expected, truth } = regime(d, coincidences, model);
      expect(truth.schmidtNumber > 1).toBe(kind === 'entangled');
      const random = new Random(d * coincidences);
      const failures = range(RUNS).filter(() =>
        overshoots(certify(sampled(expected, 1, random), {}, UNCHECKED, 1 - CONFIDENCE), truth),
      );
      expect(failures.length).toBeLessThanOrEqual((1 - CONFIDENCE) * RUNS);
    },
  );
});

it('holds with unequal detectors too', LONG, () => {
  const efficiencies = { alice: [1, 0.4, 0.9], bob: [0.7, 0.5, 1] };
  const { expected, truth } = regime(2, 1e5, MODEL);
  const seen = mapCounts(
    expected,
    (count, name) => count * efficiencies.alice[outcomesOf(name)[0]] * efficiencies.bob[outcomesOf(name)[1]],
  );
  const random = new Random(5);
  const keys = range(RUNS).map(
    () => certify(sampled(seen, 1, random), { efficiencies }, UNCHECKED, 1 - CONFIDENCE).vonNeumannKey,
  );
  expect(keys.filter((key) => key > truth.vonNeumannKey).length).toBeLessThanOrEqual((1 - CONFIDENCE) * RUNS);
  expect(Math.min(...keys)).toBeGreaterThan(0.7 * truth.vonNeumannKey);
});

it('keeps at least 80% of each bound at d = 4, a million coincidences and 97% visibility', LONG, () => {
  const { expected, truth } = regime(4, 1e6, MODEL);
  const random = new Random(1);
  for (const _ of range(20)) {
    const { certified } = analyzeClicks(sampled(expected, 1, random), { toaProbability: THETA });
    for (const name of FIGURE_NAMES)
      expect(isCost(name) ? truth[name] / certified[name] : certified[name] / truth[name], name).toBeGreaterThan(0.8);
  }
});

longExcept(0).each([4, 12])('the bootstrap is seeded, and matches the spread between runs at d = %i', (d) => {
  const { expected } = regime(d, 1e6, MODEL);
  const random = new Random(2);
  const runs = range(120).map(() => sampled(expected, 1, random));
  const estimates = runs.map((clicks) => figures(boundState(clicks), coincidenceRate(clicks)));
  const { standardError } = analyzeClicks(runs[0]);
  for (const name of FIGURE_NAMES.filter((figure) => figure !== 'schmidtNumber')) {
    expect(standardError[name] / sampleStandardDeviation(estimates.map((one) => one[name])), name).toSatisfy(
      (ratio) => ratio > 0.7 && ratio < 1.4,
    );
  }
  expect(analyzeClicks(runs[0]).standardError).toEqual(standardError);
  expect(analyzeClicks(runs[0], { seed: 2 }).standardError).not.toEqual(standardError);
});

it.each([2, 3, 4])('does not trust a bin that it never saw to be empty, at d = %i', (d) => {
  // With a mean of 2 counts, the last bin stays empty in one run of seven. Its phase may be the opposite one.
  const [each, rare] = [1000, 2];
  const cc = matrix(d, (j, k) => (j === k && k < d - 1 ? each : 0));
  const links = () => [{ lag: 1, cosines: range(d - 1).map((k) => (k < d - 2 ? 1 : -1)) }];
  const state = stateWith([...filled(d - 1, 1 / (d - 1)), 0], links());
  const truth = ((d - 1) * Math.sqrt(each) - Math.sqrt(rare)) ** 2 / (d * ((d - 1) * each + rare));
  const highest = [...filled(d - 1, 1 / (d - 1)), rare / ((d - 1) * each)];
  expect(fidelityWithin(state, highest)).toBeCloseTo(truth, 2);
  expect(certifyCoherence({ dimension: d, cc }, { links }, UNCHECKED, 0.01).fidelity).toBeLessThan(truth);
});

it.each([2, 4])('gives the trivial bounds without any counts, at d = %i', (dimension) => {
  const clicks = { dimension, duration: 1, cc: matrix(dimension, () => 0) };
  expect(certify(clicks, {}, UNCHECKED, 0.01)).toEqual(trivialBounds(clicks));
});

it('has exact binomial limits, for tiny and for huge counts', () => {
  expect(upperLimit(0, 10, 0.05)).toBeCloseTo(1 - 0.05 ** 0.1, 12);
  expect(lowerLimit(10, 10, 0.05)).toBeCloseTo(0.05 ** 0.1, 12);
  expect([lowerLimit(0, 0, 0.05), upperLimit(0, 0, 0.05)]).toEqual([0, 1]);
  for (const trials of [1e8, 1e10, 1e12, 1e15]) {
    const sigmas = (upperLimit(0.01 * trials, trials, 0.00135) - 0.01) / Math.sqrt((0.01 * 0.99) / trials);
    expect(sigmas).toSatisfy((value) => value > 2.99 && value < 20);
    expect(upperLimit(0, trials, 0.05) * trials).toBeCloseTo(-Math.log(0.05), 6);
  }
  expect([lowerLimit(2e9, 1e19, 0.05), upperLimit(1e19 - 2e9, 1e19, 0.05)]).toEqual([0, 1]);
});
