// The model against tags that share no code with it.
import { rmSync } from 'node:fs';
import { mean, rootMeanSquare } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { compareWithModel } from '../../src/core/compare/compare.js';
import { framingOf } from '../../src/core/config/bench.js';
import { parsePipeline } from '../../src/index.js';
import { gather } from '../../src/node/jobs/gather.js';
import { observationsOf } from '../../src/node/jobs/observations.js';
import { qubitOptics } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { KNOWN_BENCHES, recordTruth, TRUTH } from '../helpers/known-benches.js';
import { QUBIT_DETECTORS, unevenness } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { arms, FOUR, fransonOptics, laboratory, PULSES, seeds, TWO } from '../helpers/outputs.js';

const { save, run } = laboratory(scratch().file);
const FRAMING = { dimension: 4, binSize: '2 ns' };

/** Counts the tags once, and gives a function that compares them with any model. It leaves out the costly advice. */
async function counted(bench) {
  const tags = parsePipeline(bench);
  const { clicks } = await gather(tags, { framings: [framingOf(tags)], detailed: false });
  for (const source of bench.runs ?? [bench.source]) rmSync(source.tags);
  return (changes = {}, fit = []) => {
    const pipeline = parsePipeline({ ...bench, model: { ...TRUTH, ...changes }, fit });
    const { observed, link } = observationsOf(pipeline, { clicks: clicks[0] });
    const { comparison, warnings } = compareWithModel(observed, link, { confidence: 0.99 }, fit);
    const values = Object.fromEntries(comparison.parameters.map(({ name, value }) => [name, value]));
    return { ...comparison, values, warnings };
  };
}

/** Every fitted parameter is within four of its errors of the truth. */
function expectFound({ parameters, pValue }, truth) {
  expect(parameters.map(({ name }) => name).sort()).toEqual(Object.keys(truth).sort());
  for (const { name, value, standardError } of parameters)
    expect(Math.abs(value - truth[name]), name).toBeLessThan(4 * standardError);
  expect(pValue).toBeGreaterThan(0.001);
}

describe.each(Object.entries(KNOWN_BENCHES))('%s', (name, benchOf) => {
  // With one output a side, only one pair in eight is a coincidence at the dark fringe.
  const isDim = name.endsWith('one output');
  // Nothing reads the minus outputs then, so their tags need not be sorted and saved.
  const saveWatched = (channels) => save(channels.filter(([channel]) => !isDim || channel % 2));
  const million = isDim ? 1.3e7 : 1.7e6;

  describe.each([
    ['60,000 pairs', 6e4, {}],
    ['a million coincidences', million, LONG],
  ])('with %s', (_, pairs, options) => {
    it('passes the true model, fails a lower visibility, and is fitted from far off', options, async () => {
      const compare = await counted(benchOf(saveWatched, pairs, 1));
      const { pValue, warnings, expected } = compare();
      expect([pValue > 0.001, warnings]).toEqual([true, []]);
      expect(compare({ visibility: 0.85 }).pValue).toBeLessThan(1e-6);
      expect(compare({ visibility: 0.999 }).pValue).toBeLessThan(1e-6);
      if (pairs === million)
        expect(
          Object.values(expected.slots ?? expected)
            .flat(2)
            .reduce((a, b) => a + b),
        ).toBeGreaterThan(1e6);
      for (const factor of [3, 1 / 3]) {
        const start = {
          pairRate: factor * TRUTH.pairRate,
          loss: factor > 1 ? 0.8 : TRUTH.loss / 3,
          visibility: factor > 1 ? 0.82 : 0.94 / 3,
        };
        const fitted = compare(start, Object.keys(start));
        expect(fitted.warnings).toEqual([]);
        for (const [key, value] of Object.entries(fitted.values))
          expect(Math.abs(value / TRUTH[key] - 1), key).toBeLessThan(0.03);
      }
    });
  });

  it('has uniform p-values over 200 seeds, and errors that match the scatter of its fits', LONG, async () => {
    const results = [];
    for (const seed of seeds(200)) {
      const compare = await counted(benchOf(saveWatched, 12_000, seed));
      results.push({ given: compare(), fitted: compare({}, ['pairRate', 'loss', 'visibility']) });
    }
    expect(unevenness(results.map(({ given }) => given.pValue))).toBeLessThan(1.95);
    expect(unevenness(results.map(({ fitted }) => fitted.pValue))).toBeLessThan(1.95);
    for (const i of [0, 1, 2]) {
      const pulls = results
        .map(({ fitted }) => fitted.parameters[i])
        .map((one) => (one.value - TRUTH[one.name]) / one.standardError);
      expect(Math.abs(mean(pulls))).toBeLessThan(0.3);
      expect(rootMeanSquare(pulls)).toSatisfy((spread) => spread > 0.8 && spread < 1.2);
    }
  });

  it('needs the dead time and the afterpulses that its detectors have', LONG, async () => {
    const compare = await counted(
      benchOf(saveWatched, isDim ? 1.2e6 : 4e5, 2, { memory: { deadTime: 50e3, afterpulsing: 0.05, delay: 1e5 } }),
    );
    const afterpulsing = { probability: 0.05, delay: '100 ns' };
    const { pValue, singles } = compare({ deadTime: '50 ns', afterpulsing });
    expect(pValue).toBeGreaterThan(0.001);
    for (const { measured, expected } of singles)
      expect(Math.abs(measured - expected)).toBeLessThan(4.5 * Math.sqrt(expected));
    expect(compare({ afterpulsing }).pValue).toBeLessThan(1e-6);
    expect(compare({ deadTime: '50 ns' }).singles[0].expected / singles[0].measured).toBeLessThan(0.98);
  });
});

/** Uneven optics, in which each photon that is lost leaves by a third output, so that its partner goes on alone. */
function unevenOptics(opticsOf) {
  const lossy = [...arms({ second: 0.4, longLoss: 0.3 }), [0, Math.sqrt(0.5 * 0.3)]];
  const { measure } = opticsOf([lossy, arms()]);
  return { detectors: 2, measure: (random) => measure(random).map((path) => (path[0] < 2 ? path : null)) };
}

it('fits the splitter, the arm, the phase and the efficiencies of a Franson bench', async () => {
  const optics = unevenOptics((both) => fransonOptics({ visibility: 0.94, phase: 0.5, optics: both }));
  const tags = save(
    recordTruth(optics, 2e5, 3, {
      efficiencies: [
        [1, 0.8],
        [0.6, 1],
      ],
      dark: 0,
    }),
  );
  const compare = await counted({ source: { tags }, detectors: FOUR, framing: FRAMING });
  expect(compare({ darkRate: 0 }).pValue).toBeLessThan(1e-9);
  const fitted = compare({ darkRate: 0 }, ['alice.splitter', 'alice.armLoss', 'phase', 'efficiencies']);
  const truth = {
    'alice.splitter': 0.4,
    'alice.armLoss': 0.3,
    'alice.minus.efficiency': 0.8,
    'bob.plus.efficiency': 0.6,
  };
  expectFound(fitted, { ...truth, phase: Math.sign(fitted.values.phase) * 0.5 });
});

describe('a receiver that is turned, with uneven detectors and bases', async () => {
  const efficiencies = [
    [1, 0.8, 0.9, 0.7],
    [0.4, 0.6, 0.5, 1],
  ];
  const optics = qubitOptics({ visibility: 0.94, turn: -0.47, keyShare: 0.7 });
  const tags = save(recordTruth(optics, 1e5, 4, { efficiencies, dark: 0 }));
  const compare = await counted({
    source: { tags },
    detectors: QUBIT_DETECTORS,
    toaProbability: 0.7,
    framing: { window: '1 ns' },
  });

  it('is fitted', () => {
    const fitted = compare({ darkRate: 0, pairRate: 1e6 }, [
      'pairRate',
      'loss',
      'visibility',
      'keyVisibility',
      'rotation',
      'efficiencies',
    ]);
    const others = {
      'alice.one': 0.8,
      'alice.plus': 0.9,
      'alice.minus': 0.7,
      'bob.zero': 0.4,
      'bob.one': 0.6,
      'bob.plus': 0.5,
    };
    const { pairRate, loss, visibility } = TRUTH;
    expectFound(fitted, {
      ...{ pairRate, loss, visibility, keyVisibility: visibility, rotation: -0.47 },
      ...Object.fromEntries(Object.entries(others).map(([role, value]) => [`${role}.efficiency`, value])),
    });
  });

  it('says which parameters cannot be told apart', () => {
    const { degenerate } = compare({ darkRate: 0 }, ['bob.loss', 'bob.fibre.length', 'rotation', 'efficiencies']);
    expect(degenerate).toEqual([['bob.loss', 'bob.fibre.length']]);
  });

  it('says when a fit ends at a limit', () => {
    expect(codes(compare({ pairRate: 1e7 }, ['darkRate']))).toContain('fit-at-limit');
  });
});

it('fits a pulsed receiver, whose accidentals are those of a whole pulse', LONG, async () => {
  const tags = save(recordTruth(qubitOptics({ visibility: 0.94 }), 6e5, 5, { pulses: PULSES }));
  const compare = await counted({ source: { tags }, detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } });
  expect(compare().pValue).toBeLessThan(1e-6);
  expectFound(compare({ pulseRate: '80 MHz' }, ['pairRate', 'loss', 'visibility']), {
    pairRate: 2e6,
    loss: 0.4,
    visibility: 0.94,
  });
});

describe('runs at several phases', () => {
  const phases = [0.3, 1.2, 2.2, Math.PI, 4.4];
  const runs = (stated) =>
    phases.map((phase, i) => ({
      tags: save(recordTruth(fransonOptics({ visibility: 0.94, phase }), 4e4, 10 + i)),
      ...(stated && { phase: phase - 0.8 }),
    }));

  it('take them from the counts, if none is stated', async () => {
    const compare = await counted({ runs: runs(false), detectors: TWO, framing: FRAMING });
    const found = compare();
    expect([found.pValue > 0.001, found.runs.map(({ pValue }) => pValue > 0.001)]).toEqual([
      true,
      phases.map(() => true),
    ]);
    for (const [i, phase] of phases.entries()) expect(Math.cos(found.phases[i])).toBeCloseTo(Math.cos(phase), 1);
    expect(compare({ visibility: 0.85 }).pValue).toBeLessThan(1e-6);
    expectFound(compare({ visibility: 0.5 }, ['visibility']), { visibility: 0.94 });
  });

  it('have the offset of the stated ones fitted', async () => {
    const compare = await counted({ runs: runs(true), detectors: TWO, framing: FRAMING });
    expect(compare().pValue).toBeLessThan(1e-9);
    expectFound(compare({ phase: '-150 deg' }, ['phase', 'visibility']), { phase: 0.8, visibility: 0.94 });
  });
});

longExcept(1, 4).each(Object.entries(KNOWN_BENCHES))(
  'run compares %s, and says what costs most',
  async (_, benchOf) => {
    const { comparison, estimate } = await run({ ...benchOf(save, 4e4, 6), model: TRUTH });
    expect(comparison.pValue).toBeGreaterThan(0.001);
    expect(comparison.predicted.fidelity).toBeCloseTo(estimate.fidelity, 1);
    expect(comparison.predicted.coincidenceRate / estimate.coincidenceRate).toBeCloseTo(1, 1);
    expect(comparison.advice.limits.slice(0, 2).map(({ cause }) => cause)).toContain('visibility');
    expect(comparison.advice.losses).toContainEqual({
      cause: 'channel',
      party: 'bob',
      decibels: expect.closeTo(2.218, 3),
    });
  },
);
