import { from, quantity } from '../../core/config/quantities.js';
import { CHANNEL } from '../../core/config/schema-parts.js';
import { usageError } from '../../core/errors.js';
import { KINDS } from '../../core/quantity.js';
import type { Correlation } from '../../core/result/correlation.js';
import { correlationDrawings, correlationReport } from '../../report/correlation.js';
import { correlateTags } from '../jobs/correlate.js';
import type { PairOptions } from '../jobs/correlate-inputs.js';
import type { RunOptions } from '../jobs/count.js';
import type { PipelineFlags } from './pipeline-flags.js';
import { withProgress } from './progress.js';
import { flagValue, type ReadingFlags, readingOptions } from './reading-flags.js';
import { show } from './show.js';

type CorrelateFlags = ReadingFlags &
  PipelineFlags &
  Partial<Record<'start' | 'stop' | 'bin' | 'range' | 'offset', string>>;

const LENGTH = quantity(KINDS.time, from(1e-15, 1000, ' s'));
const OFFSET = quantity(KINDS.time, from(-1e10, 1e10, ' s'));

/** The first file is a pipeline if its name says so. It then says how to read the tags, which the others may replace. */
async function correlated(
  files: string[],
  flags: CorrelateFlags,
  options: PairOptions & RunOptions,
): Promise<{ found: Correlation; inputs: string[] }> {
  const [[first, ...tags], reading] = [files, readingOptions(flags, files)];
  if (!/\.ya?ml$/i.test(first)) {
    if (flags.set) throw usageError('--set', 'there is no pipeline to change', 'Name a .yaml file before the tags');
    return { found: await correlateTags(files, { ...reading, ...options }), inputs: files };
  }
  if (Object.values(reading).some((value) => value !== undefined))
    throw usageError(first, 'a pipeline says itself how to read its tags', 'Use its keys, as in --set source.tick=1ps');
  const pipeline = await (await import('./pipeline-flags.js')).pipelineFrom(first, flags, tags);
  const { correlatePipeline } = await import('../jobs/correlate-pipeline.js');
  return {
    found: await correlatePipeline(pipeline, options),
    inputs: (await import('../jobs/files.js')).inputFiles(pipeline),
  };
}

export default async function correlate(files: string[], flags: CorrelateFlags): Promise<void> {
  const channel = (flag: string, text?: string): number | undefined =>
    flagValue(flag, /^-?\d+$/.test(text ?? '') ? Number(text) : text, CHANNEL);
  const options = {
    threads: flags.threads,
    start: channel('--start', flags.start),
    stop: channel('--stop', flags.stop),
    bin: flagValue('--bin', flags.bin, LENGTH),
    range: flagValue('--range', flags.range, LENGTH),
    offset: flagValue('--offset', flags.offset, OFFSET),
  };
  const { found, inputs } = await withProgress((listeners) => correlated(files, flags, { ...options, ...listeners }));
  if (flags.out !== undefined)
    await (await import('../results/write-correlation.js')).writeCorrelation(found, flags.out, inputs);
  await show(
    {
      data: found,
      report: () => correlationReport(found),
      drawings: () => correlationDrawings(found, process.stdout.columns || 100),
      warnings: found.warnings,
      page: 'histogram.html',
    },
    flags,
  );
}
