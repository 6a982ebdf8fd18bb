import { predictPipeline } from '../jobs/predict.js';
import { type PipelineFlags, pipelineFrom } from './pipeline-flags.js';
import { present } from './present.js';

export default async function predict(file: string | undefined, flags: PipelineFlags): Promise<void> {
  const pipeline = await pipelineFrom(file, flags);
  await present(predictPipeline(pipeline), pipeline, flags);
}
