import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tableMatrices } from '../../src/core/clicks/qubits.js';
import { matrix, range, sum } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { readCounts } from '../../src/core/setups/table.js';
import { analyzeClicks, mergeClicks, parsePipeline, scanPipeline, writeOutputs } from '../../src/index.js';
import { clicksOf, dice, FILES, numbered, qubitOptics } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { QUBIT_DETECTORS, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { binaryEntropy } from '../helpers/outputs.js';

const { file } = scratch();
const PIPELINE = { detectors: QUBIT_DETECTORS, framing: { window: '4 ns' } };

function measured(bench, changes = {}, seed = 1) {
  const clicks = clicksOf({ seconds: 0.2, pairs: 1e5, singles: 2e5, jitter: 300, ...bench }, dice(seed));
  return run({ source: { tags: file('run.dump', FILES.dump(numbered(clicks.flat()))) }, ...PIPELINE, ...changes });
}

/** Poisson counts for a state with Bloch vectors `alice`, `bob` and correlations `joint`, each over the axes z and x. */
function countsOf({ alice, bob, joint }, efficiencies, pairs, random, dark = 0) {
  const sign = (detector) => (detector % 2 ? -1 : 1);
  const chance = (a, b) =>
    (1 + sign(a) * alice[a >> 1] + sign(b) * bob[b >> 1] + sign(a) * sign(b) * joint[a >> 1][b >> 1]) / 16;
  const table = matrix(4, (a, b) => random.poisson(pairs * chance(a, b) * efficiencies.alice[a] * efficiencies.bob[b]));
  const singles = (bloch, own) =>
    own.map((share, i) => random.poisson(pairs * (share * (1 + sign(i) * bloch[i >> 1]) + dark)));
  return {
    format: 'timebin-clicks/1',
    dimension: 2,
    window: 4e-9,
    duration: 1,
    singles: { alice: singles(alice, efficiencies.alice), bob: singles(bob, efficiencies.bob) },
    ...tableMatrices(table),
  };
}
const bellDiagonal = (z, x) => ({
  alice: [0, 0],
  bob: [0, 0],
  joint: [
    [z, 0],
    [0, x],
  ],
});
const efficiencyLists = fc.array(fc.double({ min: 0.1, max: 1, noNaN: true }), { minLength: 4, maxLength: 4 });
const anyEfficiencies = fc.record({ alice: efficiencyLists, bob: efficiencyLists });

describe('the figures', () => {
  it('are those of the state', async () => {
    const { setup, estimate, certified, standardError, clicks, warnings } = await measured({
      optics: qubitOptics({ visibility: 0.94 }),
    });
    expect([setup, certified.schmidtNumber, warnings]).toEqual(['qubit-receiver', 2, []]);
    expect(clicks).toMatchObject({ dimension: 2, window: 4e-9 });
    expect(Math.abs(estimate.fidelity - 0.94)).toBeLessThan(4 * standardError.fidelity);
    expect(certified.fidelity).toSatisfy((fidelity) => fidelity > 0.91 && fidelity < 0.94);
    expect(certified.vonNeumannKey).toSatisfy((key) => key > 0.48 && key < 1 - 2 * binaryEntropy(0.03));
    expect(estimate.coincidenceRate).toBe(sum(clicks.cc.flat()) / clicks.duration);
  });

  it('are not raised by unequal detectors, whatever stray light does to the singles', LONG, () => {
    const share = fc.double({ min: 0, max: 0.98, noNaN: true });
    fc.assert(
      fc.property(share, share, anyEfficiencies, fc.constantFrom(0, 20), (z, x, efficiencies, dark) => {
        const { estimate, certified } = analyzeClicks(
          countsOf(bellDiagonal(z, x), efficiencies, 1e10, new Random(1), dark),
        );
        expect(estimate.fidelity).toBeLessThan((z + x) / 2 + 1e-3);
        expect(certified.vonNeumannKey).toBeLessThan(
          1 - binaryEntropy((1 - z) / 2) - binaryEntropy((1 - x) / 2) + 1e-3,
        );
      }),
      { numRuns: 40 },
    );
  });

  it('never show a separable state as entangled, whatever the detectors', LONG, () => {
    const angle = fc.double({ min: 0, max: 2 * Math.PI, noNaN: true });
    const mixtures = fc.array(fc.tuple(angle, fc.double({ min: -0.3, max: 0.3, noNaN: true })), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(mixtures, anyEfficiencies, (parts, efficiencies) => {
        const axis = (turn, i) => (i ? Math.sin(turn) : Math.cos(turn));
        const mean = (value) => sum(parts.map(([turn, skew]) => value(turn, turn + skew))) / parts.length;
        const state = {
          alice: [0, 1].map((i) => mean((a) => axis(a, i))),
          bob: [0, 1].map((i) => mean((_, b) => axis(b, i))),
          joint: matrix(2, (i, j) => mean((a, b) => axis(a, i) * axis(b, j))),
        };
        const clicks = countsOf(state, efficiencies, 1e6, new Random(1));
        expect(readCounts(clicks, { confidence: 0.9999 }).certify().schmidtNumber).toBe(1);
      }),
      { numRuns: 60 },
    );
  });

  it('hold as often as they say, with detectors that differ by 2.7', LONG, () => {
    const efficiencies = { alice: [1, 1, 0.9, 0.7], bob: [0.7, 0.38, 0.37, 1] };
    const random = new Random(3);
    const bounds = range(100).map(
      () =>
        readCounts(countsOf(bellDiagonal(0.8, 0.9), efficiencies, 5000, random), { confidence: 0.8 }).certify()
          .fidelity,
    );
    expect(bounds.filter((fidelity) => fidelity > 0.85).length).toBeLessThanOrEqual(20);
    expect(sum(bounds) / bounds.length).toBeGreaterThan(0.8);
  });

  it('count only the key that is left once the better detector is dimmed', LONG, async () => {
    const efficiencies = [
      [1, 0.4, 1, 1],
      [1, 1, 1, 1],
    ];
    const result = await measured({ optics: qubitOptics(), efficiencies });
    const { vonNeumannKeyRate, vonNeumannKey, coincidenceRate } = result.estimate;
    expect(vonNeumannKeyRate / vonNeumannKey / coincidenceRate).toBeLessThan(0.8 / 1.4 + 0.02);
    expect(result.warnings).toEqual([
      { code: 'unequal-detectors', message: expect.stringMatching(/Alice's zero counts 2\.[4-6] times/) },
    ]);
    const alice = { ...QUBIT_DETECTORS.alice, one: { channel: 2, efficiency: 0.4 } };
    expect(
      (await measured({ optics: qubitOptics(), efficiencies }, { detectors: { ...QUBIT_DETECTORS, alice } })).warnings,
    ).toEqual([]);
  });
});

describe('classical light is not certified', () => {
  const polarized = (random) => Math.PI * random.below(2);
  const unpolarized = (random) => 2 * Math.PI * random.uniform();

  it.each([
    ['a missing wave plate', { optics: qubitOptics({ state: polarized, axes: [0, 0] }) }, 'bases-overlap'],
    [
      'late detectors that hide the errors',
      {
        optics: qubitOptics({ state: unpolarized }),
        delays: [
          [0, 9e3, 0, 9e3],
          [0, 9e3, 0, 9e3],
        ],
      },
      'bases-overlap',
    ],
    [
      'a delay of its own for every outcome',
      {
        optics: qubitOptics({ state: unpolarized }),
        delays: [
          [0, 9e3, 18e3, 27e3],
          [0, 9e3, 18e3, 27e3],
        ],
      },
      'missing-pairs',
    ],
    [
      'nearly dead minus detectors',
      {
        optics: qubitOptics({ state: polarized }),
        efficiencies: [
          [1, 1, 1, 0.05],
          [1, 1, 1, 0.05],
        ],
      },
      'unequal-detectors',
    ],
  ])('behind %s', async (_, bench, code) => {
    const result = await measured(bench);
    expect([result.certified.schmidtNumber, result.certified.eof]).toEqual([1, 0]);
    expect(result.certified.vonNeumannKey).toBeLessThanOrEqual(0);
    expect(codes(result)).toContain(code);
  });

  it("nor one party's file given twice", async () => {
    const [clicks] = clicksOf({ optics: qubitOptics(), seconds: 0.1, pairs: 1e5 }, dice(1));
    const path = file('one.dump', FILES.dump(numbered(clicks)));
    const detectors = { alice: QUBIT_DETECTORS.alice, bob: QUBIT_DETECTORS.alice };
    const result = await run({ ...PIPELINE, source: { tags: { alice: path, bob: path } }, detectors });
    expect([result.certified.schmidtNumber, codes(result)]).toEqual([1, ['copied-streams']]);
  });
});

it('stores what the bounds need, adds it up, and repeats from its own provenance', async () => {
  const bench = {
    optics: qubitOptics(),
    efficiencies: [
      [1, 0.5, 1, 1],
      [1, 1, 0.4, 1],
    ],
  };
  const result = await measured(bench);
  expect(await run(result.provenance.pipeline)).toEqual(result);
  const stored = await run({ source: { clicks: file('clicks.json', JSON.stringify(result.clicks)) } });
  expect([stored.setup, stored.certified, stored.warnings]).toEqual([result.setup, result.certified, result.warnings]);
  expect(mergeClicks([result.clicks, result.clicks]).singles.bob).toEqual(
    result.clicks.singles.bob.map((count) => 2 * count),
  );
  expect(() => mergeClicks([result.clicks, { ...result.clicks, window: 3e-9 }])).toThrow(/window is 3e-9/);
});

it.each([
  [{ framing: { window: '4 ns', dimension: 2 } }, /framing.dimension: the detectors make a qubit-receiver.*Remove it/],
  [{ framing: {} }, /framing.window: it is missing/],
  [{ detectors: {} }, /framing.window: the detectors make a toa-tsup.*Name zero, one/],
  [
    { detectors: { alice: QUBIT_DETECTORS.alice } },
    /detectors.bob.toa: .*Give both parties toa, plus, minus.*or zero, one/,
  ],
  [{ detectors: { ...QUBIT_DETECTORS, bob: { zero: 5, one: 6, plus: 7 } } }, /detectors.bob.minus: it is missing/],
  [{ model: { pairRate: 1e6, armLoss: 0.1 } }, /model.armLoss: .*qubit-receiver, which has no armLoss/],
])('refuses the pipeline with %j', (changes, message) => {
  expect(() => parsePipeline({ ...PIPELINE, ...changes })).toThrow(message);
});

it('refuses a scan of dimensions, and a silent detector', async () => {
  await expect(scanPipeline(parsePipeline({ ...PIPELINE, sweep: { over: { dimension: [2, 4] } } }))).rejects.toThrow(
    /qubit-receiver, which has no dimension/,
  );
  await expect(
    measured({
      optics: qubitOptics(),
      efficiencies: [
        [1, 1, 1, 0],
        [1, 1, 1, 1],
      ],
    }),
  ).rejects.toThrow(/no tags on channel 4 \(alice.minus\)/);
});

it('is reported in terms of bases and windows', async () => {
  const result = await measured({
    optics: qubitOptics(),
    singles: 2e7,
    seconds: 0.01,
    efficiencies: [
      [1, 0.5, 1, 1],
      [1, 1, 1, 1],
    ],
  });
  await writeOutputs(result, file('report'));
  const page = readFileSync(file('report/report.html'), 'utf8').replace(/<style>.*?<\/style>|<[^>]*>/gs, ' ');
  for (const words of [page, readFileSync(file('report/summary.md'), 'utf8')]) {
    expect(words).toMatch(/window of 4 ns.*Key: zero, one.*Test: plus, minus/s);
    expect(words.match(/\b(?<!time-)(bins?|frames?|toa|TSUP|guardBins)\b/gi)).toBeNull();
  }
});
