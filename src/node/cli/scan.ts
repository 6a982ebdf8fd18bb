import { scanPipeline } from '../jobs/scan.js';
import { type PipelineFlags, pipelineFrom } from './pipeline-flags.js';
import { present } from './present.js';
import { withProgress } from './progress.js';

export default async function scan(file: string | undefined, tags: string[], flags: PipelineFlags): Promise<void> {
  const pipeline = await pipelineFrom(file, flags, tags);
  const result = await withProgress((listeners) => scanPipeline(pipeline, { threads: flags.threads, ...listeners }));
  await present(result, pipeline, flags);
}
