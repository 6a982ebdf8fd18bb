import { existsSync } from 'node:fs';
import type { Pipeline } from '../../core/config/schema.js';
import { usageError } from '../../core/errors.js';
import { withTags } from '../jobs/files.js';
import { loadPipeline } from '../jobs/load-pipeline.js';
import { DEFAULT_PIPELINE } from './defaults.js';
import type { OutputFlags } from './show.js';

export interface PipelineFlags extends OutputFlags {
  set?: string[];
  threads?: number;
}

export async function pipelineFrom(
  file: string | undefined,
  { set }: PipelineFlags,
  tags: string[] = [],
): Promise<Pipeline> {
  if (file === undefined && !existsSync(DEFAULT_PIPELINE)) {
    throw usageError(
      DEFAULT_PIPELINE,
      'there is no such pipeline here',
      'Name a pipeline file, or make one with timebin init <tag file>',
    );
  }
  const pipeline = await loadPipeline(file ?? DEFAULT_PIPELINE, set).catch(async (error) => {
    throw (file && (await (await import('./misplaced-tags.js')).misplacedTags(file, tags))) || error;
  });
  return withTags(pipeline, tags);
}
