// Lists what a program can rely on. fixtures/released/ holds this list for each release.
import { basename } from 'node:path';
import { once } from '../../src/core/numeric/once.js';
import * as library from '../../src/index.js';
import { createProgram } from '../../src/node/cli/program.js';
import { inProject, readJson } from './files.js';
import { inProcess } from './in-process.js';
import { MODEL, run, simulated } from './links.js';
import { madeToday, resultsIn, STORED } from './stored.js';
import { exportedTypes } from './types.js';

const distinct = (list) => [...new Set(list)].sort();

/** Every path in a JSON value, with its type. */
function fields(value, path) {
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  if (Array.isArray(value)) return distinct(value.flatMap((item) => fields(item, `${path}[]`)));
  return Object.entries(value).flatMap(([key, item]) => fields(item, `${path}.${/^\d+$/.test(key) ? '#' : key}`));
}

/** Every key that a JSON Schema allows, with its types, named values and default. */
function keys(schema, path, root = schema) {
  const { $ref, allOf = [], anyOf = [], properties = {}, items, additionalProperties: rest, type = [] } = schema;
  const alternatives = [...($ref ? [root.definitions[$ref.split('/').at(-1)]] : []), ...allOf, ...anyOf];
  return [
    ...[type].flat().map((name) => `${path}: ${name}`),
    ...(schema.enum ?? []).map((name) => `${path} may be ${name}`),
    ...(['number', 'string', 'boolean'].includes(typeof schema.default) ? [`${path} = ${schema.default}`] : []),
    ...alternatives.flatMap((other) => keys(other, path, root)),
    ...(items ? keys(items, `${path}[]`, root) : []),
    ...(rest ? keys(rest, `${path}.*`, root) : []),
    ...Object.entries(properties).flatMap(([key, inner]) => keys(inner, path ? `${path}.${key}` : key, root)),
  ];
}

function flags() {
  return createProgram().commands.flatMap((command) => [
    [command.name(), ...command.registeredArguments.map((one) => `${one.name()}${one.required ? '' : '?'}`)].join(' '),
    ...command.options.map((option) => `${command.name()} ${option.flags}${option.mandatory ? ' (required)' : ''}`),
  ]);
}

async function outputs(file) {
  const model = { ...MODEL, pairRate: 5e5 };
  const link = library.parsePipeline(
    simulated(
      { duration: 0.3, clock: { offset: 0.01, drift: 2e-6 } },
      {
        model,
        calibrate: true,
        fit: ['pairRate'],
        require: { eof: { min: 0, max: 9 } },
        sweep: { over: { dimension: [2, 4] } },
      },
    ),
  );
  const plan = { ...link, sweep: { ...link.sweep, over: { loss: [0.5, 0.9, 0.99999], dimension: [2, 8] } } };
  const [alice, bob] = [file('alice.ptu'), file('bob.ptu')];
  const printed = async (...args) => JSON.parse((await inProcess([...args, '--json'])).stdout);
  return {
    simulate: await library.simulatePipeline(link, { alice, bob }),
    run: await library.runPipeline(link),
    predict: library.predictPipeline(link),
    scan: await library.scanPipeline(link),
    sweep: library.sweepPipeline(plan),
    inspect: await library.inspectTags(alice),
    convert: await printed('convert', alice, file('alice.csv')),
    init: await printed('init', alice, bob, '--out', file('init.yaml')),
  };
}

/** The fields that each job gives for each set-up, from the stored pipelines. */
async function setupFields() {
  const found = [];
  for (const folder of STORED.filter((name) => name.startsWith('f436c94/')))
    for (const name of resultsIn(folder))
      found.push(...fields(await madeToday(folder, name), `${basename(folder)} ${basename(name, '.json')}`));
  return distinct(found);
}

async function outputFields(file) {
  // A list shows its type only if it has entries, and this run's advice ends at a limit of the search.
  const limited = await run(
    simulated(
      { duration: 0.3 },
      { model: { ...MODEL, pairRate: 5e5, visibility: 1, backgroundRate: 0 }, analysis: { multiPhoton: 'assumed' } },
    ),
  );
  const all = [...Object.entries(await outputs(file)), ['run', limited]];
  return distinct(all.flatMap(([name, output]) => fields(output, name)));
}

/** For each part of today's interface, a function that lists it. `file` names a scratch file. */
export const interfaceParts = (file) => ({
  exports: () => Object.entries(library).map(([name, value]) => `${name}, with ${value.length} required arguments`),
  flags,
  pipeline: () => distinct(keys(readJson(inProject('pipeline.schema.json')), '')),
  fields: once(() => outputFields(file)),
  'fields by set-up': setupFields,
  types: once(() => distinct(exportedTypes(inProject('dist', 'index.d.ts')))),
});
