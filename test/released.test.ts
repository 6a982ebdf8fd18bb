// What earlier versions wrote, and what they offered to programs. Never edit or regenerate either: add to them for a new release.
import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadPipeline, readClicks, readResult } from '../src/index.js';
import { rebuildReport } from '../src/node/results/write.js';
import { readLedger } from '../src/node/watch/ledger.js';
import { inProject, readJson, scratch } from './helpers/files.js';
import { interfaceParts } from './helpers/interface.js';
import { LONG } from './helpers/long.js';
import { MOVED } from './helpers/moved.js';
import { inStored, madeToday, resultsIn, STORED } from './helpers/stored.js';

const FIGURES = ['clicks', 'state', 'links', 'estimate', 'standardError', 'certified', 'keyLength', 'timeToKey'];
const PINNED = {
  'result.json': [...FIGURES, 'quality'],
  'prediction.json': FIGURES,
  'scan.json': ['rows', 'summary'],
  'sweep.json': ['rows', 'summary'],
};

/** A sentence, whose wording is free. */
const PROSE = /\.obstacle$/;

/** Relative. It leaves room for the order of a sum and for a solver's last step. */
const TOLERANCE = 1e-8;

/** Each value by its path. A list has a fixed length, while an object may gain fields. */
function leaves(value, path) {
  if (value === null || typeof value !== 'object') return [[path, value]];
  const inner = Object.entries(value).flatMap(([key, item]) => leaves(item, `${path}.${key}`));
  return Array.isArray(value) ? [[`${path}.length`, value.length], ...inner] : inner;
}

const at = (value, path) => path.split('.').reduce((inner, key) => inner?.[key], value);

function agrees(now, then, isExact) {
  if (isExact || typeof now !== 'number' || typeof then !== 'number') return now === then;
  return Math.abs(now - then) <= TOLERANCE * Math.abs(then) + 1e-14;
}

/** A result as its file holds it, with a summary's maxima by their figure, since each new figure adds one. */
const asStored = (result) =>
  JSON.parse(JSON.stringify(result), (key, value) =>
    key === 'maxima' ? Object.fromEntries(value.map((one) => [one.figure.replaceAll('.', '/'), one])) : value,
  );

function pinned(folder, name) {
  const stored = asStored(readJson(inStored(folder, name)));
  const values = PINNED[name].filter((part) => part in stored).flatMap((part) => leaves(stored[part], part));
  const moved = MOVED.filter((row) => row[0] === folder && row[1] === name);
  return [...new Map([...values, ...moved.flatMap(([, , field, value]) => leaves(value, field))])];
}

describe.each(STORED)('the files of %s', (folder) => {
  const path = (name) => inStored(folder, name);

  it('open whole', async () => {
    expect(await readClicks(path('clicks.json'))).toMatchObject(readJson(path('clicks.json')));
    if (existsSync(path('runs.json'))) {
      expect(await readLedger(path('runs.json'))).toMatchObject(readJson(path('runs.json')));
    }
    for (const name of resultsIn(folder)) {
      const stored = readJson(path(name));
      expect(await readResult(path(name))).toMatchObject(stored);
      expect((await rebuildReport(path(name)))[0].content).toContain(stored.name);
    }
    // A loaded pipeline has its folder before the name of each file.
    const located = (key, value) => (key === 'tags' ? value.map(path) : value);
    const { pipeline } = readJson(path('result.json')).provenance;
    expect(await loadPipeline(path('pipeline.yaml'))).toMatchObject(JSON.parse(JSON.stringify(pipeline), located));
  });

  it.each(resultsIn(folder))('give the values of %s', async (name) => {
    const result = asStored(await madeToday(folder, name));
    const isCounted = name === 'result.json';
    if (isCounted) expect(result.clicks).toMatchObject(readJson(path('clicks.json')));

    const values = pinned(folder, name).filter(([field]) => !PROSE.test(field));
    expect(values.length).toBeGreaterThan(20);
    const changes = values
      .filter(([field, then]) => !agrees(at(result, field), then, isCounted && field.startsWith('clicks.')))
      .map(([field, then]) => `${field} is ${at(result, field)}, and was ${then}`);
    expect(changes, 'a value that is meant to move needs a row in MOVED').toEqual([]);
  });
});

it('has a reason for each move', () => {
  for (const [folder, name, field, value, reason] of MOVED) {
    const stored = at(asStored(readJson(inStored(folder, name))), field);
    expect(stored, `${folder}, ${name}: ${field}`).toBeDefined();
    expect(value, `${folder}, ${name}: ${field}`).not.toEqual(stored);
    expect(reason).toMatch(/\w+ \w+/);
  }
});

const TODAY = interfaceParts(scratch().file);

describe.each(readdirSync(inProject('fixtures', 'released')))('the interface of %s', (release) => {
  for (const [part, promised] of Object.entries(readJson(inProject('fixtures', 'released', release))))
    it(`keeps all its ${part}`, ['fields', 'types'].includes(part) ? LONG : {}, async () => {
      expect(promised.length).toBeGreaterThan(20);
      const offered = new Set(await TODAY[part]());
      expect(promised.filter((entry) => !offered.has(entry))).toEqual([]);
    });
});
