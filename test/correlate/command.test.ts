import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { clicksOf, dice, FILES, numbered, timeBinOptics } from '../helpers/bench.js';
import { readJson, scratch, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';

const { file } = scratch();
const clicks = clicksOf({ optics: timeBinOptics(), seconds: 0.05, pairs: 4e5 }, dice(1));
const bytes = FILES.t2(numbered(clicks.flat()));
const path = file('run\x1b[31m.ptu'.replace('\x1b', process.platform === 'win32' ? '' : '\x1b'), bytes);

it('prints the peaks, draws them, and writes the same counts as CSV, JSON, SVG and a page', async () => {
  const { stdout, status } = await inProcess(['correlate', path, '--out', file('out')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/1 → 5 +2(\.00\d)? ns +\d+(\.\d)? ps/);
  expect(stdout).toMatch(/No peak in 1 → 2, 1 → 3/);
  expect(stdout).toContain('█');
  expect(stdout).not.toContain('\x1b');

  const { pairs, from, bin } = readJson(file('out/histogram.json'));
  const [head, ...rows] = readFileSync(file('out/histogram.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const column = head.indexOf('start1_stop4');
  expect(rows.map((row) => Number(row[column]))).toEqual(pairs[column - 1].counts);
  expect(rows[3][0] / 1e12).toBeCloseTo(from + 3 * bin, 15);
  expect(readFileSync(file('out/histogram.html'), 'utf8')).toContain(
    readFileSync(file('out/plots/histogram_1_4.svg'), 'utf8').trim(),
  );

  const again = timebin(['correlate', '-', '--start', '2', '--stop', '5', '--json', '--out', file('out')], {
    input: bytes,
  });
  expect(JSON.parse(again.stdout).pairs).toMatchObject([{ start: 2, stop: 5 }]);
  expect(readdirSync(file('out/plots'))).toEqual(['histogram_2_5.svg']);
});

it.each([
  [['--bin', 'wide'], /--bin: .*Write it like 2 ns/],
  [['--start', 'x'], /--start: /],
  [['--range', '10', '--bin', '1ps'], /a bare number is in seconds/],
])('explains %j', async (flags, message) => {
  const { status, stderr } = await inProcess(['correlate', path, ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
