// The files that releases wrote, and the jobs that write their like today.
import { existsSync, readdirSync } from 'node:fs';
import { predictPipeline, runPipeline, scanPipeline, sweepPipeline } from '../../src/index.js';
import { inProject } from './files.js';

export const inStored = (...parts) => inProject('fixtures', 'stored', ...parts);

/** Every folder with a pipeline: a release's own, or one in it for each set-up. */
export const STORED = readdirSync(inStored()).flatMap((release) =>
  existsSync(inStored(release, 'pipeline.yaml'))
    ? [release]
    : readdirSync(inStored(release)).map((setup) => `${release}/${setup}`),
);

export const JOBS = {
  'result.json': runPipeline,
  'prediction.json': predictPipeline,
  'scan.json': scanPipeline,
  'sweep.json': sweepPipeline,
};

export const resultsIn = (folder) => Object.keys(JOBS).filter((name) => existsSync(inStored(folder, name)));
