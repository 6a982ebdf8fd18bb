import { join } from 'node:path';
import { formatCount } from '../../core/units.js';
import { distilPipeline } from '../jobs/distil.js';
import { inputFiles } from '../jobs/files.js';
import { checkKeyFolder, writeKey } from '../results/write-key.js';
import { type PipelineFlags, pipelineFrom } from './pipeline-flags.js';
import { present } from './present.js';
import { withProgress } from './progress.js';
import { inform } from './streams.js';

type Flags = PipelineFlags & { force?: boolean };

export default async function distil(file: string | undefined, tags: string[], flags: Flags): Promise<void> {
  const pipeline = await pipelineFrom(file, flags, tags);
  const [{ out, threads }, options] = [flags, { force: flags.force, inputs: inputFiles(pipeline) }];
  if (out !== undefined) checkKeyFolder(out, options);
  const made = await withProgress((listeners) => distilPipeline(pipeline, { threads, ...listeners }));
  await present(made.result, pipeline, flags, (folder) => writeKey(made, folder, options));
  const { bits, obstacle } = made.result.distilled;
  if (obstacle) inform(`No key was made. ${obstacle}`);
  else if (out === undefined) inform('The key was not kept. Add --out to write it.');
  else inform(`Wrote a key of ${formatCount(bits)} bits to ${join(out, 'alice.key')} and ${join(out, 'bob.key')}.`);
}
