// Files written by earlier versions. Never edit or regenerate them: add a folder for a new format.
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadPipeline, readClicks, readResult, runPipeline } from '../src/index.js';
import { rebuildReport } from '../src/report/files.js';
import { readLedger } from '../src/watch/ledger.js';
import { inProject, readJson } from './helpers/files.js';

describe.each(readdirSync(inProject('fixtures', 'stored')))('the files of format %s', (version) => {
  const path = (name) => inProject('fixtures', 'stored', version, name);

  it('open whole', async () => {
    expect(await readClicks(path('clicks.json'))).toMatchObject(readJson(path('clicks.json')));
    expect(await readLedger(path('runs.json'))).toMatchObject(readJson(path('runs.json')));
    for (const name of ['result.json', 'sweep.json']) {
      expect(await readResult(path(name))).toMatchObject(readJson(path(name)));
      expect((await rebuildReport(path(name)))[0].content).toContain('Stored run');
    }
    expect(await loadPipeline(path('pipeline.yaml'))).toMatchObject(readJson(path('result.json')).provenance.pipeline);
  });

  it('give the figures that they gave then', async () => {
    const stored = readJson(path('result.json'));
    const { estimate, certified } = await runPipeline(
      await loadPipeline(path('pipeline.yaml'), [
        'source.simulate=null',
        'source.clicks=clicks.json',
        'calibrate=false',
      ]),
    );
    for (const [name, value] of Object.entries(stored.estimate)) expect(estimate[name] / value, name).toBeCloseTo(1, 4);
    expect(Object.keys(certified)).toEqual(expect.arrayContaining(Object.keys(stored.certified)));
  });
});
