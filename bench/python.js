// The Python package, in the first Python on the path that has it.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { BENCH } from './links.js';
import { assertSameCounts, execute, here, show, target } from './measure.js';
import { make } from './streams.js';
import { pipelineFile } from './versus.js';

export async function arrays({ folder, tags, rounds }) {
  const python = ['python3', 'python'].find((command) => spawnSync(command, ['-c', 'import timebin']).status === 0);
  if (!python) return console.log('\nSkipping the Python package: run npm run build:python, and install its wheel.');
  const ptu = await make(join(folder, 'tags.ptu'), 'sparse', tags / 2);
  const pipeline = pipelineFile(folder, 'link', BENCH);
  const results = JSON.parse(execute(python, [here('python_jobs.py'), pipeline, ptu, String(rounds)]).stdout);
  show(`timebin.run in Python, on ${tags / 2e6} million tags from`, results);
  assertSameCounts('a file, arrays and chunks', ...Object.values(results));
  for (const name of ['arrays', 'an iterator of chunks'])
    target(`${name} against a PTU file`, results[name].seconds / results['a PTU file'].seconds, '<=', 1.5);
}
