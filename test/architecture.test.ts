import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../src/index.js';
import { inProject } from './helpers/files.js';

/** What each folder may use besides itself. */
const MAY_USE = {
  core: [],
  stream: ['core'],
  report: ['core'],
  web: ['core', 'report'],
  node: ['core', 'stream', 'report', 'web'],
};
const folderOf = (path) => path.split('/')[0];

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
  const crossing = IMPORTS.filter(({ path, target }) => path !== 'index.ts' && target.startsWith('.')).filter(
    ({ path, target }) => {
      const [own, other] = [path, posix.join(posix.dirname(path), target)].map(folderOf);
      return other !== own && !MAY_USE[own].includes(other);
    },
  );
  expect(crossing).toEqual([]);
});

it('the core, the report and the pages import nothing from Node', () => {
  expect(IMPORTS.filter(({ path, target }) => /^(core|report|web)\//.test(path) && target.startsWith('node:'))).toEqual(
    [],
  );
});

it('only the jobs, the command line and the planner see a whole pipeline', () => {
  const readers = IMPORTS.filter(({ target }) => target.includes('/config/')).map(({ path }) => path);
  expect(
    readers.filter((path) => !/^(index|node\/(cli|jobs)|web\/planner|core\/planning\/prediction)\b/.test(path)),
  ).toEqual([]);
});

it('the library exports what it promises to keep', () => {
  const promised = `TimebinError analyzeClicks boundState chshOfTable coherenceSum convertTags correlateTags distilPipeline entanglementOfFormation errorCorrection fidelity figures fringeOfTable
    guessingProbability inspectTags loadPipeline mergeClicks parsePipeline predictPipeline readClicks readResult runPipeline scanPipeline
    simulatePipeline sweepPipeline tomographyOfTable vonNeumannEntropy writeKey writeOutputs`;
  expect(Object.keys(library).sort()).toEqual(promised.split(/\s+/));
});
