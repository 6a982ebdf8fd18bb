import { join } from 'node:path';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { BENCH, FRAMING, MODELS, TAGS_PER_SECOND } from './links.js';
import { assertSameCounts, here, race, show, target } from './measure.js';
import { buildRelease, countsOfRun, pipelineFile, versusRelease, wholeProcess } from './versus.js';

const CLOCK = { offset: 0.73, drift: '-47 ppm', wander: { amplitude: '20 ns', period: 4 } };

/** Two trackers never lay quite the same curve, so of the counts only the tags can be the same. */
function tagsAndKey(stdout) {
  const { provenance, keyLength } = JSON.parse(stdout);
  return { tags: provenance.tags.total, counts: provenance.tags.total, key: keyLength.bits };
}

/** A file for each party, with Bob's clock running free, and neither it nor the delays known. */
export async function twoClocks({ folder, tags: most, rounds }) {
  const files = { alice: join(folder, 'alice.ptu'), bob: join(folder, 'bob.ptu') };
  const record = (tags, clock) => {
    const simulate = { duration: tags / TAGS_PER_SECOND, clock };
    return simulatePipeline(parsePipeline({ ...BENCH, source: { simulate }, model: MODELS.sparse }), files);
  };
  const run = (name, keys) => ['run', pipelineFile(folder, name, { source: { tags: files }, ...keys }), '--json'];
  const args = run('free', { framing: FRAMING, calibrate: true });
  const title = (tags) => `run, ${tags / 1e6} million PTU tags on two clocks, tracked`;

  await record(most / 4, CLOCK);
  const onThreads = (threads) => wholeProcess(here('..'), [...args, '--threads', threads], countsOfRun);
  const short = race({ 'one thread': onThreads('1'), 'two threads': onThreads('2') }, rounds);
  show(title(most / 4), short);
  assertSameCounts('one thread and two', ...Object.values(short));
  target('MB', short['two threads'].megabytes, '<=', 250);

  await record(most / 2, CLOCK);
  const setting = { release: buildRelease(folder), rounds };
  const { ours } = versusRelease(setting, { title: title(most / 2), args, share: 1 / 3, read: tagsAndKey });
  await record(most / 2);
  const shared = wholeProcess(here('..'), run('true', BENCH), tagsAndKey)();
  target('key / that on one clock, with the true delays', ours.key / shared.key, '>=', 0.95);
}
