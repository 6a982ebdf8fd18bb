import fc from 'fast-check';
import { expect, it } from 'vitest';
import { exactTime } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { DecimalTimes } from '../../src/node/formats/tables/decimal-times.js';
import { readPlainRows } from '../../src/node/formats/tables/plain-rows.js';
import { codes, scratch } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';
import { readAll } from '../helpers/tags.js';

const { file } = scratch();
const UNITS = ['1 s', '1 ms', '1 us', '1 ns', '1 ps', '81 ps', '3.90625 ps', '0.0001 ps', '0.987654321123 s'];
const FORM = { columns: 1, separator: '\t', time: 0 };

/** As C's %.18e. */
const scientific = (value, places = 18) => value.toExponential(places).replace(/e([+-])(\d)$/, 'e$10$2');

const digits = (most) => fc.string({ unit: fc.constantFrom(...'00059123467899'), maxLength: most, size: 'max' });
const numbers = fc.oneof(
  fc.tuple(digits(21), digits(22)).map((parts) => parts.join('.')),
  fc
    .tuple(fc.nat(10), digits(20), fc.constantFrom('e+', 'e-', 'e'), fc.nat(24))
    .map(([first, rest, mark, size]) => `${first}.${rest}${mark}${String(size).padStart(2, '0')}`),
);

const timesIn = (unit, isFinest) =>
  new DecimalTimes({ name: '', log: { warnings: [] } }, exactTime(unit), isFinest ? ['1e-30'] : []);
const stateOf = ({ tags, meter, file }) => ({
  time: BigInt(tags.high[0]) * BigInt(tags.radix) + BigInt(tags.low[0]),
  written: JSON.stringify(meter.written),
  log: file.log,
});

it('stores a number just as exact arithmetic does, or leaves it', () => {
  let taken = 0;
  const lists = fc.array(numbers, { minLength: 100, maxLength: 100 });
  const property = fc.property(fc.constantFrom(...UNITS), fc.boolean(), lists, (unit, isFinest, texts) => {
    const [quick, careful] = [timesIn(unit, isFinest), timesIn(unit, isFinest)];
    for (const text of texts) {
      if (readPlainRows(Buffer.from(`${text}\n`), FORM, quick, 0).rows === 0) continue;
      careful.set(0, text, () => text);
      expect(stateOf(quick), text).toEqual(stateOf(careful));
      taken++;
    }
  });
  fc.assert(property);
  expect(taken).toBeGreaterThan(3000);
});

it.each([
  ['1 ps', '1.234567890123456700e+16', 4000n * 12_345_678_901_234_567n],
  ['1 s', '2.024079999999999950e-07', 4000n * 202_408n],
  ['1 s', '1.000000000000000125e+00', 4_000_000_000_000_001n],
  ['1 s', '1.000000000000000124e+00', 4_000_000_000_000_000n],
  ['1 s', '0.000000000000000000e+00', 0n],
])('takes the quick path in units of %s for %s', (unit, text, ticks) => {
  const times = timesIn(unit, true);
  expect(readPlainRows(Buffer.from(`${text}\n`), FORM, times, 0).rows).toBe(1);
  expect(stateOf(times).time).toBe(ticks);
});

const ODD_LINES = ['', '# note', '1.5e+00 1e+03', '2.0e+00 nan', '2 -1.5e+03', '3 1.23457E+09', '1 1.0e+100', '1 2 3'];

const tables = fc.record({
  tick: fc.constantFrom(1e-12, 1e-9, 1),
  start: fc.constantFrom(0, 1e9, 1e15, 3e17),
  places: fc.constantFrom(18, 18, 14, 7, 4),
  rows: fc.constantFrom(3, 300, 3000),
  separator: fc.constantFrom(' ', ',', '\t'),
  end: fc.constantFrom('\n', '\r\n', '\r'),
  odd: fc.array(fc.tuple(fc.nat(), fc.constantFrom(...ODD_LINES)), { maxLength: 2 }),
  cut: fc.nat(30),
});

const outcome = (path, options) => readAll(path, options).catch(({ message }) => message);

it('reads what numpy.savetxt writes as the careful path does, with the same warnings and errors', LONG, async () => {
  const property = fc.asyncProperty(tables, async ({ tick, start, places, rows, separator, end, odd, cut }) => {
    const lines = range(rows).map((i) =>
      [1 + (i % 6), (start + 250_007 * i + ((i * i) % 1009)) * (1e-12 / tick)]
        .map((x) => scientific(x, places))
        .join(' '),
    );
    for (const [at, line] of odd) lines.splice(at % rows, 0, line);
    const text = lines.map((line) => line.replaceAll(' ', separator) + end).join('');
    const path = file('saved.txt', text.slice(0, text.length - cut));
    // Labels, even none, rule out the quick path.
    expect(await outcome(path, { tick })).toEqual(await outcome(path, { tick, labels: {} }));
  });
  await fc.assert(property, { numRuns: 40 });
});

it('still warns of digits that were lost in writing', async () => {
  const lines = range(500).map((i) => `${scientific(1 + (i % 2))} ${scientific(1e12 + 25_000_007 * i, 7)}\n`);
  expect(codes(await readAll(file('short.txt', lines.join('')), { tick: 1e-12 }))).toContain('rounded');
});
