// What other programs, shells and editors expect of us.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { convertTags, loadPipeline, predictPipeline } from '../../src/index.js';
import { codes, inProject, readJson, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { PYTHON } from '../helpers/python.js';
import { asText, csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file, folder } = scratch();

it('writes the PTU entries that other readers need', async () => {
  await convertTags(
    file(
      'tags.csv',
      csvOf([
        [0, 5n],
        [3, 2_000_000_005n],
      ]),
    ),
    file('tags.ptu'),
  );
  const bytes = readFileSync(file('tags.ptu'));
  const integer = (name) => bytes.readBigInt64LE(bytes.indexOf(name) + 40);
  for (const name of ['File_CreatingTime', 'HW_Type', 'CreatorSW_Name', 'CreatorSW_Version'])
    expect(bytes.includes(name)).toBe(true);
  expect([integer('TTResult_SyncRate'), integer('MeasDesc_AcquisitionTime')]).toEqual([500n, 2n]);
  expect(bytes.toString('latin1', 16, 104)).toMatch(/^File_GUID.*\{[\dA-F-]{36}\}/s);
});

const READER = `
import numpy as np
class FileReader:
    def __init__(self, path): self.size = 2
    def hasData(self): return self.size == 2 and not hasattr(self, "done")
    def getData(self, count): self.done = True; return self
    getEventTypes = getMissedEvents = lambda self: np.zeros(2)
    getChannels = lambda self: np.array([1, -2])
    getTimestamps = lambda self: np.array([5, 2**60 + 1])
`;

it.runIf(PYTHON).each(['old', 'new/Swabian'])("exports .ttbin through the vendor's %s import path", async (place) => {
  mkdirSync(file(place), { recursive: true });
  file(`${place}/TimeTagger.py`, READER);
  const out = file(`${place}/run.dump`);
  spawnSync(PYTHON, [inProject('docs', 'export_ttbin.py'), 'run.ttbin', out], {
    env: { ...process.env, PYTHONPATH: file(place.split('/')[0]) },
  });
  expect((await readAll(out)).tags).toEqual(
    asText([
      [1, 5n],
      [-2, 2n ** 60n + 1n],
    ]),
  );
});

it('asks for a Node that every dependency runs on', () => {
  const { packages } = readJson(inProject('package-lock.json'));
  const least = (range) =>
    Math.min(
      ...range
        .split('||')
        .map((part) => /(\d+)(?:\.(\d+))?/.exec(part) ?? [0, 0])
        .map(([, major, minor = 0]) => 1000 * major + Number(minor)),
    );
  const needed = Object.values(packages)
    .filter(({ dev, engines }) => !dev && engines?.node)
    .map(({ engines }) => least(engines.node));
  expect([readJson(inProject('package.json')).engines.node, Math.max(...needed)]).toEqual(['>=20.19', 20_019]);
});

it('expands * in file arguments, with numbers in order', async () => {
  mkdirSync(file('day 1'));
  for (const i of range(11)) file(`day 1/part${i + 1}.csv`, csvOf(REFERENCE_TAGS.slice(600 * i, 600 * (i + 1))));
  file('link.yaml', 'framing: { dimension: 4, binSize: 1 ns }\nsource: { reorderWindow: 1 us }');
  const here = (...args) => inProcess(args, { cwd: folder });
  expect(JSON.parse((await here('run', 'l*.yaml', 'day*/part*.csv', '--json')).stdout).provenance.tags.total).toBe(
    REFERENCE_TAGS.length,
  );
  expect((await here('inspect', 'day*/*7.csv')).status).toBe(0);
  expect((await here('inspect', 'day 1/*.csv')).stderr).toMatch(/11 files match/);
  expect((await here('run', 'link.yaml', '*.ht2')).stderr).toMatch(/\*\.ht2: no file matches/);
});

it("keeps a pipeline's name from Windows-1252, and says that another code page would not be kept", async () => {
  const saved = (name) =>
    loadPipeline(
      file(
        'p.yaml',
        Buffer.from(
          `# f\xfcr\nname: ${name}\nframing: { dimension: 2, binSize: 1 ns }\nmodel: { pairRate: 1e5 }`,
          'latin1',
        ),
      ),
    );
  const western = predictPipeline(await saved('\x84M\xfcller\x93 \x96 5 \x80'));
  expect([western.name, codes(western)]).toEqual(['„Müller“ – 5 €', []]);
  // Polish in Windows-1250, and Russian in Windows-1251.
  for (const name of ['\xa3\xf3d\x9f', '\xd2\xe5\xf1\xf2'])
    expect(codes(predictPipeline(await saved(name)))).toEqual(['encoding']);
});
