import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { digitsApart, formatNumber, formatSpan } from '../../src/core/units.js';
import { correlateTags, parsePipeline, sweepPipeline } from '../../src/index.js';
import { correlationDrawings, correlationReport } from '../../src/report/correlation.js';
import { plotsOf } from '../../src/report/document.js';
import { parameterFormat } from '../../src/report/parameters.js';
import { drawChart } from '../../src/report/plots/chart.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { dice, FILES, numbered } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, MODEL } from '../helpers/links.js';
import { chartFaults } from '../helpers/pages.js';

const { file } = scratch();
const steps = (count, value) => Array.from({ length: count }, (_, i) => value(i));
const sweep = (plan, model = {}) =>
  sweepPipeline(parsePipeline({ framing: FRAMING, model: { ...MODEL, ...model }, sweep: plan }));

it('puts every point where the labels say, at any place and span', () => {
  const span = (narrowest) =>
    fc.tuple(
      fc.integer({ min: -999, max: 999 }),
      fc.integer({ min: -12, max: 12 }),
      fc.integer({ min: narrowest, max: 3 }),
    );
  const at = ([digits, power, narrowness], share) => 10 ** power * (digits + share * 1.7 * 10 ** narrowness);
  fc.assert(
    fc.property(span(-8), span(-3), (across, up) => {
      const points = steps(7, (i) => ({ x: at(across, i / 6), y: at(up, ((i * 3) % 7) / 6) }));
      const series = [{ name: 'a', style: 'both', points }];
      const chart = { kind: 'chart', id: 'a', caption: 'a', x: { label: 'X (s)' }, y: { label: 'Y' }, series };
      expect(chartFaults(chart, drawChart(chart))).toEqual([]);
    }),
    { numRuns: 60 },
  );
});

it('keeps every digit of a label, and every decade of a logarithmic axis', () => {
  const series = [{ name: 'a', points: steps(13, (i) => ({ x: i, y: 10 ** -i })) }];
  const [x, y] = [{ label: 'Lag − (369.99999012 ms)' }, { label: 'Rate', log: true }];
  const chart = { kind: 'chart', id: 'a', caption: 'At 1.23456789 ns', x, y, series };
  expect(chartFaults(chart, drawChart(chart))).toEqual([]);
  expect(drawChart(chart)).toContain('At 1.23456789 ns');
});

it('writes different values differently', () => {
  expect([formatSpan(1_760_000_000, 1_760_000_000.5), formatSpan(40, 70)]).toEqual([
    '1,760,000,000 to 1,760,000,000.5',
    '40 to 70',
  ]);
  fc.assert(
    fc.property(
      fc.integer({ min: -1e9, max: 1e9 }),
      fc.integer({ min: 1, max: 999 }),
      fc.integer({ min: -9, max: 3 }),
      (first, step, power) => {
        const values = steps(5, (i) => Number(`${first + i * step}e${power}`));
        expect(new Set(values.map((value) => formatNumber(value, digitsApart(values)))).size).toBe(5);
      },
    ),
  );
});

it('gives losses in decibels, and as shares too if they were written so', () => {
  const written = (losses) => losses.map(parameterFormat('bob.loss', losses));
  expect(written([0, 3, 10, 52.5].map((decibels) => 1 - 10 ** (-decibels / 10)))).toEqual([
    '0 dB',
    '3 dB',
    '10 dB',
    '52.5 dB',
  ]);
  expect(written([0.5, 0.999, 1])).toEqual(['50% (3.01 dB)', '99.9% (30 dB)', '100%']);
});

it('spreads losses in decibels along their axis, and names the key that ends', () => {
  const loss = ['0 dB', '1 dB', '3 dB', '6 dB', '20 dB', '30 dB', '70 dB'];
  const report = reportOf(sweep({ over: { 'bob.loss': loss } }, { backgroundRate: 0, darkRate: 50 }));
  const { x, series } = plotsOf(report)[0];
  expect(x.label).toBe("Bob's loss (dB)");
  expect(series[0].points.slice(0, 6).map((point) => point.x.toFixed(6))).toEqual(
    [0, 1, 3, 6, 20, 30].map((value) => value.toFixed(6)),
  );
  expect(terminalText(report)).toMatch(/The min-entropy key of d = 4 ends at Bob's loss [\d.]+ dB/);
  expect(terminalText(report)).not.toMatch(/0\.99|The key of/);
});

it('draws each dimension that is best somewhere, and names those left out', () => {
  const result = sweep({ over: { dimension: steps(12, (i) => i + 2), visibility: [0.9, 0.97, 0.99] } });
  const { series, caption } = plotsOf(reportOf(result)).at(-1);
  const drawn = series.map(({ name }) => Number(name.slice(4)));
  const left = /Left out: d = ([\d, ]+)/.exec(caption)[1].split(', ').map(Number);
  expect(drawn).toEqual(expect.arrayContaining(result.summary[0].best.map(({ dimension }) => dimension)));
  expect([...drawn, ...left].sort((a, b) => a - b)).toEqual(steps(12, (i) => i + 2));
});

it("says how long a sweep's runs are", () => {
  const result = sweep({ over: { visibility: [0.95, 0.97] }, maximize: 'keyLength.bits' }, { duration: '20 min' });
  expect(terminalText(reportOf(result))).toMatch(/bits +Made in 20 min.*Each is the key made in 20 min/s);
});

it('labels a far offset to the digit, and says when pairs of channels are left out', async () => {
  const { uniform } = dice(1);
  const times = steps(600, () => Math.round(1e10 * uniform()));
  const far = file('far.dump', FILES.dump(numbered([times, times.map((time) => time + 370_000_001_000)])));
  const chart = plotsOf(
    correlationReport(await correlateTags([far], { start: 1, stop: 2, offset: 0.37, range: 1e-8 })),
  )[0];
  const [, origin, unit] = /− \(([\d.]+) ms\) \((\w+)\)/.exec(drawChart(chart));
  const peak = chart.series[0].points.reduce((a, b) => (b.y > a.y ? b : a));
  expect([unit, 1e6 * origin + peak.x]).toEqual(['ns', expect.closeTo(370_000_001, 0)]);

  const all = await correlateTags([file('many.dump', FILES.dump(numbered(steps(12, () => times))))], { range: 1e-8 });
  expect(all.pairs.length).toBeGreaterThan(64);
  expect(correlationReport(all).sections[1].blocks[0].text).toContain(`the other ${all.pairs.length - 64}`);
  expect(correlationDrawings(all, 100).at(-1)).toMatch(`9 of ${all.pairs.length} pairs are drawn`);
});

it.each([
  ['rate (kHz)', 0.01, 'Coincidence rate (kHz)', /Raw rates, with their scatter/],
  ['coincidences per second', 0.1, 'Coincidence rate (1/s)', /Raw rates/],
  ['counts', 1, '>Coincidences<', /Raw counts .* one standard error/],
])('draws a narrow fringe of %s with its unit and its bars', async (heading, scale, label, caption) => {
  const { normal } = dice(2);
  const rows = steps(
    30,
    (i) => `${(1550.1 + i / 1000).toFixed(3)},${scale * Math.round(1000 + 900 * Math.cos(i / 2) + 8 * normal())}`,
  );
  await inProcess([
    'fringe',
    file('fringe.csv', [`wavelength (nm),${heading}`, ...rows].join('\n')),
    '--out',
    file('fringe'),
  ]);
  const svg = readFileSync(file('fringe/plots/fringe.svg'), 'utf8');
  expect(svg).toMatch(caption);
  expect(svg).toContain(label);
  expect(svg).toMatch(/>1550\.11<.*>1550\.12</);
  expect(svg.match(/aria-label="rule".*?<\/g>/)[0].match(/<line/g)).toHaveLength(30);
});
