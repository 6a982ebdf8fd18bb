import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { leastKappa } from '../../src/core/bounds/key-counts.js';
import { keyScores } from '../../src/core/bounds/key-scores.js';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { minimize, withGradient } from '../../src/core/numeric/minimize.js';
import { Random } from '../../src/core/numeric/random.js';
import { analyzeClicks, mergeClicks, parsePipeline, scanPipeline } from '../../src/index.js';
import { clicksOf, dice, numbered, qubitOptics } from '../helpers/bench.js';
import { reference, scratch } from '../helpers/files.js';
import { failedChecks, QUBIT_DETECTORS, run, runUncompared, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  binaryEntropy,
  FOUR,
  fransonOptics,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  record,
  seeds,
  stateOptics,
  TOA,
  TWO,
  toaOptics,
} from '../helpers/outputs.js';

const CASES = reference('key-length');
const total = (rows) => rows.flat().reduce((a, b) => a + b);
const { save } = laboratory(scratch().file);

longExcept(0, 1, 2, 3, 4, 5, 6).each(CASES.map((one, i) => [i, one]))(
  'matches the reference length (%i)',
  (_, { clicks, bits, leakedBits, pooledEntropy }) => {
    // The reference takes 1.1·N·H(A|B) for the leak, which is the default where counts are many.
    const usual = analyzeClicks(clicks).keyLength.leakedBits;
    expect(Math.sign(usual - leakedBits)).toBe(Number(total(clicks.cc) < 5e5));
    const { keyLength, certified } = analyzeClicks(clicks, { key: { leakedBits } });
    expect(keyLength).toMatchObject({ leakedBits, secrecy: 1e-10, correctness: 1e-15 });
    expect(Math.abs(keyLength.bits - bits)).toBeLessThanOrEqual(0.004 * bits);
    expect(Math.abs(certified.vonNeumannKey + certified.errorCorrection - pooledEntropy)).toBeLessThan(0.02);
  },
);

it.each([
  [4, 0.73],
  [5, 0.905],
])('keeps its share of the asymptotic key at d = 4 (case %i)', (index, share) => {
  const { clicks, leakedBits } = CASES[index];
  const asymptotic = analyzeClicks(CASES[6].clicks).estimate.vonNeumannKey;
  expect(analyzeClicks(clicks, { key: { leakedBits } }).keyLength.bits / total(clicks.cc) / asymptotic).toBeGreaterThan(
    share,
  );
});

describe('step 3 of the proof', () => {
  const power = (matrix, change) => {
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
    return eigenvectorMatrix.mmul(Matrix.diag(realEigenvalues.map(change))).mmul(eigenvectorMatrix.transpose());
  };

  /** W′ = D⁻¹(1 + yΛ_r/s)D⁻¹. */
  function witness(d, y, s, r) {
    const scale = keyScores(d, y, s, r).map((score) => Math.exp(-score / (2 * s)));
    const laplacian = (j, k) =>
      j === k ? Number(j > 0) / r ** 0.5 + Number(j < d - 1) * r ** 0.5 : -Number(Math.abs(j - k) === 1);
    return new Matrix(scale.map((a, j) => scale.map((b, k) => a * b * (Number(j === k) + (y * laplacian(j, k)) / s))));
  }

  /** 2^(−H/s) for the sandwiched Rényi entropy H of the key given a purification, from its definition as a minimum over τ. */
  function byDefinition(state, s) {
    const [d, alpha, vectors] = [state.rows, s / (s - 1), power(state, (p) => Math.sqrt(Math.max(0, p)))];
    const at = (entries) => {
      const logarithm = Matrix.from1DArray(d, d, entries);
      const symmetric = Matrix.add(logarithm, logarithm.transpose()).div(2);
      const norm = power(symmetric, Math.exp).trace() ** (1 / s);
      const overlaps = vectors
        .mmul(power(symmetric, (x) => Math.exp(-x / s)))
        .mmul(vectors)
        .diag();
      return norm * overlaps.reduce((sum, overlap) => sum + overlap ** alpha, 0) ** (1 / alpha);
    };
    const start = power(state, (p) => Math.log(p + 1e-9)).to1DArray();
    return at(
      minimize(
        withGradient((entries) => s * Math.log(at(entries))),
        start,
        1e-12,
        60,
      ),
    );
  }

  const ARMS = fc.constantFrom(1, 1, 0.49, 1.1, 3);
  const grid = [fc.integer({ min: 2, max: 4 }), fc.integer({ min: -16, max: 40 }), fc.integer({ min: 5, max: 40 })];

  it('bounds the entropy of random states, and is tight for the best one', LONG, () => {
    fc.assert(
      fc.property(...grid, ARMS, fc.nat(), (d, i, j, r, seed) => {
        const [y, s, random] = [2 ** (i / 8), 2 ** (j / 4), dice(seed)];
        const operator = witness(d, y, s, r);
        const spread = random.pick([0.05, 0.3, 3]);
        const vectors = new Matrix(seeds(d).map(() => seeds(d).map((k) => Number(k === 1) + spread * random.normal())));
        const [drawn, best] = [vectors.mmul(vectors.transpose()), power(operator, (w) => w ** -s)].map((one) =>
          one.div(one.trace()),
        );
        expect(byDefinition(drawn, s)).toBeLessThanOrEqual(operator.mmul(drawn).trace() + 1e-9);
        // Equality needs the state whose weighted form is that power.
        const saturating = power(operator, (w) => w ** -(s + 1));
        const gap = Math.min(
          ...[best, saturating.div(saturating.trace())].map((one) => operator.mmul(one).trace() - byDefinition(one, s)),
        );
        expect(gap).toBeGreaterThan(-1e-9);
        expect(gap * s).toBeLessThan(0.02);
      }),
      { numRuns: 150 },
    );
  });

  it('has scores whose power has no diagonal entry above 1, in one block or several', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(2, 5, 16, 70),
        fc.integer({ min: -16, max: 111 }),
        fc.integer({ min: 5, max: 90 }),
        ARMS,
        (d, i, j, r) => {
          const s = 2 ** (j / 4);
          expect(Math.max(...power(witness(d, 2 ** (i / 8), s, r), (w) => w ** -s).diag())).toBeLessThan(
            1 + 1e-13 * (s + 2 ** (i / 8)),
          );
        },
      ),
      { numRuns: 40 },
    );
  });
});

it('limits κ even when Eve stops the run at the moment that suits her', () => {
  const [random, kappa, risk] = [new Random(1), 0.001, 0.1];
  const isFooled = () => {
    for (let [tests, against] = [0, 0]; against < 1e10; ) {
      const more = 500 + 0.03 * against;
      [tests, against] = [tests + random.poisson(2 * kappa * more), against + 2 * random.poisson(more / 2)];
      if (leastKappa({ tests, against }, risk) > kappa) return true;
    }
    return false;
  };
  expect(seeds(100).filter(isFooled).length).toBeLessThanOrEqual(100 * risk);
});

it('gives the textbook length at d = 2, as the largest that its inequality allows', () => {
  const { clicks } = CASES[2];
  const { textbookBits, leakedBits } = analyzeClicks(clicks).keyLength;
  const [n, k] = [
    total(clicks.cc),
    ['dd11', 'dd12', 'dd21', 'dd22'].reduce((sum, name) => sum + clicks[name][1][1], 0),
  ];
  const delta = (clicks.dd12[1][1] + clicks.dd21[1][1]) / k;
  const distance = (bits) =>
    Math.min(
      ...seeds(200_000)
        .filter((i) => i > 29_000 && i < 30_000)
        .map((i) => i / 1e6)
        .map(
          (nu) =>
            2 * Math.exp((-n * k * k * nu * nu) / ((n + k) * (k + 1))) +
            0.5 * 2 ** ((bits + leakedBits + 50 - n * (1 - binaryEntropy(delta + nu))) / 2),
        ),
    );
  expect(distance(textbookBits - 5)).toBeLessThan(1e-10);
  expect(distance(textbookBits + 2)).toBeGreaterThan(1e-10);
  expect(analyzeClicks(CASES[4].clicks).keyLength.textbookBits).toBeUndefined();
});

it('follows its settings', () => {
  const { clicks } = CASES[5];
  const at = (key) => analyzeClicks(clicks, { key }).keyLength;
  const usual = at({});
  expect(at({ leakedBits: usual.leakedBits + 1000 }).bits).toBe(usual.bits - 1000);
  expect(at({ correctness: 2 ** -60 }).bits).toBe(usual.bits - 10);
  expect(at({ efficiency: 2.2 }).leakedBits).toBeCloseTo(2 * usual.leakedBits, -1);
  expect(at({ secrecy: 1e-20 }).bits).toBeLessThan(usual.bits - 10_000);
  expect(() => parsePipeline({ key: { efficiency: 0.9 } })).toThrow(/key.efficiency/);
  expect(() => parsePipeline({ key: { efficiency: 1.2, leakedBits: 5 } })).toThrow(/cannot stand beside/);
});

it('says how long a run must be', () => {
  const { clicks } = CASES[6];
  const { timeToKey } = analyzeClicks({ ...clicks, duration: 1 });
  const bits = (share) => analyzeClicks(mapCounts(clicks, (count) => Math.round(count * share))).keyLength.bits;
  expect([bits(0.7 * timeToKey), bits(1.4 * timeToKey) > 0]).toEqual([0, true]);
});

it('grows faster than the sum in a merge, and is shared in a scan', LONG, async () => {
  const [first, second] = await Promise.all([1, 2].map((seed) => runUncompared(simulated({ duration: 0.3, seed }))));
  expect(first.keyLength.bits).toBeGreaterThan(0);
  expect(analyzeClicks(mergeClicks([first.clicks, second.clicks])).keyLength.bits).toBeGreaterThan(
    first.keyLength.bits + second.keyLength.bits,
  );
  expect(analyzeClicks(mergeClicks([first.clicks, first.clicks])).keyLength.bits).toBe(0);

  const pipeline = simulated({ duration: 0.3, seed: 1 });
  const { rows, summary } = await scanPipeline(
    parsePipeline({ ...pipeline, sweep: { over: { dimension: [2, 4, 8, 16] }, maximize: 'keyLength.bits' } }),
  );
  expect(rows[1].keyLength).toEqual((await runUncompared({ ...pipeline, key: { secrecy: 1e-10 / 4 } })).keyLength);
  expect(summary[0].best[0].value).toBe(Math.max(...rows.map(({ keyLength }) => keyLength.bits)));
});

it('is 0 after a failed check, even one that only weakens the rate, and then meets no requirement', LONG, async () => {
  const require = { 'keyLength.bits': { min: 0 } };
  const [good, bad] = await Promise.all(
    [{}, { efficiencies: { 3: 0.4, 6: 0.4 } }].map((faults) =>
      runUncompared(simulated({ duration: 1, ...faults }, { require })),
    ),
  );
  expect(good.requirements).toMatchObject([{ value: good.keyLength.bits, met: true }]);
  expect([failedChecks(bad), bad.certified.vonNeumannKey > 0, bad.keyLength.bits]).toEqual([
    ['output-balance'],
    true,
    0,
  ]);
  expect(bad.requirements).toMatchObject([{ met: false, withheld: true }]);
});

describe('on other benches', () => {
  const pulsed = (phase, detectors) =>
    run({
      source: { tags: save(record(stateOptics(noisyPair(0.96), { phases: [phase, 0] }), 2e5, 1, { pulses: PULSES })) },
      detectors,
      framing: PULSED,
    });
  const qubits = (changes) =>
    save(numbered(clicksOf({ optics: qubitOptics(), seconds: 2, pairs: 1e5, ...changes }, dice(1)).flat()));

  longExcept(1).each([
    ['pulsed qubits', () => pulsed(0, FOUR)],
    ['pulsed qubits at the other extreme', () => pulsed(Math.PI, FOUR)],
    [
      'a qubit receiver',
      () => run({ source: { tags: qubits({}) }, detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }),
    ],
  ])('%s: the key is a little below that of the known state', async (_, result) => {
    const { keyLength, clicks } = await result();
    const most = total(clicks.cc) * (1 - binaryEntropy(0.02)) - keyLength.leakedBits;
    for (const bits of [keyLength.bits, keyLength.textbookBits])
      expect(bits / most).toSatisfy((share) => share > 0.75 && share < 0.97);
  });

  it("thins a qubit receiver's better key detector", LONG, async () => {
    const tags = qubits({
      efficiencies: [
        [1, 0.5, 1, 1],
        [1, 1, 1, 1],
      ],
    });
    const { keyLength, clicks } = await run({
      source: { tags },
      detectors: QUBIT_DETECTORS,
      framing: { window: '1 ns' },
    });
    expect(keyLength.bits).toBeGreaterThan(0);
    expect(keyLength.bits).toBeLessThan(2 * clicks.cc[1][1] * (1 - binaryEntropy(0.02)));
  });

  const framing = { dimension: 4, binSize: '2 ns' };
  const outputs = () => ({ tags: save(record(fransonOptics(), 2e5, 2)), detectors: FOUR });
  it.each([
    [
      /recorded in turn/,
      () => run({ runs: [{ tags: save(record(toaOptics(), 2e5, 1)), detectors: TOA }, outputs()], framing }),
    ],
    [/both outputs/, () => pulsed(Math.PI, TWO)],
    [/no arrival time/, () => run({ runs: [outputs()], framing })],
  ])('there is none, and it says why: %s', LONG, async (reason, result) => {
    const { keyLength, certified } = await result();
    expect([keyLength.bits, keyLength.obstacle, certified.distillableEntanglement > 0.3]).toEqual([
      0,
      expect.stringMatching(reason),
      true,
    ]);
  });
});
