import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePipeline, sweepPipeline, writeOutputs } from '../../src/index.js';
import { writeFolder } from '../../src/node/io/folder.js';
import { inProject, scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict } from '../helpers/links.js';

const { file } = scratch();
const PREDICTION = predict({ framing: FRAMING, model: MODEL });
const SWEEP = sweepPipeline(parsePipeline({ framing: FRAMING, model: MODEL, sweep: { over: { dimension: [2, 3] } } }));
const named = (...paths) => paths.map((path) => ({ path, content: `content of ${path}` }));
const write = (folder, paths, set = 'test', inputs = []) => writeFolder(folder, named(...paths), { set, inputs });
const visible = (folder) => readdirSync(folder).filter((name) => !name.startsWith('.'));
const scratchIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.tmp'));

describe('a second report in one folder', () => {
  it.each([
    ['with its list', () => {}],
    ['of the first release', (out) => rmSync(join(out, '.timebin-report.json'))],
  ])("removes the plots of one %s, and nothing of the user's", async (name, prepare) => {
    const [out, fresh] = [file(name), file(`${name}, fresh`)];
    await writeOutputs(PREDICTION, out);
    prepare(out);
    const plot = (id) => join(out, 'plots', `${id}.svg`);
    writeFileSync(plot('clicks-cc'), readFileSync(plot('clicks-cc'), 'utf8').replace('Alice', 'Alica'));
    copyFileSync(plot('clicks-dd11'), plot('figure-2'));
    writeFileSync(plot('run-rates'), '<svg/>\n');
    rmSync(plot('second-delay'));
    for (const folder of [out, fresh]) await writeOutputs(SWEEP, folder);
    const kept = ['clicks-cc.svg', 'figure-2.svg', 'run-rates.svg'];
    expect(readdirSync(join(out, 'plots')).sort()).toEqual([...kept, ...readdirSync(join(fresh, 'plots'))].sort());
    expect(visible(out)).toEqual(expect.arrayContaining(['result.json', 'clicks.json', 'sweep.json']));
  });

  it('leaves other sets and inputs alone, and no empty subfolder', async () => {
    const out = file('sets');
    await write(out, ['a', 'input', 'deep/b']);
    await write(out, ['other'], 'second');
    await write(out, ['c'], 'test', [join(out, 'input')]);
    expect(visible(out)).toEqual(['c', 'input', 'other']);
  });

  it('removes nothing on the word of a damaged list, or of one that points outside', async () => {
    const [out, list] = [file('damaged'), file('damaged/.timebin-test.json')];
    await write(out, ['a']);
    const outside = file('outside', 'content of a');
    for (const content of [readFileSync(list, 'utf8').replace('"a"', '"../outside"'), '{"format":']) {
      writeFileSync(list, content);
      await write(out, ['b']);
      expect([existsSync(outside), visible(out)]).toEqual([true, ['a', 'b']]);
    }
  });

  it('always ends with the last set and what the user changed', async () => {
    const step = fc.record({ paths: fc.subarray(['a', 'b', 'c', 'd']), edited: fc.constantFrom('a', 'b', 'mine') });
    let runs = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 4 }), async (steps) => {
        const [out, own] = [file(`any ${runs++}`), new Set()];
        for (const { paths, edited } of steps) {
          await write(out, paths);
          for (const path of paths) own.delete(path);
          expect(visible(out)).toEqual([...paths, ...own].sort());
          writeFileSync(join(out, edited), 'edited');
          own.add(edited);
        }
      }),
      { numRuns: 15 },
    );
  });
});

describe('scratch files', () => {
  it('stay while their process runs, and go once it has been killed', async () => {
    const out = file('killed');
    const program = `
      const { writeFiles } = await import(${JSON.stringify(pathToFileURL(inProject('dist', 'node', 'io', 'atomic.js')))});
      const content = () => new Promise((done) => { console.log('writing'); setTimeout(done, 60_000); });
      await writeFiles([{ path: process.argv[1], content }], []);`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', program, join(out, 'plots', 'old.svg')]);
    try {
      await once(child.stdout, 'data');
      await writeOutputs(SWEEP, out);
      expect(scratchIn(out)).toHaveLength(1);
    } finally {
      child.kill('SIGKILL');
      await once(child, 'close');
    }
    await writeOutputs(SWEEP, out);
    expect(scratchIn(out)).toEqual([]);
  });

  it("of another machine or the first release go when they are old, and the user's never", async () => {
    mkdirSync(file('aged'));
    const hoursOld = {
      '.a.timebin-00000000-99999999-00000000.tmp': 2,
      '.a.timebin-00000000-99999999-11111111.tmp': 30,
      '.a.000000000000.tmp': 0,
      '.a.111111111111.tmp': 2,
      '.notes.111111111111.tmp': 30,
      'a.tmp': 30,
    };
    for (const [name, hours] of Object.entries(hoursOld))
      utimesSync(file(`aged/${name}`, ''), new Date(), new Date(Date.now() - 3.6e6 * hours));
    await write(file('aged'), ['a']);
    expect(Object.keys(hoursOld).filter((name) => !existsSync(file(`aged/${name}`)))).toEqual([
      '.a.timebin-00000000-99999999-11111111.tmp',
      '.a.111111111111.tmp',
    ]);
  });
});
