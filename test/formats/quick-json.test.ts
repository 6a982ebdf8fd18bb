import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { readRun } from '../../src/node/formats/containers/json-runs.js';
import { unpacked } from '../../src/node/formats/tables/lines.js';
import { scratch } from '../helpers/files.js';
import { LONG, longExcept } from '../helpers/long.js';
import { readAll } from '../helpers/tags.js';

const quickPath = vi.hoisted(() => ({ isOn: true, rows: 0 }));
vi.mock('../../src/node/formats/containers/json-runs.js', async (original) => {
  const { readRun, ...rest } = await original<typeof import('../../src/node/formats/containers/json-runs.js')>();
  return {
    ...rest,
    readRun: (bytes, shape) => {
      const run = quickPath.isOn ? readRun(bytes, shape) : null;
      quickPath.rows += run?.rows ?? 0;
      return run;
    },
  };
});

const { file } = scratch();
/** The bytes that are parsed at once. */
const CHUNK = 2 ** 17;

/** The tags and warnings, or the error, which must be those of the parser alone. Returns how many rows were quick. */
async function expectAsParsed(content, options = {}) {
  const path = file('tags.json', content);
  const outcome = (isOn) => {
    Object.assign(quickPath, { isOn, rows: 0 });
    return readAll(path, options).then(JSON.stringify, ({ message }) => message);
  };
  const [parsed, quick] = [await outcome(false), await outcome(true)];
  expect(quick.slice(-500)).toBe(parsed.slice(-500));
  expect(quick === parsed).toBe(true);
  return quickPath.rows;
}

const time = (i) => 250_007 * i + ((i * i) % 1009);
const ROWS = {
  compact: (i) => `{"channel":${1 + (i % 12)},"time_ps":${time(i)}}`,
  python: (i) => `{"time_s": ${time(i) * 1e-12}, "channel": ${1 + (i % 6)}}`,
  long: (i) => `{"channel":${(i % 7) - 3},"time_ps":"${10n ** 18n + BigInt(time(i))}"}`,
  labelled: (i) =>
    `{"channel":"ch ${i % 3}","t/µs":${time(i) / 1e6},"rising":${i % 2 === 0},"note":"${i % 4 ? 'a' : '}]'}"}`,
  indented: (i) => `  {\n    "channel": ${i % 6},\n    "time_ns": ${(time(i) / 1e3).toExponential(12)}\n  }`,
};
const LISTS = {
  lines: (rows) => `${rows.join('\n')}\n`,
  windows: (rows) => `\ufeff${rows.join('\r\n')}\r\n`,
  array: (rows) => `[${rows.join(',')}]`,
  member: (rows) => `{"name":"a","tags":[\n${rows.join(',\n')}\n],"more":[{"b":1},{"b":2}]}`,
};
const ODD_ROWS = [
  '',
  '7',
  'tru',
  '{}',
  '[1,2]',
  '{"channel":1}',
  '{"time_ps":5,"time_s":5,"channel":2,"extra":{"a":[1]}}',
  '],"again":[{"channel":1,"time_ps":5}',
  '{"channel":1,"time_ps":5},',
  '{"note":"\\"} ü',
];
const VALUES = [
  ...['0', '-0', '01', '1.', '.5', '1.5', '-', '+1', '1e', '1e+', '1E-2', '1.e3', '2e400', '40000', '1 2', '0x1'],
  ...['true', 'false', 'null', 'fals', 'nulll', 'NaN', '', '[1]', '{"a":1}'],
  ...['""', '"7"', '" 7"', '"7,5"', '"7\\n8"', '"\\u0037"', '"\t"', '"\0"', '"ü"', '"7'],
];

longExcept(1).each(Object.keys(ROWS).flatMap((row, i) => [[row, Object.keys(LISTS)[i % 4]]]))(
  'takes the quick path for %s rows in a list like %s',
  async (row, list) => {
    expect(await expectAsParsed(LISTS[list](range(10_000).map(ROWS[row])))).toBeGreaterThan(2000);
  },
);

it('takes it for pairs, once they are known to be the tags', LONG, async () => {
  const pairs = range(45_000).map((i) => `[${i % 6},${time(i)}]`);
  expect(await expectAsParsed(LISTS.array(pairs), { tick: 1e-12 })).toBeGreaterThan(15_000);
});

it.each(['', 'tru', '{"channel":1}'])(
  'reads longer chunks after a run, to the same outcome with %j',
  LONG,
  async (odd) => {
    for (const at of [9000, 20_000, 39_000]) {
      const rows = range(40_000).map(ROWS.compact).with(at, odd);
      expect(await expectAsParsed(LISTS.lines(rows))).toBeGreaterThan(4000);
    }
  },
);

it('gives the outcome of the parser, whatever stands among the rows and wherever the file ends', LONG, async () => {
  const change = fc.oneof(
    fc.constantFrom(...ODD_ROWS).map((odd) => () => odd),
    fc.tuple(fc.constantFrom(...VALUES), fc.nat(1)).map(([value, which]) => (row) => {
      let seen = 0;
      return row.replace(/(?<=": ?)"?[-\w .+]+"?/g, (old) => (seen++ === which ? value : old));
    }),
  );
  const files = fc.record({
    row: fc.constantFrom(...Object.keys(ROWS)),
    list: fc.constantFrom(...Object.keys(LISTS)),
    // Counted in rows from the end of the first chunk.
    changes: fc.array(fc.tuple(fc.oneof(fc.integer({ min: -2, max: 2 }), fc.nat(290)), change), { maxLength: 3 }),
    padding: fc.nat(80),
    cut: fc.oneof(fc.constant(0), fc.nat(60)),
  });
  const property = fc.asyncProperty(files, async ({ row, list, changes, padding, cut }) => {
    const rows = range(400).map(ROWS[row]);
    const first = Buffer.byteLength(LISTS[list](rows.slice(0, 100)));
    rows[1] += ' '.repeat(CHUNK - first + padding);
    for (const [at, changed] of changes) rows[100 + at] = changed(rows[100 + at]);
    const bytes = Buffer.from(LISTS[list](rows));
    await expectAsParsed(bytes.subarray(0, bytes.length - cut));
  });
  await fc.assert(property, { numRuns: 200 });
});

it.each(VALUES)('takes the value %j only as JSON means it', (value) => {
  for (const before of ['1', '"a"']) {
    const rows = [before, value].map((text) => `\n{"a":${text}}`);
    quickPath.isOn = true;
    const run = readRun(Buffer.from(rows.join('')), { keys: ['a'], isObject: true, hasCommas: false });
    const cells = unpacked(run?.columns[0]) as string[];
    expect(cells).toHaveLength(run?.rows as number);
    if (cells.length < 2) continue;
    const { a } = JSON.parse(rows[1]);
    expect(cells[1]).toBe(typeof a === 'string' ? a : value);
  }
});
