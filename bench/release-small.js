// The jobs that are short, or bound by reading text, against the release.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { BENCH, DELAYS_PS, MODELS, TAGS_PER_SECOND } from './links.js';
import { pipelineFile, versusRelease } from './versus.js';

/** A short job's time scatters more, so it has this many times the rounds. */
const SHORT_ROUNDS = 5;

/** As C's %.18e. */
const scientific = (value) => value.toExponential(18).replace(/e([+-])(\d)$/, 'e$10$2');

/** Writes a table of channels and picoseconds again as numpy.savetxt does by default. */
function saveAsNumpy(csv, path) {
  const rows = readFileSync(csv, 'utf8').trim().split('\n').slice(1);
  writeFileSync(path, rows.map((row) => `${row.split(',').map(Number).map(scientific).join(' ')}\n`).join(''));
  return path;
}

/** What `init --json` found, with each delay's distance from the true one in steps of 10 ps. */
function findingsOf(stdout) {
  const { certainty, binSize, calibration } = JSON.parse(stdout);
  const misses = calibration.channels.map(({ delay }, i) => Math.round((delay * 1e12 - DELAYS_PS[i]) / 10));
  return { counts: [certainty, binSize, misses] };
}

export async function releaseSmall(setting) {
  const { folder, rounds } = setting;
  const record = async (name, tags, model = MODELS.sparse) => {
    const source = { simulate: { duration: tags / TAGS_PER_SECOND } };
    await simulatePipeline(parsePipeline({ ...BENCH, source, model }), join(folder, name));
    return join(folder, name);
  };
  const run = (source) => ['run', pipelineFile(folder, 'small', { ...BENCH, source }), '--json'];

  const ndjson = await record('tags.ndjson', 4e6);
  versusRelease(setting, { title: 'run, 4 million tags in NDJSON', args: run({ tags: ndjson }) });

  const saved = saveAsNumpy(await record('tags.csv', 1e6), join(folder, 'saved.txt'));
  const title = 'run, a million tags from numpy.savetxt';
  versusRelease(setting, { title, args: run({ tags: saved, tick: '1 ps' }) });

  for (const [link, model] of Object.entries(MODELS)) {
    const args = run({ tags: await record('short.ptu', 2e4, model) });
    const job = { title: `run, 20,000 PTU tags, ${link} link`, args };
    versusRelease({ ...setting, rounds: SHORT_ROUNDS * rounds }, job);
  }

  const args = ['init', await record('init.ptu', 4e6), '--out', join(folder, 'found.yaml'), '--force', '--json'];
  versusRelease(setting, { title: 'init, 4 million PTU tags', args, read: findingsOf });
}
