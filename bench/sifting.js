import { join } from 'node:path';
import { median } from 'simple-statistics';
import { benchOf } from '../dist/core/config/bench.js';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { countInputs } from '../dist/node/jobs/count.js';
import { tagInputs } from '../dist/node/jobs/inputs.js';
import { FRAMING, MODELS, TAGS_PER_SECOND } from './links.js';
import { target } from './measure.js';

const DEAD = { ...MODELS.sparse, deadTime: '50 ns' };
const LINKS = {
  'the usual stream': [MODELS.sparse],
  'with 50 ns of dead time': [DEAD],
  'with that and four lanes': [DEAD, { binWidth: '500 ps' }],
  'with that, at d = 64': [DEAD, { dimension: 64 }],
};

/** Counting on one thread, against the same for a set-up that gives no key, and so sifts nothing. */
export async function sifting({ folder, tags, rounds }) {
  console.log('\nCounting time with sifting / without');
  const file = join(folder, 'tags.ptu');
  for (const [name, [model, changes]] of Object.entries(LINKS)) {
    const source = { simulate: { duration: tags / 4 / TAGS_PER_SECOND } };
    if (!changes) await simulatePipeline(parsePipeline({ source, framing: FRAMING, model }), file);
    const pipeline = parsePipeline({ source: { tags: file }, framing: { ...FRAMING, ...changes } });
    const { setup, ...bench } = benchOf(pipeline);
    const timed = async (key) => {
      const own = { ...bench, setup: { ...setup, gives: { ...setup.gives, key } } };
      const start = performance.now();
      const request = { bench: own, framings: [bench.framing], reorderWindow: 2e-4, detailed: true, threads: 1 };
      await countInputs(tagInputs(pipeline), request);
      return performance.now() - start;
    };
    const ratios = [];
    for (let round = 0; round < 3 * rounds; round++) ratios.push((await timed(true)) / (await timed(false)));
    target(name, median(ratios), '<=', 1.1);
  }
}
