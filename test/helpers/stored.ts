// The files that releases wrote, and the jobs that write their like today.
import { existsSync, readdirSync } from 'node:fs';
import { loadPipeline, predictPipeline, runPipeline, scanPipeline, sweepPipeline } from '../../src/index.js';
import { inProject } from './files.js';

export const inStored = (...parts) => inProject('fixtures', 'stored', ...parts);

/** Every folder with a pipeline: a release's own, or one in it for each set-up. */
export const STORED = readdirSync(inStored()).flatMap((release) =>
  existsSync(inStored(release, 'pipeline.yaml'))
    ? [release]
    : readdirSync(inStored(release)).map((setup) => `${release}/${setup}`),
);

const JOBS = {
  'result.json': runPipeline,
  'prediction.json': predictPipeline,
  'scan.json': scanPipeline,
  'sweep.json': sweepPipeline,
};

export const resultsIn = (folder) => Object.keys(JOBS).filter((name) => existsSync(inStored(folder, name)));

/** Folder 1 holds no tags, and those of the simulator are not promised. */
const OVERRIDES = { 1: ['source.simulate=null', 'source.clicks=clicks.json', 'calibrate=false'] };

/** The sweep of folder 1 ignored a detector's efficiency, which was wrong. Without that key, its values must stay. */
const AS_TAKEN = { '1 sweep.json': ['detectors.alice.minus.efficiency=1'] };

/** A list shows its type only if it has entries. */
const WARNINGS = [{ code: 'example', message: 'An example.' }];

const made = new Map();

/** What today's job makes of a folder's pipeline, in place of the stored file of that name. Each job runs once. */
export async function madeToday(folder, name) {
  const key = `${folder} ${name}`;
  if (!made.has(key)) {
    const overrides = [...(OVERRIDES[folder] ?? []), ...(AS_TAKEN[key] ?? [])];
    const pipeline = await loadPipeline(inStored(folder, 'pipeline.yaml'), overrides);
    made.set(key, await JOBS[name]({ ...pipeline, warnings: WARNINGS }));
  }
  return made.get(key);
}
