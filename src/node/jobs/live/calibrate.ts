import { benchOf, keyError } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { TimebinError } from '../../../core/errors.js';
import type { TagStream } from '../../../stream/tags/batch.js';
import { type HeldStream, holdStart } from '../../../stream/tags/hold.js';
import type { Tap } from '../../../stream/tags/tap.js';
import type { TagInput } from '../../formats/input.js';
import { reorderWindowOf } from '../inputs.js';
import { calibrationRequest } from '../measure.js';
import type { Recorded } from '../measurement.js';
import type { LiveSource } from './sources.js';

/** Calibration takes the first tags of the sums: this many, or those of so many milliseconds. */
const SAMPLE = { tags: 2 ** 21, time: 1000 };
/** Seconds to each side. A wider search is for two clocks, and would hold up the tags. */
const WITHIN = 1e-3;
const TWO_CLOCKS = 'live cannot follow two free-running clocks';

async function firstTags(taps: Tap[], signal: AbortSignal): Promise<HeldStream[]> {
  const sampling = new AbortController();
  const end = (): void => sampling.abort();
  let timer: NodeJS.Timeout | undefined;
  const isEnough = (tags: number): boolean => {
    if (tags > 0) timer ??= setTimeout(end, SAMPLE.time);
    return tags >= SAMPLE.tags || signal.aborted;
  };
  signal.addEventListener('abort', end);
  return Promise.all(taps.map((tap) => holdStart(tap.until(sampling.signal), isEnough))).finally(() =>
    clearTimeout(timer),
  );
}

/** The inputs of new sums, which end at the signal, and their bench: calibrated, if the pipeline asks and the tags allow. */
export async function liveRecording(
  pipeline: Pipeline,
  sources: LiveSource[],
  taps: Tap[],
  signal: AbortSignal,
): Promise<Recorded> {
  const inputsOf = (stream: (index: number) => TagStream): TagInput[] =>
    sources.map(({ name, party, channel }, i) => ({ name, party, channel, open: async () => stream(i) }));
  const [bench, reorderWindow] = [benchOf(pipeline), reorderWindowOf(pipeline)];
  if (!pipeline.calibrate) return { bench, reorderWindow, inputs: inputsOf((i) => taps[i].until(signal)) };

  const held = await firstTags(taps, signal);
  const stated = { bench, reorderWindow, inputs: inputsOf((i) => taps[i].until(signal, held[i].start().batches)) };
  const request = calibrationRequest(pipeline, bench);
  const found = await (await import('../../calibrate/inputs.js'))
    .calibrateInputs(
      inputsOf((i) => held[i].start()),
      { ...request, hints: { ...request.hints, within: WITHIN } },
    )
    .catch((error) => (error instanceof TimebinError ? error : Promise.reject(error)));
  if (found instanceof TimebinError) {
    const message = `The first tags gave no calibration, so the stated delays are used; starting the sums again tries anew. ${sources.length > 1 ? `Note that ${TWO_CLOCKS}. ` : ''}${found.message}`;
    return { ...stated, warnings: [{ code: 'not-calibrated', message }] };
  }
  const { detectors, clock, calibration, warnings } = found;
  if (clock)
    throw keyError(
      pipeline,
      `Bob's clock drifts against Alice's, and ${TWO_CLOCKS}`,
      'Lock the taggers to one reference, or record short files for timebin watch',
    );
  return { ...stated, bench: { ...bench, detectors }, calibration, warnings };
}
