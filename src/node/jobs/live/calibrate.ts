import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { TimebinError } from '../../../core/errors.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import { calibrateInputs } from '../../calibrate/inputs.js';
import { countInputs } from '../count.js';
import { reorderWindowOf } from '../inputs.js';
import { calibrationRequest } from '../measure.js';
import { type LiveSums, sumsOf } from './analysis.js';
import { type HeldInput, inputOf } from './held.js';

export interface CalibrationTask {
  pipeline: Pipeline;
  held: HeldInput[];
  /** Whether to count the tags too, just as `run` would. */
  isCounted: boolean;
}

export type CalibrationOutcome = { found: Calibrated; sums: LiveSums | null } | { failure: string };

/** Seconds for which an ephemeris is laid out ahead, which is longer than any pass in a low orbit. */
const PASS = 3600;

/** Calibrates on tags in memory, as `run` does on files. */
export async function calibrateSpooled({ pipeline, held, isCounted }: CalibrationTask): Promise<CalibrationOutcome> {
  const [stated, reorderWindow, given] = [benchOf(pipeline), reorderWindowOf(pipeline), held.map(inputOf)];
  const request = calibrationRequest(pipeline, stated);
  const ahead = async (): Promise<Calibrated> => {
    const { inputs, warnings, ...found } = await calibrateInputs(given, {
      ...request,
      hints: { ...request.hints, duration: PASS },
    });
    // How long the run will be is not known.
    return { ...found, warnings: warnings.filter(({ code }) => code !== 'ephemeris-short') };
  };
  try {
    if (!isCounted) return { found: await ahead(), sums: null };
    const { inputs, ...found } = await calibrateInputs(given, request);
    const bench = { ...stated, detectors: found.detectors };
    const counts = await countInputs(inputs, {
      bench,
      framings: [bench.framing],
      reorderWindow,
      detailed: true,
      threads: 1,
    });
    const sums = sumsOf(pipeline, { ...found, bench, inputs, reorderWindow }, counts);
    return { found: found.clock?.motion ? await ahead() : found, sums };
  } catch (error) {
    if (error instanceof TimebinError) return { failure: error.message };
    throw error;
  }
}
