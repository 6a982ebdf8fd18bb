import type { Framing, Grouping } from '../../core/clicks/framing.js';
import { QUBIT_SLOTS } from '../../core/clicks/slots.js';
import { detectorList, framingOf } from '../../core/config/bench.js';
import { isOneFullRun, namedSetupOf, type RunPipeline, setupOf } from '../../core/config/runs.js';
import type { Detector } from '../../core/setups/detectors.js';
import type { TagInput } from '../formats/input.js';
import { type CountRequest, countInputs, type InputCounts } from './count.js';
import { reorderWindowOf, tagInputs, withRereadableInputs } from './inputs.js';
import { type CalibratedInputs, lagged, type Measurement, measurementOf } from './measurement.js';
import { withSilenceChecked } from './silence.js';
import { beyondTheEnd, type Edges, edgesOf, isCut, stretches, trimmed } from './stretches.js';

export type MeasureOptions = Omit<CountRequest, 'detectors' | 'reorderWindow'>;

/** The frames, or a qubit receiver's window. */
export function groupingOf(pipeline: RunPipeline, framing: Framing = framingOf(pipeline)): Grouping {
  return setupOf(pipeline).tallies.includes('windows') ? { window: framing.binSize } : framing;
}

/** Calibrates if the pipeline asks for it. One tagger's tags are trimmed first, so that what is left out cannot mislead. */
export async function calibrated(
  pipeline: RunPipeline,
  inputs: TagInput[],
  edges: Edges | null,
  options: MeasureOptions,
): Promise<CalibratedInputs> {
  const [[framing], detectors, reorderWindow] = [options.framings, detectorList(pipeline), reorderWindowOf(pipeline)];
  if (!pipeline.calibrate) return { inputs, detectors };
  const isTrimmed = edges && inputs.every(({ party }) => !party);
  const found = await (await import('../calibrate/inputs.js')).calibrateInputs(
    isTrimmed ? inputs.map((input) => trimmed(input, edges, detectors, reorderWindow)) : inputs,
    {
      detectors,
      scale:
        'window' in framing
          ? framing
          : { binSize: (pipeline.framing.binSize ?? framing.binSize) * (pipeline.run?.lag ?? 1) },
      // Where the phase may be anything, opposite outputs that agree are no fault.
      keepsOutputs: !('window' in framing) && (pipeline.run !== undefined || !isOneFullRun(pipeline)),
      reorderWindow,
      hints: pipeline.calibrate === true ? { offset: 0 } : pipeline.calibrate,
      onProgress: options.onClockSearch,
    },
  );
  return { ...found, inputs: found.clock ? found.inputs : inputs };
}

/** How the pipeline's set-up counts on these framings. */
export function countRequest(pipeline: RunPipeline, detectors: Detector[], options: MeasureOptions): CountRequest {
  const [{ run }, setup] = [pipeline, namedSetupOf(pipeline)];
  const framings = options.framings.map((framing) => ({
    ...lagged(framing, run?.lag),
    ...(setup === 'pulsed-qubits' && { dimension: QUBIT_SLOTS }),
  }));
  return {
    ...options,
    detectors,
    reorderWindow: reorderWindowOf(pipeline),
    framings,
    hasOverlaps: setup === 'franson',
  };
}

async function measureInputs(pipeline: RunPipeline, given: TagInput[], options: MeasureOptions): Promise<Measurement> {
  const edges = isCut(pipeline) ? await edgesOf(pipeline, given) : null;
  const bench = await calibrated(pipeline, given, edges, options);
  const { inputs, detectors } = bench;
  const request = countRequest(pipeline, detectors, options);
  const counts: InputCounts[] = [];
  for await (const own of edges ? stretches(inputs, edges, detectors, request) : [inputs])
    counts.push(await countInputs(own, edges ? { ...request, onProgress: undefined } : request));
  const measurement = measurementOf(pipeline, { ...bench, edges, framings: options.framings }, counts);
  if (edges && measurement.tags.total === 0) throw beyondTheEnd(pipeline, inputs);
  return withSilenceChecked(pipeline, inputs, measurement);
}

/** Reads or simulates the tags of one run, calibrates if asked, and counts them on each framing. */
export function measure(pipeline: RunPipeline, options: MeasureOptions): Promise<Measurement> {
  const work = (inputs: TagInput[]): Promise<Measurement> => measureInputs(pipeline, inputs, options);
  return pipeline.calibrate || isCut(pipeline) ? withRereadableInputs(pipeline, work) : work(tagInputs(pipeline));
}
