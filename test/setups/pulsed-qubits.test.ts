import { describe, expect, it } from 'vitest';
import { analyzeClicks } from '../../src/index.js';
import { dice, FILES, ticking } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { initAndRun } from '../helpers/init.js';
import { claimed, failedChecks } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import {
  arms,
  binaryEntropy,
  FOUR,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  randomArms,
  randomSeparable,
  record,
  seeds,
  stateOptics,
  TWO,
} from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const pulsed = (optics, count, seed, changes = {}) => record(optics, count, seed, { pulses: PULSES, ...changes });
const analyse = (channels, detectors, changes = {}) =>
  run({ source: { tags: save(channels) }, detectors, framing: PULSED, ...changes });
const BENCHES = Number(process.env.FAULTY_BENCHES ?? 60);

describe.each([
  ['four detectors', FOUR, 0, 0.75],
  ['two detectors', TWO, Math.PI, 0.3],
])('with %s', (_, detectors, phase, kept) => {
  const source = () => stateOptics(noisyPair(0.96, 0.002), { phases: [phase, 0] });

  it('holds its confidence against the known state, key included', LONG, async () => {
    const truth = { fidelity: 0.998 * 0.98, vonNeumannKey: 0.998 * (1 - binaryEntropy(0.02)) - binaryEntropy(0.002) };
    const results = [];
    for (const seed of seeds(20))
      results.push(await analyse(pulsed(source(), 40_000, seed), detectors, { analysis: { confidence: 0.9 } }));
    for (const name of Object.keys(truth)) {
      expect(results.filter(({ certified }) => certified[name] > truth[name]).length).toBeLessThanOrEqual(2);
      expect(Math.min(...results.map(({ certified }) => certified[name]))).toBeGreaterThan(kept * truth[name]);
    }
    expect(results.map(({ setup }) => setup)).toEqual(new Array(20).fill('pulsed-qubits'));
    expect(results.flatMap(({ warnings }) => warnings)).toEqual([]);
  });

  it('never certifies a separable source, whatever the optics', LONG, async () => {
    let tempting = 0;
    for (const seed of seeds(BENCHES)) {
      const random = dice(2000 + seed);
      const optics = stateOptics(randomSeparable(random, 2), {
        optics: [randomArms(random), randomArms(random)],
        phases: [phase, 0],
      });
      const channels = pulsed(optics, 30_000, seed, { dark: random.pick([0, 1e5]) });
      const { certified, links } = await claimed({ source: { tags: save(channels) }, detectors, framing: PULSED });
      expect([seed, certified.schmidtNumber, certified.vonNeumannKey > 0]).toEqual([seed, 1, false]);
      tempting += Number(links[0].visibility > 0.6);
    }
    expect(tempting).toBeGreaterThan(BENCHES / 10);
  });

  it.each([
    ['a T3 file', (channels) => FILES.t3(channels.slice(0, -1), 4, 12_500), 0, 1],
    ['a T3 file with a divided sync', (channels) => FILES.t3(channels.slice(0, -1), 4, 100_000), 0, 8],
    [
      'a T2 file with a divided sync',
      (channels) => FILES.t2([...channels.slice(0, -1), [7, ticking(1_600_000, 0.4)]], 5),
      7,
      128,
    ],
  ])('is found by init in %s', LONG, async (_, bytes, sync, pulsesPerSync) => {
    const channels = pulsed(source(), 40_000, 3, {
      delays: [
        [0, 900],
        [31_000, 44_500],
      ],
    }).filter(([channel]) => detectors === FOUR || channel % 2);
    const { findings, result } = await initAndRun([file('bench.ptu', bytes(channels))], file);
    expect([findings.setup, findings.framing]).toMatchObject([
      'pulsed-qubits',
      { dimension: 2, binSize: 2e-9, sync, pulsesPerSync },
    ]);
    expect(Math.abs(findings.framing.origin - 2e-9)).toBeLessThan(1e-10);
    expect(result.certified.vonNeumannKey).toBeGreaterThan(0.25);
  });
});

it('gives ordinary click matrices with four detectors', async () => {
  const { clicks, estimate } = await analyse(pulsed(stateOptics(noisyPair(0.9, 0.03)), 2e5, 1), FOUR);
  const { setup, slots, peaks, ...plain } = clicks;
  const ordinary = analyzeClicks(plain);
  expect(ordinary.setup).toBe('toa-tsup');
  expect(ordinary.estimate.fidelity).toBeCloseTo(estimate.fidelity, 2);
  expect(estimate.fidelity).toBeCloseTo(0.97 * 0.95 - 0.015, 1);
});

it('proves nothing from slots less their accidentals, beside raw matrices', async () => {
  const { clicks, certified } = await analyse(pulsed(stateOptics(noisyPair(0.9)), 10_000, 1), FOUR);
  const dd12 = clicks.slots.dd12.map((row) => row.map((count) => Math.max(0, count - 9.5)));
  const analysis = analyzeClicks({ ...clicks, slots: { ...clicks.slots, dd12 } });
  expect([certified.schmidtNumber, analysis.certified.schmidtNumber]).toEqual([2, 1]);
  expect(analysis.warnings[0].message).toMatch(/^slots.dd12\[0\]\[0\] is [\d.]+, which is not a whole count/);
});

it('is not flattered by arms that level an uneven source', async () => {
  const uneven = [
    [
      [Math.sqrt(0.1), 0],
      [0, 0],
    ],
    [
      [0, 0],
      [Math.sqrt(0.9), 0],
    ],
  ];
  const optics = [0, 1].map(() => arms({ longLoss: 2 / 3 }));
  const { certified } = await analyse(pulsed(stateOptics([[1, uneven]], { optics }), 2e5, 1), FOUR);
  expect(certified.fidelity).toBeLessThan(0.8);
});

it.each([
  ['4 ns', /last of the three slots .*origin to about 2 ns/],
  ['0 ns', /first of the three slots .*origin to about 2 ns/],
])('names an origin of %s as a slot off', async (origin, message) => {
  const result = await analyse(pulsed(stateOptics(noisyPair(0.96)), 20_000, 1), FOUR, {
    framing: { ...PULSED, origin },
  });
  expect([failedChecks(result), result.certified.schmidtNumber]).toEqual([['slots'], 1]);
  expect(result.warnings[0].message).toMatch(message);
});

it('withholds everything when crosstalk fills equal slots', LONG, async () => {
  const channels = pulsed(stateOptics(noisyPair(0.8, 0.2)), 50_000, 1, { singles: 1e6 });
  channels[2][1].push(...channels[0][1].filter((_, i) => i % 10 === 0));
  const result = await analyse(channels, FOUR);
  expect([failedChecks(result)[0], result.certified.fidelity]).toEqual(['closure', 0]);
});
