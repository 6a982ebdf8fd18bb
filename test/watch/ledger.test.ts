import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { convertTags } from '../../src/index.js';
import { readJson, scratch } from '../helpers/files.js';
import { FRAMING } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { inStored, STORED } from '../helpers/stored.js';
import { recording, until, watched } from '../helpers/watch.js';

const { file } = scratch();
const WIDER = { framing: { ...FRAMING, dimension: 2 } };

async function bytesAs(ending) {
  await convertTags(file('whole.csv', recording()), file(`converted.${ending}`));
  return readFileSync(file(`converted.${ending}`));
}

describe('half a recording', () => {
  const cut = (bytes) => bytes.subarray(0, 16 * (bytes.length >> 5) + 3);
  const unfilled = (bytes) => Buffer.from(bytes).fill(0, 16 * (bytes.length >> 5));
  longExcept(0, 3).each([
    ['ptu', 'cut', cut],
    ['dump', 'cut', cut],
    ['csv', 'cut', (bytes) => bytes.subarray(0, bytes.indexOf(',', bytes.length >> 1) + 3)],
    ['dump', 'unfilled', unfilled],
    ['ptu', 'unfilled', unfilled],
    ['csv', 'unfilled', unfilled],
    ['arrow', 'cut', cut],
    ['csv', 'packed and cut', (bytes) => cut(gzipSync(bytes))],
  ])('is not ok as %s that is %s, until the rest has come', async (ending, how, halve) => {
    const { put, once, statuses, verdicts } = watched(file(`${ending} ${how}`));
    const [name, whole] = [`a.${ending}`, await bytesAs(ending)];
    put(name, halve(whole));
    await once();
    expect(statuses()[name]).toMatch(/incomplete|failed/);
    expect(verdicts().join()).not.toMatch(/good/);
    put(name, whole);
    expect([await once(), statuses()]).toEqual([[name], { [name]: 'ok' }]);
  });

  it.runIf(process.platform === 'linux')(
    'waits while its writer has it open, though it ends with a record',
    async () => {
      const { path, once, said, read, statuses } = watched(file('stalled'));
      const whole = await bytesAs('dump');
      const copy = openSync(path('a.dump'), 'w');
      writeSync(copy, whole.subarray(0, 32_768));
      expect([await once(), said]).toEqual([[], [expect.stringMatching(/^a.dump: .* open for writing/)]]);
      expect(read('index.html')).toContain('open for writing');
      writeSync(copy, whole.subarray(32_768));
      closeSync(copy);
      expect([await once(), statuses()]).toEqual([['a.dump'], { 'a.dump': 'ok' }]);
    },
  );

  it('waits while it is empty or has a download beside it', async () => {
    const { put, once, said } = watched(file('download'));
    put('a.csv', '');
    put('b.csv', recording());
    put('b.csv.aria2', 'x');
    expect([await once(), said.sort()]).toEqual([
      [],
      ['a.csv: it is empty.', expect.stringMatching(/^b.csv: its download/)],
    ]);
  });

  it('leaves the ledger as soon as it grows, and leaves no second report', LONG, async () => {
    const { put, once, during, statuses, read, ledger, out } = watched(file('growing'));
    const whole = await bytesAs('dump');
    put('a.dump', whole.subarray(0, 32_768));
    await once();
    put('a.dump', whole);
    await during(() => until(() => read('index.html').includes('Not analysed yet')), { settle: 3600 });
    expect(statuses()).toEqual({});
    await once();
    expect([statuses(), ledger().earlier, existsSync(`${out}/earlier`)]).toEqual([{ 'a.dump': 'ok' }, [], false]);
  });
});

describe('a recording', () => {
  it('counts once after a rename, and takes the notes in its report along', async () => {
    const { put, path, once, ledger, read, out, result } = watched(file('renamed'));
    put('a.csv', recording());
    await once();
    writeFileSync(`${out}/runs/a.csv/notes.txt`, 'mine');
    renameSync(path('a.csv'), path('b.csv'));
    await once();
    expect(ledger()).toMatchObject({ runs: [{ file: 'b.csv' }], earlier: [] });
    expect([read('runs/b.csv/notes.txt'), result('runs/b.csv').name, existsSync(`${out}/runs/a.csv`)]).toEqual([
      'mine',
      'b.csv',
      false,
    ]);
  });

  it('counts once beside its copy in any format, which takes its place when it is deleted', async () => {
    const { put, path, once, ledger, verdicts, read } = watched(file('copied'));
    put('a.csv', recording());
    utimesSync(path('a.csv'), 1000, 1000);
    put('a.csv.gz', gzipSync(recording()));
    await once();
    expect(ledger().runs.map(({ copyOf }) => copyOf)).toEqual([undefined, 'a.csv']);
    expect([verdicts().at(-1), read('index.html')]).toEqual([
      expect.stringMatching(/of 1 run$/),
      expect.stringContaining('copy of run 1'),
    ]);
    rmSync(path('a.csv'));
    expect([await once(), ledger().runs.map(({ file: name, copyOf }) => [name, copyOf])]).toEqual([
      [],
      [['a.csv.gz', undefined]],
    ]);
  });

  it('is set aside with its report when deleted, and is not analysed again when it returns', async () => {
    const { put, path, once, ledger, read, statuses } = watched(file('deleted'));
    put('a.csv', recording());
    await once();
    const report = read('runs/a.csv/result.json');
    rmSync(path('a.csv'));
    await once();
    const [kept] = ledger().earlier;
    expect([statuses(), kept.reason, read(`${kept.report}/result.json`)]).toEqual([{}, 'file gone', report]);
    expect([read('runs.csv'), read('earlier.csv')].map((text) => text.includes('a.csv'))).toEqual([false, true]);
    expect(read('index.html')).toContain(`href="${kept.report}/report.html"`);
    put('a.csv', recording());
    expect([await once(), statuses(), read('runs/a.csv/result.json')]).toEqual([[], { 'a.csv': 'ok' }, report]);
  });

  it('loses its report when it is replaced, even at the same size and time, or by a bad file', async () => {
    const { put, path, once, ledger, result, out } = watched(file('replaced'));
    const sizes = [];
    for (const content of [recording(0), recording(1), 'junk']) {
      put('a.csv', content);
      utimesSync(path('a.csv'), 1000, 1000);
      sizes.push(statSync(path('a.csv')).size);
      expect(await once()).toEqual(['a.csv']);
    }
    const { runs, earlier } = ledger();
    expect([sizes[0], runs[0].status, existsSync(`${out}/runs/a.csv`)]).toEqual([sizes[1], 'failed', false]);
    expect(new Set(earlier.map(({ report }) => result(report).clicks.runs.join())).size).toBe(2);
  });

  it('is analysed again if its report was deleted, or set aside just before a kill', LONG, async () => {
    const { put, path, once, out, read, ledger } = watched(file('interrupted'));
    put('a.csv', recording());
    await once();
    rmSync(`${out}/runs`, { recursive: true });
    expect(await once()).toEqual(['a.csv']);
    const before = read('runs.json');
    rmSync(path('a.csv'));
    await once();
    const { earlier } = ledger();
    writeFileSync(`${out}/runs.json`, before);
    await once();
    expect(ledger().earlier).toEqual(earlier);
    rmSync(`${out}/earlier`, { recursive: true });
    await once();
    expect([ledger().earlier.length, read('index.html').includes('href="earlier')]).toEqual([earlier.length, false]);
  });
});

it('holds after any changes exactly what a new watch would, and has lost no report', LONG, async () => {
  const name = fc.constantFrom('a.csv', 'b.csv', 'c.csv');
  const step = fc.tuple(
    fc.constantFrom('write', 'write', 'copy', 'rename', 'delete', 'edit'),
    name,
    name,
    fc.nat(2),
    fc.boolean(),
  );
  let trials = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 10 }), async (steps) => {
    const { put, path, edit, once, ledger, result, out } = watched(file(`random ${trials++}`));
    const reportsOf = ({ runs, earlier }) =>
      [...runs.map((run) => `runs/${run.file}`), ...earlier.map(({ report }) => report)].map((report) =>
        JSON.stringify(result(report).clicks),
      );
    const seen = new Set();
    for (const [action, one, other, n, isLookedAt] of steps) {
      if (action === 'write') put(one, recording(n));
      else if (action === 'edit') edit(n ? WIDER : { framing: FRAMING });
      else if (existsSync(path(one)) && one !== other)
        ({ copy: copyFileSync, rename: renameSync, delete: (gone) => rmSync(gone) })[action](path(one), path(other));
      if (!isLookedAt) continue;
      await once();
      for (const report of reportsOf(ledger())) seen.add(report);
    }
    await once();
    await once({ out: `${out} anew` });
    expect(ledger().runs).toEqual(readJson(`${out} anew/runs.json`).runs);
    expect(reportsOf(ledger())).toEqual(expect.arrayContaining([...seen]));
    for (const run of ledger().runs)
      expect(result(`runs/${run.file}`)).toMatchObject({ name: run.file, certified: run.certified });
  });
  await fc.assert(property, { numRuns: 8 });
});

describe('a pipeline', () => {
  it('that changed between two watches redoes every run, keeps the earlier reports, and can be changed back', async () => {
    const { put, edit, once, ledger, result } = watched(file('between'));
    put('a.csv', recording());
    await once();
    edit(`# A comment changes nothing.\n${JSON.stringify({ framing: FRAMING })}`);
    expect(await once()).toEqual([]);
    edit(WIDER);
    expect(await once()).toEqual(['a.csv']);
    const [{ reason, report }] = ledger().earlier;
    expect([reason, ...[report, 'runs/a.csv'].map((one) => result(one).clicks.dimension)]).toEqual([
      'pipeline changed',
      4,
      2,
    ]);
    edit({ framing: FRAMING });
    expect([await once(), result('runs/a.csv').clicks.dimension]).toEqual([[], 4]);
  });

  it('is followed while the watch runs, and a broken edit is named and passed over', LONG, async () => {
    const { put, edit, during, statuses, read, said, result, analysed } = watched(file('edited'));
    put('a.csv', recording());
    await during(async () => {
      await until(() => analysed.length === 1);
      edit({ framing: { ...FRAMING, dimnesion: 2 } });
      await until(() => /cannot be used.*dimnesion/.test(read('index.html')));
      put('b.csv', recording(1));
      await until(() => analysed.length === 2);
      edit(WIDER);
      await until(() => analysed.length === 4);
    });
    expect([said.length, statuses()]).toEqual([1, { 'a.csv': 'ok', 'b.csv': 'ok' }]);
    expect(['a.csv', 'b.csv'].map((name) => result(`runs/${name}`).clicks.dimension)).toEqual([2, 2]);
    expect(read('index.html')).not.toContain('cannot be used');
  });
});

longExcept().each([
  ['beside it', 'out', /folder cannot be read/],
  ['in it', 'in/reports', /reports is missing/],
])('outlasts a folder that is away, with the reports %s', async (name, reports, message) => {
  const { put, folder, during, read, said, statuses, analysed } = watched(file(`away ${name}`), undefined, reports);
  put('a.csv', recording());
  await during(async () => {
    await until(() => read('index.html').includes('runs/a.csv'));
    renameSync(folder, `${folder} away`);
    await until(() => message.test(said.join()));
    expect(existsSync(folder)).toBe(false);
    renameSync(`${folder} away`, folder);
    put('b.csv', recording(1));
    await until(() => analysed.includes('b.csv'));
  });
  expect([analysed, statuses()]).toEqual([['a.csv', 'b.csv'], { 'a.csv': 'ok', 'b.csv': 'ok' }]);
});

longExcept(0, 1).each(STORED.filter((one) => existsSync(inStored(one, 'runs.json'))))(
  'keeps every entry and report of the ledger of %s',
  async (release) => {
    const { path, once, out, ledger, read } = watched(
      file(`stored ${release}`),
      readFileSync(inStored(release, 'pipeline.yaml'), 'utf8'),
    );
    const stored = readJson(inStored(release, 'runs.json'));
    const [{ file: name, modified }] = stored.runs;
    mkdirSync(`${out}/runs/${name}`, { recursive: true });
    writeFileSync(`${out}/runs/${name}/report.html`, 'as released');
    copyFileSync(inStored(release, 'runs.json'), `${out}/runs.json`);
    const isThere = existsSync(inStored(release, name));
    if (isThere) {
      copyFileSync(inStored(release, name), path(name));
      utimesSync(path(name), modified / 1000, modified / 1000);
    }
    expect(await once()).toEqual(isThere ? [name] : []);
    const { earlier } = ledger();
    expect(earlier).toMatchObject(stored.runs);
    expect([read(`${earlier[0].report}/report.html`), read('earlier.csv')]).toEqual([
      'as released',
      expect.stringContaining(`${stored.runs[0].certified.eof}`),
    ]);
    expect(read('index.html')).not.toMatch(/NaN|undefined/);
  },
);

it('refuses a ledger that names a place outside its folder', async () => {
  const { out, once } = watched(file('outside'));
  mkdirSync(out);
  writeFileSync(
    `${out}/runs.json`,
    JSON.stringify({ format: 'timebin-runs/1', runs: [{ file: '../../in', modified: 0 }] }),
  );
  await expect(once()).rejects.toThrow(/not a timebin-runs/);
});
