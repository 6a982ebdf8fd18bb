import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { inspectTags, tomographyOfTable } from '../../src/index.js';
import { readTable } from '../../src/node/formats/tables/read-table.js';
import { openBytes } from '../../src/node/io/open-bytes.js';
import { readText } from '../../src/node/io/text.js';
import { readProfile } from '../../src/node/jobs/profile.js';
import { CASES, codes, describeWithData, inProject, scratch, timebin } from '../helpers/files.js';
import { fuzzer } from '../helpers/fuzz.js';
import { longExcept } from '../helpers/long.js';
import { readAll } from '../helpers/tags.js';
import { sheetRows, workbookParts, zipOf } from '../helpers/zip.js';

const { file } = scratch();
const { fuzz } = fuzzer(file);
const at = (name) => inProject('fixtures', 'archives', name);
const fixture = (name) => readFileSync(at(name));
const ROWS = [['channel', 'time_ps'], ...range(60).map((i) => [1 + (i % 2), 1_000_003 * i * i + 17])];
const CSV = ROWS.map((row) => `${row.join()}\n`).join('');
const workbook = (rows, stated?) => zipOf(workbookParts(typeof rows === 'string' ? rows : sheetRows(rows)), stated);
const XZ = fixture('tags.csv.xz');

/** An xz file whose index says that it unpacks to 2³⁵ bytes. */
const vastXz = Buffer.concat([
  XZ.subarray(0, 12),
  Buffer.of(0, 1, 9, 128, 128, 128, 128, 128, 1, 0, 0, 0, 0, 0, 0, 0),
  Buffer.of(0, 0, 0, 0, 3, 0, 0, 0, 0, 1, 89, 90),
]);

describe('tags', () => {
  it.each([
    ...['tags.csv.xz', 'largest.csv.xz', 'streams.csv.xz', 'tags.xlsx'].map((name) => [name, fixture(name)]),
    ['a zip archive', zipOf({ 'tags.csv': CSV })],
    ["macOS's archive of a folder", zipOf({ 'run/': '', '../run/tags.csv': CSV, '__MACOSX/run/._tags.csv': 'x' })],
    ['UTF-16 in an archive', zipOf({ a: Buffer.from(CSV, 'utf16le') }, { method: 0 })],
    [
      'gzip in two members, and zeros',
      Buffer.concat([gzipSync(CSV.slice(0, 99)), gzipSync(CSV.slice(99)), Buffer.alloc(2 ** 18)]),
    ],
    ['a workbook in an archive in gzip', gzipSync(zipOf({ 'a.xlsx': workbook(ROWS) }))],
    ['a sheet with whole lines in its first column', workbook(ROWS.map((row) => [row.join()]))],
  ])('are read from %s as from the plain file', async (_, content) => {
    const [packed, plain] = [await readAll(file('packed', content)), await readAll(file('plain.csv', CSV))];
    expect(plain.tags).toHaveLength(60);
    expect([packed.tags, codes(packed)]).toEqual([plain.tags, []]);
  });

  it('are read from the file that is named after a #, unless a file has that name', async () => {
    const path = file('two.zip', zipOf({ 'a.csv': CSV, 'b/#2.csv': 'channel,time_ps\n1,5\n' }));
    await expect(inspectTags(path)).rejects.toThrow(/it holds 2 files: "a.csv", "b\/#2.csv".*two.zip#a.csv/);
    await expect(inspectTags(`${path}#c`)).rejects.toThrow(/no file "c", only "a.csv"/);
    expect([(await inspectTags(`${path}#a.csv`)).tags, (await inspectTags(`${path}#b/#2.csv`)).tags]).toEqual([60, 1]);
    expect((await inspectTags(file('two.zip#c', CSV))).tags).toBe(60);
  });

  it('are read from a column for each channel', async () => {
    const rows = [['ch1 (ps)', 'ch2 (ps)'], [10, 15], [20, 25], [30]];
    expect((await inspectTags(file('columns.xlsx', workbook(rows)))).tags).toBe(5);
  });

  it.each(['tags.csv.xz', 'tags.xlsx'])('are read from %s on standard input', (name) => {
    expect(JSON.parse(timebin(['inspect', '-', '--json'], { input: fixture(name) }).stdout).tags).toBe(60);
  });
});

it('unpacks two xz files side by side', async () => {
  const opened = await Promise.all(['tags.csv.xz', 'streams.csv.xz'].map((name) => openBytes(at(name))));
  for (const { reader } of opened) expect(Buffer.from(await reader.peek(1e4)).toString()).toBe(CSV);
  for (const { reader } of opened) await reader.close();
});

it('never takes a part of an xz file for the whole', async () => {
  for (const length of range(XZ.length - 6).filter((i) => i % 7 === 0))
    await expect(readText(file('cut.xz', XZ.subarray(0, XZ.length - 1 - length)), 1e4)).rejects.toThrow(/cut short/);
});

it.each([
  ['an empty archive', zipOf({}), /holds no file/],
  ['an empty workbook', workbook([]), /holds no sheet/],
  ['a vast file', zipOf({ a: CSV }, { size: 2 ** 35 }), /over the limit of 17,179,869,184 bytes/],
  ['a vast xz file', vastXz, /over the limit of 17,179,869,184 bytes/],
  ['a vast workbook', workbook(ROWS, { size: 2 ** 29 }), /unpacked, is over the limit/],
  ['too many files', zipOf(Object.fromEntries(range(4097).map((i) => [i, ''])), { method: 0 }), /limit of 4096/],
  ['too many layers', range(4).reduce((inner) => zipOf({ inner }), CSV), /more often than the limit of 3/],
  ['deep XML', workbook(`<row><c>${'<a>'.repeat(99)}`), /nests deeper/],
  ['a row past the last', workbook('<row r="99999999999"/>'), /row "99999999999" follows row 0/],
  ['a long row', workbook([range(9).map(() => 'x'.repeat(9000))]), /line 1: the row is over the limit/],
  ['a password', zipOf({ a: CSV }, { flags: 1 }), /"a" is encrypted.*Unpack it/],
  ['bzip2 in an archive', zipOf({ a: CSV }, { method: 12 }), /another method than Deflate.*Unpack it/],
  ['a filter of xz', fixture('delta.csv.xz'), /a filter.*xz -dk/],
  ['OpenDocument', zipOf({ mimetype: '', 'content.xml': '' }), /ods.*soffice --convert-to/],
  ['tar', gzipSync(Buffer.alloc(1024).fill('ustar', 257, 262)), /tar archive.*tar -xf/],
  ['gzip after zeros', Buffer.concat([gzipSync(CSV), Buffer.alloc(9), gzipSync(CSV)]), /end in zeros.*separate parts/],
  ['gzip far after zeros', Buffer.concat([gzipSync(CSV), Buffer.alloc(2 ** 19), gzipSync(CSV)]), /end in zeros/],
  ['a changed byte', Buffer.from(zipOf({ a: CSV }, { method: 0 })).fill('7', 99, 104), /checksum of a is wrong/],
])('says what is wrong with %s, for tags and for tables', async (_, content, message) => {
  for (const read of [inspectTags, readTable]) await expect(read(file('bad', content))).rejects.toThrow(message);
});

describe('small tables', () => {
  it('keep every number of a sheet, and the place of every empty cell', async () => {
    const number = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((value) => value + 0);
    const rows = fc.array(fc.tuple(number, fc.option(number), number, fc.option(number)), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(rows, async (given) => {
        const table = await readTable(file('t.xlsx', workbook([['a', 'b', 'c', 'd'], ...given])));
        expect(table.headings.map(({ text }) => text)).toEqual(['a', 'b', 'c', 'd']);
        expect(table.rows.map(({ cells }) => cells.map((cell) => (cell === '' ? null : Number(cell))))).toEqual(given);
      }),
      { numRuns: 40, seed: 1 },
    );
  });

  it.each(['pass.csv.xz', 'passes.xlsx#Day & night'])('give a profile from %s', (name) => {
    expect(readProfile(at(name))).toEqual({
      points: [
        { time: 0, loss: 0.99 },
        { time: 60, loss: 0.905 },
      ],
      warnings: [],
    });
  });

  it('are not guessed among sheets, and a time of day is no number', async () => {
    expect(() => readProfile(at('passes.xlsx'))).toThrow(/it holds 2 sheets: "Day & night", "Clock"/);
    expect(() => readProfile(at('passes.xlsx#Clock'))).toThrow(/line 2: "00:01:00.000" is not a number/);
  });

  it('are refused past their own limit', async () => {
    await expect(readTable(file('big.zip', zipOf({ a: '1,2\n'.repeat(3e5) })))).rejects.toThrow(
      /limit of 1,048,576 bytes/,
    );
  });
});

describe('fuzzing', () => {
  longExcept(1).each([
    ['xz', fixture('streams.csv.xz')],
    ['zip', zipOf({ 'tags.csv': CSV })],
    ['xlsx', fixture('tags.xlsx')],
  ])('%s', (_, content) => fuzz(content, inspectTags));

  // A checksum stops most changes to an archive, so the parts are changed before they are packed.
  longExcept(0).each(
    Object.entries(workbookParts(`<row r="1"><c r="B1" s="0"><v>1</v></c></row>${sheetRows(ROWS.slice(1, 5))}`)),
  )('%s', (name, xml) =>
    fuzz(Buffer.from(xml), (path) =>
      readText(file('fuzzed.xlsx', zipOf({ ...workbookParts(sheetRows(ROWS)), [name]: readFileSync(path) })), 1e6),
    ),
  );
});

describeWithData(
  'archives as labs save them',
  () => {
    it.each(['tags.csv.xz', 'tags.csv.zip', 'tags.xlsx'])('%s holds its 600 tags', async (name) => {
      const { tags } = await readAll(join(CASES, 'saved', 'archives', name));
      const counts = [1, 2, 4, 5].map((channel) => tags.filter((tag) => tag.startsWith(`${channel} `)).length);
      expect([counts, ...[tags[0], tags.at(-1)].map((tag) => Number(tag.slice(2)))]).toEqual([
        [216, 81, 180, 123],
        200002567391,
        205992468307,
      ]);
    });

    it('state.xlsx has a concurrence of 0.957', async () => {
      expect((await tomographyOfTable(join(CASES, 'saved', 'archives', 'state.xlsx'))).concurrence).toBeCloseTo(
        0.957,
        3,
      );
    });
  },
  CASES,
);
