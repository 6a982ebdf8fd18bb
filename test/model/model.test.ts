import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MATRIX_NAMES } from '../../src/core/clicks/clicks.js';
import { jitterProbabilities, LEAST_BIN_PER_JITTER } from '../../src/core/model/jitter.js';
import { matrix, range, sum } from '../../src/core/numeric/arrays.js';
import { normalTail } from '../../src/core/numeric/normal.js';
import { codes, reference } from '../helpers/files.js';
import { predict } from '../helpers/links.js';
import { measure, perfect } from '../helpers/quantum.js';

function expectClose(found, expected, relative) {
  const values = [found].flat(2);
  [expected].flat(2).forEach((value, i) => {
    expect(Math.abs(values[i] - value)).toBeLessThanOrEqual(relative * Math.abs(value));
  });
}

describe('the reference predictions', () => {
  it.each(reference('model').map((one, i) => [i, one]))(
    'case %i',
    (_, { pipeline, events, jitterProbability, clicks, coherences, estimate }) => {
      const result = predict(pipeline);
      for (const name of MATRIX_NAMES) expectClose(result.clicks[name], clicks[name], 1e-9);
      expectClose(result.state.coherences, coherences, 1e-9);
      for (const [name, value] of Object.entries(estimate))
        expectClose(result.estimate[name], value, name === 'vonNeumannKey' ? 1e-4 : 1e-6);
      for (const [name, value] of Object.entries(events ?? {})) expectClose(result.noise.events[name], value, 1e-9);
      if (events) expectClose([result.noise.jitter.alice.early, result.noise.jitter.bob.late], jitterProbability, 1e-9);
      expect(sum(Object.values(result.noise.shares))).toBeCloseTo(1, 12);
      expect(result).toMatchObject({ certified: null, standardError: null, clicks: { duration: 1 } });
    },
  );
});

const share = (min, max) => fc.double({ min, max, noNaN: true });
const parties = fc.record({
  loss: share(0.01, 0.99),
  efficiency: share(0.1, 0.99),
  backgroundRate: share(1, 2e5),
  darkRate: share(1, 2e5),
});

const TERMS = 18;
const FACTORIALS = range(TERMS + 1).map((n) => range(n).reduce((product, i) => product * (i + 1), 1));
const choose = (n, k) => FACTORIALS[n] / FACTORIALS[k] / FACTORIALS[n - k];
const poisson = (mean, n) => (Math.exp(-mean) * mean ** n) / FACTORIALS[n];
const over = (from, to, term) => sum(range(Math.max(0, to - from + 1)).map((i) => term(from + i)));

/** The sums of the paper's appendix, term by term, before it simplifies them. */
function literalEvents(mu, frame, alice, bob) {
  const [sA, sB, eA, eB] = [1 - alice.loss, 1 - bob.loss, alice.efficiency, bob.efficiency];
  const detect = (photons, clicks, efficiency) =>
    clicks > photons ? 0 : choose(photons, clicks) * efficiency ** clicks * (1 - efficiency) ** (photons - clicks);
  // Of n pairs, j reach both parties, k only Alice and l only Bob.
  const bySurvival = (detection) =>
    over(
      0,
      TERMS,
      (n) =>
        poisson(mu, n) *
        over(0, n, (j) =>
          over(0, n - j, (k) =>
            over(
              0,
              n - j - k,
              (l) =>
                choose(n, j) *
                (sA * sB) ** j *
                choose(n - j, k) *
                sA ** k *
                (1 - sA) ** (n - j - k) *
                choose(n - j - k, l) *
                sB ** l *
                (1 - sB) ** (n - j - l) *
                detection(j, k, l),
            ),
          ),
        ),
    );
  const clicks = (j, k, l, [a, b, c, e]) => detect(j, a, eA) * detect(j, b, eB) * detect(k, c, eA) * detect(l, e, eB);
  const onePair = (j, k, l) => (j > 0 ? clicks(j, k, l, [1, 1, 0, 0]) / j : 0);
  const twoPairs = (j, k, l) =>
    (j - 1) * onePair(j, k, l) +
    sum(
      [
        [1, 0, 0, 1],
        [0, 1, 1, 0],
        [0, 0, 1, 1],
      ].map((pattern) => clicks(j, k, l, pattern)),
    );
  const fromSource = (a, b) =>
    over(
      0,
      TERMS,
      (n) =>
        poisson(mu, n) *
        over(0, n, (k) => detect(n, k, sA) * detect(k, a, eA)) *
        over(0, n, (l) => detect(n, l, sB) * detect(l, b, eB)),
    );
  const others = (party, origin) =>
    over(
      0,
      TERMS,
      (m) => poisson(party.backgroundRate * frame, m) * detect(m, Number(origin === 'background'), party.efficiency),
    ) * poisson(party.darkRate * frame, Number(origin === 'dark'));

  const events = { pair: bySurvival(onePair) * others(alice) * others(bob) };
  for (const a of ['source', 'background', 'dark']) {
    for (const b of ['source', 'background', 'dark']) {
      const source =
        a === 'source' && b === 'source'
          ? bySurvival(twoPairs)
          : fromSource(Number(a === 'source'), Number(b === 'source'));
      events[`${a}-${b}`] = source * others(alice, a) * others(bob, b);
    }
  }
  return events;
}

it("equals the paper's literal sums", () => {
  const property = fc.property(share(1e3, 2e5), parties, parties, (pairRate, alice, bob) => {
    const { events } = predict({ framing: { dimension: 4, binSize: 1e-6 }, model: { pairRate, alice, bob } }).noise;
    const literal = literalEvents(pairRate * 4e-6, 4e-6, alice, bob);
    expect(Object.keys(events)).toEqual(Object.keys(literal));
    expectClose(Object.values(events), Object.values(literal), 1e-10);
  });
  fc.assert(property, { numRuns: 20 });
});

/** Simpson's rule for the mean of f over a bin of length 1. */
const meanOverBin = (f) => sum(range(4001).map((i) => f(i / 4000) * (i % 4000 === 0 ? 1 : 2 + 2 * (i % 2)))) / 12_000;

it.each([0.02, 0.1, 0.4, 0.7])(
  "equals the paper's jitter integral at σ/τ = %f, and its bin-centre variant",
  (jitter) => {
    const { early, late } = jitterProbabilities({ jitter, jitterModel: 'uniform' }, 'alice', 1);
    expectClose(
      [early, late],
      [meanOverBin((y) => normalTail(y / jitter)), meanOverBin((y) => normalTail((1 - y) / jitter))],
      1e-9,
    );
    expectClose(jitterProbabilities({ jitter, jitterModel: 'centre' }, 'bob', 1).late, normalTail(0.5 / jitter), 1e-12);
  },
);

it('holds down to the bin size at which 5% of the clicks land beyond a neighbour', () => {
  expect(2 * meanOverBin((y) => normalTail((1 + y) * LEAST_BIN_PER_JITTER))).toSatisfy(
    (beyond) => beyond > 0.0499 && beyond <= 0.05,
  );
  const at = (binSize) =>
    codes(predict({ framing: { dimension: 2, binSize }, model: { pairRate: 1e5, bob: { jitter: '1 ns' } } }));
  expect(at('1.4 ns')).toContain('outside-model');
  expect(at('1.41 ns')).not.toContain('outside-model');
});

it('equals a dense d² × d² calculation, with separate early and late probabilities', () => {
  const spills = fc.record({ early: share(0, 0.2), late: share(0, 0.2) });
  const thetas = fc.record({ alice: share(0.1, 0.9), bob: share(0.1, 0.9) });
  const property = fc.property(
    fc.integer({ min: 2, max: 5 }),
    parties,
    spills,
    spills,
    thetas,
    (d, party, alice, bob, toaProbability) => {
      const { clicks, noise } = predict({
        toaProbability,
        framing: { dimension: d, binSize: 1e-6 },
        model: { pairRate: 1e5, ...party, alice, bob },
      });
      const white = (sum(Object.values(noise.events)) - noise.events.pair) / d ** 2;
      const basis = range(d * d).map((n) => [white, range(d * d).map((i) => [Number(i === n), 0])]);
      const sharp = measure([[noise.events.pair, perfect(d)], ...basis], d, toaProbability);
      const moves = ({ early, late }, from, to) => [early, 1 - early - late, late][to - from + 1] ?? 0;
      for (const name of MATRIX_NAMES) {
        const jittered = matrix(
          d,
          (i, j) =>
            over(0, d - 1, (m) => over(0, d - 1, (n) => moves(alice, m, i) * moves(bob, n, j) * sharp[name][m][n])) /
            ((d + 1) * 1e-6),
        );
        clicks[name].flat().forEach((count, cell) => {
          expect(count).toBeCloseTo(jittered.flat()[cell], 8);
        });
      }
    },
  );
  fc.assert(property, { numRuns: 25 });
});
