import { sweepPipeline } from '../jobs/sweep.js';
import { type PipelineFlags, pipelineFrom } from './pipeline-flags.js';
import { present } from './present.js';
import { withProgress } from './progress.js';

export default async function sweep(file: string | undefined, flags: PipelineFlags): Promise<void> {
  const pipeline = await pipelineFrom(file, flags);
  await present(await withProgress(({ onProgress }) => sweepPipeline(pipeline, { onProgress })), pipeline, flags);
}
