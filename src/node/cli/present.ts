import type { Pipeline } from '../../core/config/schema.js';
import { unmetRequirements } from '../../core/result/requirements.js';
import type { Result, SweepResult } from '../../core/result/result.js';
import type { Report } from '../../report/document.js';
import { inputFiles } from '../jobs/files.js';
import { type OutputFlags, show } from './show.js';
import { complain } from './streams.js';

export const REQUIREMENT_NOT_MET = 3;

/** Writes and prints a result, and sets the exit status if it misses a requirement. */
export async function present(
  result: Result | SweepResult,
  pipeline: Pipeline,
  { out, json }: OutputFlags,
  write = async (folder: string) =>
    (await import('../results/write.js')).writeOutputs(result, folder, inputFiles(pipeline)),
): Promise<void> {
  if (out !== undefined) await write(out);
  const report = async (): Promise<Report> => (await import('../../report/report.js')).reportOf(result);
  await show({ data: result, report, warnings: result.warnings }, { out, json });
  const unmet = 'requirements' in result ? unmetRequirements(result) : [];
  for (const message of unmet) complain('error', message);
  if (unmet.length > 0) process.exitCode = REQUIREMENT_NOT_MET;
}
