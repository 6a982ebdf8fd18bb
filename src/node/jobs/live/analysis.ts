import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import type { Result } from '../../../core/result/result.js';
import type { TagInput } from '../../formats/input.js';
import { PROVISIONAL } from '../../live/board.js';
import type { Measurement } from '../measurement.js';
import { resultOfMeasurement } from '../run.js';
import { withSilenceChecked } from '../silence.js';

/** The sums so far, as plain data that can be sent to a thread. */
export interface LiveSums {
  pipeline: Pipeline;
  inputs: Pick<TagInput, 'party' | 'channel'>[];
  measurement: Measurement;
}

/** What `run` would give for the same tags, marked as provisional. */
export async function provisionalResult(
  { pipeline, inputs, measurement }: LiveSums,
  isCompared: boolean,
): Promise<Result> {
  const { source } = pipeline;
  const { duration = 0 } = measurement.clicks[0];
  const asRun = source?.simulate
    ? { ...pipeline, source: { ...source, simulate: { ...source.simulate, duration } } }
    : pipeline;
  const { format, name, warnings, provenance, ...figures } = await resultOfMeasurement(
    asRun,
    withSilenceChecked(benchOf(pipeline), inputs, measurement),
    isCompared,
  );
  return {
    format,
    name,
    provisional: true,
    ...figures,
    warnings: [{ code: 'provisional', message: PROVISIONAL }, ...warnings],
    provenance,
  };
}
