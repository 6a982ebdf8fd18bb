import { join } from 'node:path';
import type { Pipeline } from '../config/schema.js';
import { toJson } from '../io/json.js';
import { inputFiles } from '../jobs/settings.js';
import { unmetRequirements } from '../result/requirements.js';
import type { Result, SweepResult } from '../result/result.js';
import type { PipelineFlags } from './pipeline-flags.js';
import { complain, inform, printLines, printWarnings } from './streams.js';

export const REQUIREMENT_NOT_MET = 3;

/** Writes and prints a result, and sets the exit status if it misses a requirement. */
export async function present(
  result: Result | SweepResult,
  pipeline: Pipeline,
  { out, json }: PipelineFlags,
): Promise<void> {
  if (out !== undefined) await (await import('../report/files.js')).writeOutputs(result, out, inputFiles(pipeline));
  if (json) printLines([toJson(result)]);
  else {
    const [{ reportOf }, { terminalText }] = await Promise.all([
      import('../report/report.js'),
      import('../report/terminal.js'),
    ]);
    process.stdout.write(terminalText(reportOf(result), process.stdout.isTTY && !process.env.NO_COLOR));
  }
  printWarnings(result.warnings);
  if (out !== undefined) inform(`Wrote ${join(out, 'report.html')} and the data beside it.`);
  const unmet = 'requirements' in result ? unmetRequirements(result) : [];
  for (const message of unmet) complain('error', message);
  if (unmet.length > 0) process.exitCode = REQUIREMENT_NOT_MET;
}
