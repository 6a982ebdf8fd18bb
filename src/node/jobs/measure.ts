import type { Bench } from '../../core/bench.js';
import { isWindowed } from '../../core/clicks/tally.js';
import { benchOf } from '../../core/config/bench.js';
import { isOneFullRun, type RunPipeline } from '../../core/config/runs.js';
import { exactTime, minus } from '../../core/exact.js';
import type { CalibrationRequest } from '../calibrate/inputs.js';
import type { TagInput } from '../formats/input.js';
import { type CountRequest, countInputs, type InputCounts } from './count.js';
import { reorderWindowOf, tagInputs, withRereadableInputs } from './inputs.js';
import { type Measurement, measurementOf, type Recorded, type Slice } from './measurement.js';
import { runName } from './provenance.js';
import { withSilenceChecked } from './silence.js';
import { beyondTheEnd, type Edges, edgesOf, isCut, lengthOf, stretches, trimmed } from './stretches.js';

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

async function measureInputs(pipeline: RunPipeline, given: TagInput[], options: MeasureOptions): Promise<Measurement> {
  const benches = options.framings.map((framing) => benchOf(pipeline, framing));
  const stated = { bench: benches[0], inputs: given, reorderWindow: reorderWindowOf(pipeline) };
  const edges = isCut(pipeline) ? await edgesOf(pipeline, given) : null;
  const recorded = pipeline.calibrate
    ? await calibrated(stated, edges, {
        ...calibrationRequest(pipeline, stated.bench),
        onProgress: options.onClockSearch,
      })
    : stated;
  const { bench, inputs, reorderWindow } = recorded;
  const isPart = pipeline.run !== undefined || (pipeline.source?.slices ?? 1) > 1;
  const request = { ...options, bench, reorderWindow, framings: benches.map(({ framing }) => framing), isPart };

  const simulated = pipeline.source?.simulate;
  const slices: Slice[] = [];
  for await (const own of edges ? stretches(inputs, edges, bench.detectors, request) : [inputs])
    slices.push({
      counts: await countInputs(own, edges ? { ...request, onProgress: undefined } : request),
      name: `${pipeline.run ? `${runName(pipeline)}, ` : ''}slice ${slices.length + 1}`,
      length: edges ? lengthOf(edges, slices.length) : simulated?.duration,
      isFull: simulated !== undefined,
      zero: edges?.[0] ? minus(edges[0], exactTime(pipeline.source?.from ?? 0)) : undefined,
    });
  const measurement = measurementOf(recorded, request.framings, slices);
  if (edges && measurement.tags.total === 0) throw beyondTheEnd(pipeline, inputs);
  await options.onCounted?.(recorded, edges, measurement.counts);
  return withSilenceChecked(bench, inputs, measurement);
}

/** Reads or simulates the tags of one run, calibrates if asked, and counts them on each framing. */
export function measure(pipeline: RunPipeline, options: MeasureOptions): Promise<Measurement> {
  const work = (inputs: TagInput[]): Promise<Measurement> => measureInputs(pipeline, inputs, options);
  const isReadAgain = pipeline.calibrate || isCut(pipeline) || options.onCounted;
  return isReadAgain ? withRereadableInputs(pipeline, work) : work(tagInputs(pipeline));
}
