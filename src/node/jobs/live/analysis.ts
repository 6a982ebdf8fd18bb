import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import type { Warning } from '../../../core/errors.js';
import type { Result } from '../../../core/result/result.js';
import type { TagInput } from '../../formats/input.js';
import { tagCount } from '../../formats/recording.js';
import { PROVISIONAL } from '../../live/board.js';
import type { InputCounts } from '../count.js';
import { type Measurement, measurementOf, type Recorded } from '../measurement.js';
import { resultOfMeasurement } from '../run.js';
import { withSilenceChecked } from '../silence.js';
import { lasting } from './pipeline.js';

/** The sums so far, as plain data that can be sent to a thread. */
export interface LiveSums {
  pipeline: Pipeline;
  inputs: Pick<TagInput, 'party' | 'channel'>[];
  measurement: Measurement;
}

/** Null without tags. */
export function sumsOf(pipeline: Pipeline, recorded: Recorded, counts: InputCounts): LiveSums | null {
  if (counts.recordings.every((recording) => tagCount(recording) === 0)) return null;
  return {
    pipeline,
    inputs: recorded.inputs.map(({ party, channel }) => ({ party, channel })),
    measurement: measurementOf(recorded, [recorded.bench.framing], [{ counts }]),
  };
}

export function withWarnings(sums: LiveSums, more: Warning[]): LiveSums {
  return { ...sums, measurement: { ...sums.measurement, warnings: [...sums.measurement.warnings, ...more] } };
}

/** What `run` would give for the same tags, marked as provisional. */
export async function provisionalResult(
  { pipeline, inputs, measurement }: LiveSums,
  isCompared: boolean,
): Promise<Result> {
  const { format, name, warnings, provenance, ...figures } = await resultOfMeasurement(
    lasting(pipeline, measurement.clicks[0].duration ?? 0),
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
