import type { Bench } from '../../core/bench.js';
import { isWindowed } from '../../core/clicks/tally.js';
import { benchOf } from '../../core/config/bench.js';
import { isOneFullRun, type RunPipeline } from '../../core/config/runs.js';
import { compare, exactTime, minus } from '../../core/exact.js';
import type { CalibrationRequest } from '../calibrate/inputs.js';
import type { TagInput } from '../formats/input.js';
import { indexed } from '../threads/slices.js';
import { type CountRequest, countInputs, countSlices, type InputCounts, type RunOptions } from './count.js';
import { reorderWindowOf, tagInputs, withRereadableInputs } from './inputs.js';
import { type Measurement, measurementOf, type Recorded, type Slice } from './measurement.js';
import { runName } from './provenance.js';
import { withSilenceChecked } from './silence.js';
import { beyondTheEnd, cutEdges, type Edges, findEnds, isCut, sliceLength, trimmed } from './stretches.js';

export interface MeasureOptions extends Omit<CountRequest, 'bench' | 'reorderWindow'> {
  /** Is called once a run is counted, while its tags can be read again. */
  onCounted?(recorded: Recorded, edges: Edges | null, counts: InputCounts[]): Promise<void>;
}

/** What calibration is told of a pipeline's bench. The interferometer delay is the stated one, whatever a scan tries. */
export function calibrationRequest(
  pipeline: RunPipeline,
  { setup, detectors, framing, setting }: Bench,
): CalibrationRequest {
  const isWindow = isWindowed(setup);
  return {
    detectors,
    outcomes: setup.outcomes,
    scale: {
      binSize: (pipeline.framing.binSize ?? pipeline.framing.window ?? framing.binSize) * (framing.lag ?? 1),
      isWindow,
    },
    // Where the phase may be anything, opposite outputs that agree are no fault.
    keepsOutputs: !isWindow && (setting !== undefined || !isOneFullRun(pipeline)),
    reorderWindow: reorderWindowOf(pipeline),
    hints: typeof pipeline.calibrate === 'object' ? pipeline.calibrate : { offset: 0 },
  };
}

/** One tagger's tags are trimmed first, so that what is left out cannot mislead. */
async function calibrated(given: Recorded, edges: Edges | null, request: CalibrationRequest): Promise<Recorded> {
  const { bench, inputs, reorderWindow } = given;
  const isTrimmed = edges && !request.hints.ephemeris && inputs.every(({ party }) => !party);
  const { detectors, clock, ...found } = await (await import('../calibrate/inputs.js')).calibrateInputs(
    isTrimmed ? inputs.map((input) => trimmed(input, edges, bench.detectors, reorderWindow)) : inputs,
    request,
  );
  return {
    ...given,
    ...found,
    bench: { ...bench, detectors },
    inputs: clock ? found.inputs : inputs,
    isTrimmed: Boolean(isTrimmed),
  };
}

/** A pipeline's bench on its first framing, and its tags: as calibrated, if it asks for that. */
export async function recordedOf(
  pipeline: RunPipeline,
  { bench, inputs, edges }: Pick<Recorded, 'bench' | 'inputs'> & { edges: Edges | null },
  { onClockSearch: onProgress, onClockTrack: onTracking }: RunOptions,
): Promise<Recorded> {
  const stated = { bench, inputs, reorderWindow: reorderWindowOf(pipeline) };
  return pipeline.calibrate
    ? calibrated(stated, edges, { ...calibrationRequest(pipeline, bench), onProgress, onTracking })
    : stated;
}

const areSame = (edges: Edges, others: Edges | null): boolean =>
  edges.every((edge, i) => edge && others?.[i] && compare(edge, others[i]) === 0);

async function measureInputs(pipeline: RunPipeline, given: TagInput[], options: MeasureOptions): Promise<Measurement> {
  const benches = options.framings.map((framing) => benchOf(pipeline, framing));
  const isIndexed = given.some(({ index }) => index);
  const whole = given.map(({ index, ...input }) => input);
  const edges = isCut(pipeline) ? cutEdges(pipeline, await findEnds(pipeline, given)) : null;
  if (isCut(pipeline) && !edges) {
    if (isIndexed) return measureInputs(pipeline, whole, options);
    throw beyondTheEnd(pipeline, given);
  }
  const recorded = await recordedOf(pipeline, { bench: benches[0], inputs: given, edges }, options);
  const { bench, inputs, reorderWindow } = recorded;
  const isPart = pipeline.run !== undefined || (pipeline.source?.slices ?? 1) > 1;
  const request = { ...options, bench, reorderWindow, framings: benches.map(({ framing }) => framing), isPart };
  const { counts, ends } = edges
    ? await countSlices(inputs, edges, request)
    : { counts: [await countInputs(inputs, request)], ends: [] };
  // The last tags of a file are not its latest if, for one, its clock was started again.
  const isDoubtful = edges && isIndexed && !areSame(edges, cutEdges(pipeline, ends));
  if (isDoubtful && !areSame(edges, cutEdges(pipeline, await findEnds(pipeline, whole))))
    return measureInputs(pipeline, whole, options);

  const simulated = pipeline.source?.simulate;
  const slices = counts.map(
    (own, i): Slice => ({
      counts: own,
      name: `${pipeline.run ? `${runName(pipeline)}, ` : ''}slice ${i + 1}`,
      length: edges ? sliceLength(edges, i) : simulated?.duration,
      isFull: simulated !== undefined,
      zero: edges?.[0] ? minus(edges[0], exactTime(pipeline.source?.from ?? 0)) : undefined,
    }),
  );
  const measurement = measurementOf(recorded, request.framings, slices);
  if (edges && measurement.tags.total === 0) throw beyondTheEnd(pipeline, inputs);
  await options.onCounted?.(recorded, edges, measurement.counts);
  return withSilenceChecked(bench, inputs, measurement);
}

/** Runs `work` on a pipeline's inputs. A pipe is first copied only where calibrating or cutting reads it twice. */
export function withInputs<T>(pipeline: RunPipeline, work: (inputs: TagInput[]) => Promise<T>): Promise<T> {
  return pipeline.calibrate || isCut(pipeline) ? withRereadableInputs(pipeline, work) : work(tagInputs(pipeline));
}

/** Reads or simulates the tags of one run, calibrates if asked, and counts them on each framing. */
export function measure(pipeline: RunPipeline, options: MeasureOptions): Promise<Measurement> {
  const isSliced = (pipeline.source?.slices ?? 1) > 1;
  const work = async (inputs: TagInput[]): Promise<Measurement> =>
    measureInputs(pipeline, isSliced ? await indexed(inputs, options) : inputs, options);
  return (options.onCounted ? withRereadableInputs : withInputs)(pipeline, work);
}
