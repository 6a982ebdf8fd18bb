import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { emptyLog } from '../dist/node/formats/log.js';
import { tagFile } from '../dist/node/formats/writers/write.js';
import { writeFiles } from '../dist/node/io/atomic.js';
import { simulationOf } from '../dist/node/jobs/inputs.js';
import { simulateTags } from '../dist/stream/simulate/simulate.js';
import { BATCH_SIZE } from '../dist/stream/tags/batch.js';
import { inOrder } from '../dist/stream/tags/in-order.js';
import { BENCH, DELAYS_PS, detectors, FRAMING, MODELS, TAGS_PER_SECOND } from './links.js';
import { releaseSmall } from './release-small.js';
import { buildRelease, pipelineFile, versusRelease } from './versus.js';

/** A trigger that starts a train of frames. Its period is no multiple of theirs, and it makes a tenth of the tags. */
const TRIGGER = { channel: 7, picoseconds: 2_500_001, framesPerSync: 200 };

/** Of the release's time. Other jobs should be no slower. */
const SHARES = { 'with delays': 0.8, 'in 8 slices': 0.5 };

const histogramsOf = (stdout) => ({ counts: JSON.parse(stdout).pairs.map(({ counts }) => counts) });

const link = (duration) => parsePipeline({ ...BENCH, source: { simulate: { duration } }, model: MODELS.sparse });

async function* triggerTags(duration) {
  const times = Float64Array.from({ length: BATCH_SIZE }, (_, i) => i * TRIGGER.picoseconds);
  const channels = new Int16Array(BATCH_SIZE).fill(TRIGGER.channel);
  for (let epoch = 0; epoch < duration * 1e12; epoch += BATCH_SIZE * TRIGGER.picoseconds)
    yield { epoch: BigInt(epoch), times, channels };
}

async function writeTriggered(path, tags) {
  const duration = tags / (TAGS_PER_SECOND + 1e12 / TRIGGER.picoseconds);
  const clicks = simulateTags(simulationOf(link(duration)));
  const streams = [
    { stream: clicks, channels: DELAYS_PS.map((_, i) => i + 1) },
    { stream: { tick: clicks.tick, batches: triggerTags(duration) }, channels: [TRIGGER.channel] },
  ];
  await writeFiles(
    [
      tagFile(
        path,
        async () => inOrder(streams, 1e-9),
        emptyLog(),
        () => {},
      ),
    ],
    [],
  );
}

/** Each recording is written to `files`, and run with each of its `jobs`: changes to the pipeline, by title. */
export function recordings(folder, tags) {
  const simulate = (files) => simulatePipeline(link(tags / TAGS_PER_SECOND), files);
  const synced = { ...FRAMING, sync: TRIGGER.channel, framesPerSync: TRIGGER.framesPerSync };
  return [
    {
      files: join(folder, 'both.ptu'),
      write: simulate,
      jobs: {
        'with delays': {},
        'in 8 slices': { source: { tags: join(folder, 'both.ptu'), slices: 8 } },
        'with calibrate: true': { calibrate: true, detectors: detectors(DELAYS_PS.map(() => 0)) },
      },
    },
    {
      files: { alice: join(folder, 'alice.ptu'), bob: join(folder, 'bob.ptu') },
      write: simulate,
      jobs: { 'in a file for each party': {} },
    },
    {
      files: join(folder, 'triggered.ptu'),
      write: (path) => writeTriggered(path, tags),
      jobs: { 'with framing.sync': { framing: synced } },
    },
  ];
}

/** Whole processes against those of the release. TIMEBIN_RELEASE may name a build of it, to save making one. */
export async function release({ folder, tags, rounds }) {
  const setting = { folder, rounds, release: buildRelease(folder) };
  for (const { files, write, jobs } of recordings(folder, tags)) {
    await write(files);
    for (const [title, changes] of Object.entries(jobs)) {
      const pipeline = pipelineFile(folder, 'large', { ...BENCH, source: { tags: files }, ...changes });
      versusRelease(setting, {
        title: `run, ${tags / 1e6} million PTU tags, ${title}`,
        args: ['run', pipeline, '--json', '--threads', '2'],
        share: SHARES[title],
      });
    }
    if ('with delays' in jobs) {
      const title = `correlate, ${tags / 1e6} million PTU tags`;
      versusRelease(setting, { title, args: ['correlate', files, '--json'], share: 0.6, read: histogramsOf });
    }
    for (const path of typeof files === 'string' ? [files] : Object.values(files)) rmSync(path);
  }
  await releaseSmall(setting);
}
