import { appendFileSync, copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePipeline } from '../../src/index.js';
import { watchFolder } from '../../src/node/jobs/watch.js';
import { namingByExample, namingByPattern, pairUp } from '../../src/node/watch/pairing.js';
import { inProject, readJson, scratch } from '../helpers/files.js';
import { FRAMING, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const byExample = (alice, bob) => namingByExample({ alice, bob });
const USUAL = byExample('a.ptu', 'other.dump');

describe('names', () => {
  it.each([
    [USUAL, 'run7_alice.ptu', 'run7_bob.ptu'],
    [USUAL, 'Alice-07.ptu', 'BOB-07.ptu'],
    [USUAL, 'run7Alice.ptu', 'run7Bob.ptu'],
    [USUAL, 'alice/7.ptu', 'bob/7.ptu'],
    [USUAL, '7/alice.ptu', '7/bob.ptu'],
    [USUAL, 'alice-bob_7_alice.ptu', 'alice-bob_7_bob.ptu'],
    [byExample('data/1_A.ptu', 'data/1_B.ptu'), 'sample7_A.ptu', 'sample7_B.ptu'],
    [byExample('idler.ptu', 'signal.ptu'), '7idler.ptu', '7signal.ptu'],
    [byExample('tdc_2.bin', 'tdc_1.bin'), 'run1_tdc_2.bin', 'run1_tdc_1.bin'],
    [namingByPattern('{roof,lab}-*.{ptu,dump}'), 'roof-7.ptu', 'lab-7.dump'],
  ])('make a pair: %#', (naming, alice, bob) => {
    expect(pairUp([bob, alice], naming)).toEqual({ pairs: [{ alice, bob }], unpaired: new Map() });
  });

  it.each([
    [USUAL, ['1_alice.ptu', '2_bob.ptu'], /Bob's file is not there/],
    [USUAL, ['malice.ptu', 'mbob.ptu'], /does not say whose/],
    [byExample('tdc1.bin', 'tdc2.bin'), ['run1_tdc1.bin', 'run2_tdc1.bin'], /Bob's file is not there/],
    [byExample('1.ptu', '2.ptu'), ['1.ptu', '2.ptu'], /does not say whose/],
    [byExample('A.ptu', 'B.ptu'), ['A_A.ptu', 'A_B.ptu', 'B_A.ptu', 'B_B.ptu'], /more than one way/],
  ])('make none: %#', (naming, files, reason) => {
    const { pairs, unpaired } = pairUp(files, naming);
    expect([pairs, unpaired.get(files[0])]).toEqual([[], expect.stringMatching(reason)]);
  });

  it('pair exactly the runs that have both files', () => {
    const numbers = fc.uniqueArray(fc.nat(20));
    fc.assert(
      fc.property(
        numbers,
        numbers,
        fc.constantFrom(USUAL, namingByPattern('*_{alice,bob}.ptu')),
        (alice, bob, naming) => {
          const files = [...alice.map((n) => `${n}_alice.ptu`), ...bob.map((n) => `${n}_bob.ptu`)];
          const both = alice.filter((n) => bob.includes(n));
          const { pairs, unpaired } = pairUp(files, naming);
          expect(pairs).toEqual(both.map((n) => ({ alice: `${n}_alice.ptu`, bob: `${n}_bob.ptu` })));
          expect(unpaired.size).toBe(files.length - 2 * both.length);
        },
      ),
    );
  });
});

describe('a watch', () => {
  const [header, ...rows] = readFileSync(inProject('fixtures', 'reference', 'frames.csv'), 'utf8')
    .trim()
    .split('\n');
  const [ALICE, BOB] = [/^[123],/, /^[456],/].map(
    (own) => `${[header, ...rows.filter((row) => own.test(row))].join('\n')}\n`,
  );
  const TWO_FILES = { source: { tags: { alice: 'alice.csv', bob: 'bob.csv' } }, framing: FRAMING };

  function setUp(name, pipeline, match?) {
    const out = file(`${name}/reports`);
    const put = (path, content) => {
      mkdirSync(dirname(file(`${name}/${path}`)), { recursive: true });
      return file(`${name}/${path}`, content);
    };
    const once = async () => {
      const news = [];
      const onRun = ({ file: alice, bob, status }) => news.push(`${alice} ${bob?.file} ${status}`);
      await watchFolder(parsePipeline(pipeline), file(name), {
        out,
        once: true,
        settle: 0,
        match,
        onRun,
        onWaiting: (message) => news.push(message),
      });
      return news;
    };
    return { out, put, once };
  }

  it('waits for the second file, gives what run would, and starts again if either file changes', LONG, async () => {
    const { out, put, once } = setUp('two', TWO_FILES);
    const alice = put('7_alice.csv', ALICE);
    expect(await once()).toEqual([expect.stringMatching(/^7_alice.csv: Bob's file is not there yet.*--match/)]);
    expect(readFileSync(`${out}/index.html`, 'utf8')).toMatch(/7_alice.csv: Bob/);
    const bob = put('7_bob.csv', BOB);
    expect([await once(), await once()]).toEqual([['7_alice.csv 7_bob.csv ok'], []]);
    const { clicks } = await run({ ...TWO_FILES, source: { tags: { alice, bob } } });
    expect(readJson(`${out}/runs/7_alice.csv/clicks.json`)).toEqual(clicks);
    appendFileSync(bob, '\n');
    expect(await once()).toEqual(['7_alice.csv 7_bob.csv ok']);
    expect(readFileSync(`${out}/runs.csv`, 'utf8')).toMatch(/^file,.*,note,bobFile,.*\n7_alice.csv,.*,7_bob.csv,.*\n$/);
  });

  it("calls a run incomplete while one party's file covers half of the other's", async () => {
    const { out, put, once } = setUp('half', TWO_FILES);
    const lines = BOB.split('\n');
    put('7_alice.csv', ALICE);
    put('7_bob.csv', `${lines.slice(0, lines.length / 2).join('\n')}\n`);
    expect(await once()).toEqual(['7_alice.csv 7_bob.csv incomplete']);
    expect(readJson(`${out}/runs.json`).runs[0].note).toMatch(/^7_bob.csv covers only \d+ µs of the \d+ µs of 7_alice/);
    put('7_bob.csv', BOB);
    expect(await once()).toEqual(['7_alice.csv 7_bob.csv ok']);
    expect(readJson(`${out}/runs.json`).earlier).toEqual([]);
  });

  it('takes a folder for each party from the pattern, and links to the report', async () => {
    const { out, put, once } = setUp('folders', { framing: FRAMING }, '{roof,lab}/*.csv');
    for (const [path, content] of [
      ['roof/#1.csv', ALICE],
      ['lab/#1.csv', BOB],
      ['lab/notes.txt', ''],
    ])
      put(path, content);
    expect(await once()).toEqual(['roof/#1.csv lab/#1.csv ok']);
    const [, link] = /href="(runs[^"]*)"/.exec(readFileSync(`${out}/index.html`, 'utf8'));
    expect([link, existsSync(`${out}/${decodeURIComponent(link)}`)]).toEqual(['runs/roof/%231.csv/report.html', true]);
  });

  it("goes on from the first release's ledger, and keeps escapes out of its table", async () => {
    const { out, put, once } = setUp('stored', { framing: FRAMING });
    copyFileSync(inProject('fixtures', 'stored', '1', 'runs.json'), put('reports/runs.json', ''));
    const name = process.platform === 'win32' ? '\x9b2J.csv' : '\x1b[2J.csv';
    put(name, 'channel,time_ps\n1,\x1b[31m\n');
    expect(await once()).toEqual([`${name} undefined failed`]);
    const { runs, earlier } = readJson(`${out}/runs.json`);
    expect([runs, earlier].map((list) => list.map((entry) => entry.file))).toEqual([[name], ['good.csv', 'bad.csv']]);
    expect(readFileSync(`${out}/runs.csv`, 'utf8')).not.toMatch(/[^\P{Cc}\n]/u);
  });
});
