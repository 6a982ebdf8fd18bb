import { formatCount } from '../../core/units.js';
import { simulatePipeline } from '../jobs/simulate.js';
import { type PipelineFlags, pipelineFrom } from './pipeline-flags.js';
import { withProgress } from './progress.js';
import { announce } from './written.js';

export default async function simulate(
  file: string | undefined,
  flags: PipelineFlags & { out: string; outBob?: string },
): Promise<void> {
  const pipeline = await pipelineFrom(file, flags);
  const out = flags.outBob === undefined ? flags.out : { alice: flags.out, bob: flags.outBob };
  const written = await withProgress(({ onProgress }) => simulatePipeline(pipeline, out, { onProgress }));
  announce(written.files, `${formatCount(written.tags)} tags`, written, flags.json);
}
