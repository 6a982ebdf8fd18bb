import { detectorList, keyError } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { TimebinError } from '../../../core/errors.js';
import type { TagStream } from '../../../stream/tags/batch.js';
import { type HeldStream, holdStart } from '../../../stream/tags/hold.js';
import type { Tap } from '../../../stream/tags/tap.js';
import type { TagInput } from '../../formats/input.js';
import { calibrated, groupingOf } from '../measure.js';
import type { CalibratedInputs } from '../measurement.js';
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

/** The inputs of new sums, which end at the signal, and their detectors: calibrated, if the pipeline asks and the tags allow. */
export async function liveBench(
  pipeline: Pipeline,
  sources: LiveSource[],
  taps: Tap[],
  signal: AbortSignal,
): Promise<CalibratedInputs> {
  const inputsOf = (stream: (index: number) => TagStream): TagInput[] =>
    sources.map(({ name, party, channel }, i) => ({ name, party, channel, open: async () => stream(i) }));
  const detectors = detectorList(pipeline);
  if (!pipeline.calibrate) return { detectors, inputs: inputsOf((i) => taps[i].until(signal)) };

  const held = await firstTags(taps, signal);
  const inputs = inputsOf((i) => taps[i].until(signal, held[i].start().batches));
  const calibrate = { offset: 0, ...(pipeline.calibrate === true ? {} : pipeline.calibrate), within: WITHIN };
  const options = { framings: [groupingOf(pipeline)], detailed: true };
  const found = await calibrated(
    { ...pipeline, calibrate },
    inputsOf((i) => held[i].start()),
    null,
    options,
  ).catch((error): Partial<CalibratedInputs> => {
    if (!(error instanceof TimebinError)) throw error;
    const message = `The first tags gave no calibration, so the stated delays are used; starting the sums again tries anew. ${sources.length > 1 ? `Note that ${TWO_CLOCKS}. ` : ''}${error.message}`;
    return { warnings: [{ code: 'not-calibrated', message }] };
  });
  if (found.clock)
    throw keyError(
      pipeline,
      `Bob's clock drifts against Alice's, and ${TWO_CLOCKS}`,
      'Lock the taggers to one reference, or record short files for timebin watch',
    );
  return { detectors, ...found, inputs };
}
