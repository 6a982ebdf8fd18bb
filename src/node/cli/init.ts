import { existsSync } from 'node:fs';
import { DELAY, DRIFT, WITHIN } from '../../core/config/schema-parts.js';
import { parseYaml } from '../../core/config/yaml.js';
import { usageError } from '../../core/errors.js';
import { printable } from '../../core/printable.js';
import { examineFiles } from '../calibrate/init/files.js';
import { checkOutputs, writeFiles } from '../io/atomic.js';
import { pipelineText } from '../jobs/init-text.js';
import { DEFAULT_PIPELINE } from './defaults.js';
import { withProgress } from './progress.js';
import { flagValue, type ReadingFlags, readingOptions } from './reading-flags.js';
import { inform, printLines, printWarnings } from './streams.js';
import { announce } from './written.js';

export default async function init(
  files: string[],
  flags: ReadingFlags & { out: string; offset?: string; drift?: string; within?: string; force?: boolean },
): Promise<void> {
  const { out, force, json } = flags;
  checkOutputs([out], files);
  if (!force && existsSync(out))
    throw usageError(out, 'it exists already', 'Choose another --out, or replace it with --force');
  const options = {
    ...readingOptions(flags, files),
    offset: flagValue('--offset', flags.offset, DELAY),
    drift: flagValue('--drift', flags.drift, DRIFT),
    within: flagValue('--within', flags.within, WITHIN),
  };
  const findings = await withProgress(({ onClockSearch, onStep }) =>
    examineFiles(files, { ...options, onClockSearch, onStep }),
  );
  const content = pipelineText(findings, out);
  await writeFiles([{ path: out, content }], files);

  const { setup, certainty, doubts, framing, calibration, warnings } = findings;
  const binSize = 'binSize' in framing ? framing.binSize : undefined;
  if (json) {
    // Its paths count from the current folder.
    const { content: pipeline } = parseYaml(pipelineText(findings, DEFAULT_PIPELINE), out);
    const facts = { setup, certainty, doubts, binSize, framing, calibration, pipeline, warnings };
    return announce([out], 'the pipeline', facts, json);
  }
  printLines(content.trimEnd().split('\n').map(printable));
  printWarnings(warnings);
  inform(
    `Wrote ${out} (${setup}; roles: ${certainty}). Check it, then: timebin run${out === DEFAULT_PIPELINE ? '' : ` ${out}`} --out results`,
  );
}
