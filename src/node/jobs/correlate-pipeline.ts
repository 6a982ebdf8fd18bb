import { benchOf, framingOf, keyError } from '../../core/config/bench.js';
import { sweptValues } from '../../core/config/link.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Correlation } from '../../core/result/correlation.js';
import { anchorLag } from '../../stream/calibrate/calibrate.js';
import type { TagInput } from '../formats/input.js';
import { correlateInputs, type PairOptions } from './correlate-inputs.js';
import type { RunOptions } from './count.js';
import { recordedOf, withInputs } from './measure.js';
import { beyondTheEnd, cutEdges, findEnds, isCut, trimmed } from './stretches.js';

/** Seconds. A histogram about 0 reaches peaks that are nearer than this. */
const NEAR = 1e-6;

/**
 * Histograms a pipeline's tags as `correlateTags` does, between its `from` and `to`. If it calibrates, and finds two
 * clocks, Bob's tags are first put on Alice's. The detectors' delays are not taken off, since the histograms measure them.
 */
export async function correlatePipeline(given: Pipeline, options: PairOptions & RunOptions = {}): Promise<Correlation> {
  if (given.runs)
    throw keyError(
      given,
      'it has several runs, and correlate takes one',
      "Give one run's tag file without the pipeline",
    );
  const pipeline = { ...given, source: { ...given.source, slices: undefined } };
  const bench = benchOf(pipeline, framingOf(pipeline, pipeline.sweep && sweptValues(pipeline.sweep)));
  return withInputs(pipeline, async (files) => {
    const edges = isCut(pipeline) ? cutEdges(pipeline, await findEnds(pipeline, files)) : null;
    if (isCut(pipeline) && !edges) throw beyondTheEnd(pipeline, files);
    const recorded = await recordedOf(pipeline, { bench, inputs: files, edges }, options);
    const [{ inputs, reorderWindow, warnings = [] }, { detectors }] = [recorded, recorded.bench];
    const cut = (input: TagInput): TagInput => (edges ? trimmed(input, edges, detectors, reorderWindow) : input);
    const lag = Number(anchorLag(detectors).toFixed(9));
    const offset = options.offset ?? (inputs[0].party && Math.abs(lag) > NEAR ? lag : undefined);
    const found = await correlateInputs(inputs.map(cut), { ...options, offset, reorderWindow });
    return { ...found, warnings: [...(pipeline.warnings ?? []), ...warnings, ...found.warnings] };
  });
}
