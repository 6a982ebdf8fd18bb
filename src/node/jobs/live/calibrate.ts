import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { TimebinError } from '../../../core/errors.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import type { TagBatch } from '../../../stream/tags/batch.js';
import type { Spooled } from '../../../stream/tags/spool.js';
import type { TagInput } from '../../formats/input.js';
import type { ReadLog } from '../../formats/log.js';
import { countInputs } from '../count.js';
import { reorderWindowOf } from '../inputs.js';
import { calibrationRequest } from '../measure.js';
import { type LiveSums, sumsOf } from './analysis.js';

/** A source's tags so far. */
export type HeldInput = Pick<TagInput, 'name' | 'party' | 'channel'> & { tags: Spooled; log: ReadLog };

export interface CalibrationTask {
  pipeline: Pipeline;
  held: HeldInput[];
  /** Whether to count the tags too, just as `run` would. */
  isCounted: boolean;
}

export type CalibrationOutcome = { found: Calibrated; sums: LiveSums | null } | { failure: string };

function inputOf({ tags, log, ...names }: HeldInput): TagInput {
  async function* batches(): AsyncGenerator<TagBatch> {
    yield* tags.batches;
  }
  const open: TagInput['open'] = async (listeners) => {
    Object.assign(listeners?.log ?? {}, structuredClone(log));
    return { ...tags, batches: batches() };
  };
  return { ...names, open };
}

/** Calibrates on tags in memory, as `run` does on files. */
export async function calibrateSpooled({ pipeline, held, isCounted }: CalibrationTask): Promise<CalibrationOutcome> {
  const [stated, reorderWindow] = [benchOf(pipeline), reorderWindowOf(pipeline)];
  const { calibrateInputs } = await import('../../calibrate/inputs.js');
  try {
    const { inputs, ...found } = await calibrateInputs(held.map(inputOf), calibrationRequest(pipeline, stated));
    if (!isCounted) return { found, sums: null };
    const bench = { ...stated, detectors: found.detectors };
    const counts = await countInputs(inputs, {
      bench,
      framings: [bench.framing],
      reorderWindow,
      detailed: true,
      threads: 1,
    });
    return { found, sums: sumsOf(pipeline, { ...found, bench, inputs, reorderWindow }, counts) };
  } catch (error) {
    if (error instanceof TimebinError) return { failure: error.message };
    throw error;
  }
}
