import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../src/index.js';
import { inProject } from './helpers/files.js';

/** A folder may import only from those before it. */
const LAYERS =
  'limits errors units parties numeric correlate clicks state estimates checks bounds setups model planning compare io kernels tags formats frames simulate calibrate result config report watch live jobs cli index'.split(
    ' ',
  );
const layerOf = (path) => LAYERS.indexOf(path.split(/[/.]/)[0]);

const IMPORTS = readdirSync(inProject('src'), { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'))
  .flatMap((path) =>
    [...readFileSync(inProject('src', path), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, target]) => ({
      path,
      target,
    })),
  );

it('imports run one way', () => {
  expect(IMPORTS.filter(({ path }) => layerOf(path) < 0)).toEqual([]);
  expect(
    IMPORTS.filter(
      ({ path, target }) => target.startsWith('.') && layerOf(posix.join(posix.dirname(path), target)) > layerOf(path),
    ),
  ).toEqual([]);
});

it('the mathematics imports nothing from Node', () => {
  expect(
    IMPORTS.filter(({ path, target }) => layerOf(path) < LAYERS.indexOf('io') && target.startsWith('node:')),
  ).toEqual([]);
});

it('only the jobs and the command line see a whole pipeline', () => {
  const readers = IMPORTS.filter(({ target }) => target.includes('/config/')).map(({ path }) => path.split(/[/.]/)[0]);
  expect([...new Set(readers)].sort()).toEqual(['cli', 'index', 'jobs']);
});

it('the library exports what it promises to keep', () => {
  const promised = `TimebinError analyzeClicks boundState coherenceSum convertTags correlateTags entanglementOfFormation errorCorrection fidelity figures fringeOfTable
    guessingProbability inspectTags loadPipeline mergeClicks parsePipeline predictPipeline readClicks readResult runPipeline scanPipeline
    simulatePipeline sweepPipeline tomographyOfTable vonNeumannEntropy writeOutputs`;
  expect(Object.keys(library).sort()).toEqual(promised.split(/\s+/));
});
