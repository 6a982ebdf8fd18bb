import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fringeOfTable, tomographyOfTable } from '../../src/index.js';
import { dice } from '../helpers/bench.js';
import { DATA, describeWithData, readJson, scratch, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { LONG, longExcept } from '../helpers/long.js';
import { binaryEntropy, seeds } from '../helpers/outputs.js';

const { folder, file } = scratch();
const csv = (rows, separator = ',') => rows.map((row) => row.join(separator)).join('\n');
const BLOCH = { e: [0, 0, 1], l: [0, 0, -1], d: [1, 0, 0], r: [0, 1, 0] };

/** The rows for (|00⟩ + e^{iφ}|11⟩)/√2 with white noise. */
function werner(purity, phase = 0, count = (mean) => Math.round(mean)) {
  return Object.entries(BLOCH).flatMap(([a, [x, y, z]]) =>
    Object.entries(BLOCH).map(([b, [u, v, w]]) => {
      const correlation = z * w + Math.cos(phase) * (x * u - y * v) + Math.sin(phase) * (x * v + y * u);
      return [a, b, count(1e5 * (1 + purity * correlation))];
    }),
  );
}
const renamed = (rows, names) => rows.map(([a, b, counts]) => [names[a] ?? a, names[b] ?? b, counts]);
const fringeRows = seeds(20, 0).map((i) => [i / 4, Math.round(1000 * (1 + 0.8 * Math.cos(i / 2 + 1)))]);

it('gives the closed forms of noisy Bell states', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.double({ min: 0.4, max: 0.99, noNaN: true }),
      fc.double({ min: -3, max: 3, noNaN: true }),
      async (p, phase) => {
        const state = await tomographyOfTable(file('werner.csv', csv(werner(p, phase, (mean) => mean + 1e-6))));
        const noise = (3 * (1 - p)) / 4;
        const expected = {
          fidelity: (1 - p) / 4 + (p * (1 + Math.cos(phase))) / 2,
          concurrence: (3 * p - 1) / 2,
          logNegativity: Math.log2((3 * p + 1) / 2),
          coherentInformation: 1 - binaryEntropy(noise) - noise * Math.log2(3),
          purity: (1 + 3 * p * p) / 4,
        };
        for (const [name, value] of Object.entries(expected)) expect(state[name]).toBeCloseTo(value, 3);
        expect(state.imaginary[3][0]).toBeCloseTo((p * Math.sin(phase)) / 2, 3);
        expect(state.standardError).toBeNull();
      },
    ),
    { numRuns: 25 },
  );
});

it('has bootstrap errors that match the spread between experiments', LONG, async () => {
  const misses = [];
  for (const seed of seeds(12)) {
    const { normal } = dice(seed);
    const rows = werner(0.8, 0, (mean) => Math.round(mean / 50 + Math.sqrt(mean / 50) * normal()));
    const { fidelity, standardError } = await tomographyOfTable(file('noisy.csv', csv(rows)));
    misses.push((fidelity - 0.85) / standardError.fidelity);
  }
  expect(Math.hypot(...misses) / Math.sqrt(12)).toBeGreaterThan(0.5);
  expect(Math.hypot(...misses) / Math.sqrt(12)).toBeLessThan(1.6);
});

const rows = werner(0.9, 1);
longExcept(0, 1).each([
  ['polarisations', csv([['alice', 'bob', 'counts'], ...renamed(rows, { e: 'H', l: 'V', d: 'D', r: 'L' })])],
  ['phases', csv(renamed(rows, { d: '0', r: 'pi/2' }), '\t')],
  ['phases in degrees', csv([['# a (deg)', 'b (deg)', 'N'], ...renamed(rows, { d: '0', r: '90' })], ';')],
  ['a title, spaces and CR LF', `Run 12 of 30\r\n\r\n${csv(rows, '   ').replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${csv(rows)}`, 'utf16le')],
  [
    'other columns, in another order',
    csv([
      ['coincidences', 'singles A', 'Bob', 'Alice', 'duration'],
      ...rows.map(([a, b, n], i) => [n * (1 + (i % 3)), 5e6, b, a, 1 + (i % 3)]),
    ]),
  ],
  ['JSON', JSON.stringify(rows.map(([alice, bob, counts]) => ({ alice, bob, counts })))],
  ['JSON lines', rows.map((row) => JSON.stringify(row)).join('\n')],
])('reads projectors with %s', async (_, content) => {
  const { imaginary, concurrence } = await tomographyOfTable(file('table.txt', content));
  expect([imaginary[3][0], concurrence]).toEqual([expect.closeTo(0.45 * Math.sin(1), 3), expect.closeTo(0.85, 3)]);
});

it.each([
  ['no header', csv(fringeRows)],
  ['decimal commas', csv([['U (V)', 'counts'], ...fringeRows], ';').replaceAll('.', ',')],
  ['a line of units', csv([['counts', 'voltage'], ['-', 'V'], ...fringeRows.map((row) => row.toReversed())])],
  ['the counts first', csv([['counts', 'voltage'], ...fringeRows.map((row) => row.toReversed())])],
  ['JSON columns', JSON.stringify({ voltage: fringeRows.map(([x]) => x), counts: fringeRows.map(([, y]) => y) })],
])('reads a fringe with %s', async (_, content) => {
  const { visibility, period, standardError, points } = await fringeOfTable(file('fringe.txt', content));
  expect([visibility, period, standardError, points.length]).toEqual([
    expect.closeTo(0.8, 3),
    expect.closeTo(Math.PI, 2),
    expect.closeTo(0.007, 2),
    20,
  ]);
});

it('subtracts a column of accidentals beside the raw fringe, and needs no fifth phase', async () => {
  const table = csv([
    ['phase (deg)', 'counts', 'accidentals'],
    [0, 2000, 100],
    [90, 1100, 100],
    [180, 200, 100],
    [270, 1100, 100],
  ]);
  const { visibility, accidentalsSubtracted, period } = await fringeOfTable(file('four.csv', table));
  expect([visibility, accidentalsSubtracted.visibility, period]).toEqual([
    expect.closeTo(9 / 11, 6),
    expect.closeTo(0.9, 6),
    360,
  ]);
});

it.each([
  ['tomography', csv(rows.slice(0, 9)), /9 settings are too few: two qubits need 16/],
  ['tomography', csv(renamed(rows, { r: 'a' })), /linearly dependent: only 9 are independent/],
  ['tomography', csv(rows.with(3, ['e', 'x', 5])), /line 4: "x" is no projector/],
  ['tomography', csv(rows.with(0, ['e', 'e', '#N/A'])), /line 1: "#N\/A" is not a count/],
  ['tomography', csv(rows.with(5, ['l', 'l'])), /line 6: "l l" has 2 cells/],
  ['tomography', csv(renamed(rows, { d: '0', r: '90' })), /90 radians is more than two turns/],
  ['tomography', csv(rows.with(2, ['e', 'd', -4])), /line 3: "-4" is not a count/],
  ['fringe', csv(fringeRows.slice(0, 4)), /4 different settings are too few/],
  ['fringe', csv(fringeRows.map((row) => [...row, 7])), /not clear which of the 3 columns/],
  [
    'fringe',
    csv(
      [
        [1, '1,200'],
        [2, '800'],
        [3, '90'],
      ],
      '\t',
    ),
    /could mark decimals or thousands/,
  ],
  ['fringe', '1;1.200\n2;800\n3;90', /the point in "1.200" could mark decimals or thousands/],
  ['fringe', 'just words', /no rows of counts/],
])('%s refuses a bad table (%#)', async (command, content, message) => {
  await expect(
    { fringe: fringeOfTable, tomography: tomographyOfTable }[command](file('bad.csv', content)),
  ).rejects.toThrow(message);
});

it('prints the estimate, and draws it with --out', () => {
  const { stdout, status } = timebin(['tomography', file('state.csv', csv(rows)), '--out', join(folder, 'state')]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Tomography \(estimate\)[\s\S]*Concurrence +0.85/)]);
  expect(readdirSync(join(folder, 'state', 'plots')).sort()).toEqual([
    'density-matrix-imaginary.svg',
    'density-matrix-real.svg',
  ]);
  expect(timebin(['fringe', file('few.csv', '1,2')]).status).toBe(1);
});

describeWithData('published tables', () => {
  it.each(['time-bin-tomography.csv', 'polarisation-tomography.csv', 'time-bin-fringe.csv'])(
    '%s gives the reference figures',
    async (name) => {
      const { tolerance, ...expected } = readJson(join(DATA, 'tables', 'expected.json'))[name];
      const found = JSON.parse(
        (await inProcess([name.includes('fringe') ? 'fringe' : 'tomography', join(DATA, 'tables', name), '--json']))
          .stdout,
      );
      for (const [figure, value] of Object.entries(expected))
        expect(Math.abs(found[figure] - value)).toBeLessThan(tolerance);
    },
  );
});
