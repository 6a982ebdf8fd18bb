import { mean, sampleStandardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { tableMatrices } from '../../src/core/clicks/qubits.js';
import { rotationOf } from '../../src/core/estimates/rotation.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { clicksOf, dice, numbered, qubitOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { QUBIT_DETECTORS } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { binaryEntropy, laboratory, seeds } from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const DEGREE = Math.PI / 180;
const UNEVEN = [
  [1, 0.7, 0.9, 0.6],
  [0.9, 0.5, 0.35, 1],
];

function measure(optics, seed, efficiencies = UNEVEN) {
  const bench = { optics: qubitOptics(optics), pairs: 1e5, seconds: 0.3, efficiencies };
  const tags = save(numbered(clicksOf(bench, dice(seed)).flat()));
  return run({ source: { tags }, detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } });
}

/** The table of some pairs, without their times. */
function counted(optics, pairs, seed) {
  const [random, table] = [dice(seed), UNEVEN[0].map(() => [0, 0, 0, 0])];
  for (let i = 0; i < pairs; i++) {
    const [[a], [b]] = optics.measure(random);
    if (random.uniform() < UNEVEN[0][a] * UNEVEN[1][b]) table[a][b]++;
  }
  return table;
}
const rotationIn = (table) => rotationOf({ dimension: 2, ...tableMatrices(table) }, 1.1);
const pullOf = ({ value, standardError }, truth) => (value - truth) / standardError;
const expectNear = (figure, truth) => expect(Math.abs(pullOf(figure, truth))).toBeLessThan(3.5);
const shown = (result) => terminalText(reportOf(result)).replace(/\s+/g, ' ');

it.each([27, -10, 120])('finds a turn of %d° behind uneven detectors, and what undoing it gives', async (degrees) => {
  const result = await measure({ turn: degrees * DEGREE }, 1);
  const { angle, asMeasured, turnedBack } = result.quality.rotation;
  expectNear(angle, degrees * DEGREE);
  expect(angle.standardError).toBeLessThan(DEGREE);
  for (const basis of ['key', 'test']) {
    expectNear(asMeasured.errorRate[basis], (1 - 0.96 * Math.cos(degrees * DEGREE)) / 2);
    expectNear(turnedBack.errorRate[basis], 0.02);
  }
  expect(shown(result)).toMatch(
    new RegExp(
      `turned against Alice's by [\\d.]+° ± [\\d.]+° .* toward ${degrees > 0 ? 'plus' : 'minus'}.*advice, and no bound`,
    ),
  );
});

it('promises the key that an aligned receiver gives, from the basis that has more pairs', async () => {
  const { quality } = await measure({ turn: 45 * DEGREE, keyShare: 0.4 }, 2, null);
  const { asMeasured, turnedBack } = quality.rotation;
  expect(asMeasured).toMatchObject({ keyRate: { key: 0, test: 0 }, betterBasis: null });
  expect(turnedBack.betterBasis).toBe('test');
  const perPair = 1 - 2.1 * binaryEntropy(0.02);
  expect(Math.abs(turnedBack.keyRate.key / (1e5 * 0.4 ** 2 * perPair) - 1)).toBeLessThan(0.12);
  expect(Math.abs(turnedBack.keyRate.test / (1e5 * 0.6 ** 2 * perPair) - 1)).toBeLessThan(0.12);
});

it('has errors that match the scatter', LONG, () => {
  const found = seeds(300).map((seed) =>
    rotationIn(counted(qubitOptics({ turn: 0.47, visibility: 0.85 }), 6000, seed)),
  );
  for (const pulls of [
    found.map(({ angle }) => pullOf(angle, 0.47)),
    found.map(({ turnedBack }) => pullOf(turnedBack.errorRate.test, 0.075)),
  ]) {
    expect(Math.abs(mean(pulls))).toBeLessThan(0.2);
    expect(Math.abs(sampleStandardDeviation(pulls) - 1)).toBeLessThan(0.13);
  }
});

it('says nothing of an aligned receiver', async () => {
  const result = await measure({}, 3);
  expect(result.quality.rotation).toBeNull();
  expect(shown(result)).not.toMatch(/rotation|turned/i);
});

it.each([
  ['aligned bases', qubitOptics(), (table) => table],
  ['unrelated photons', qubitOptics({ visibility: 0 }), (table) => table],
  ['biased bases', qubitOptics({ axes: [0, 1] }), (table) => table],
  [
    'a mirrored basis',
    qubitOptics({ turn: 0.5 }),
    (table) => table.map(([zero, one, plus, minus]) => [zero, one, minus, plus]),
  ],
  [
    'counts without unequal bases',
    qubitOptics({ turn: 0.5 }),
    (table) => table.map((row, a) => row.map((count, b) => (a >> 1 === b >> 1 ? count : 0))),
  ],
])('finds none in %s', (_, optics, change) => {
  expect(seeds(50).filter((seed) => rotationIn(change(counted(optics, 2000, seed))))).toEqual([]);
});
