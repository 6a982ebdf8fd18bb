import { figures } from '../bounds/figures.js';
import { fallbackNotes } from '../bounds/notes.js';
import { framedClicks } from '../clicks/clicks.js';
import type { Pipeline } from '../config/schema.js';
import type { Warning } from '../errors.js';
import { noiseBudget } from '../model/budget.js';
import { expectedCounts } from '../model/expected.js';
import { leastBinSize } from '../model/jitter.js';
import type { Link } from '../model/model.js';
import { matrixSum } from '../numeric/arrays.js';
import { RESULT_FORMAT, type Result } from '../result/result.js';
import { describeLinks } from '../state/links.js';
import { boundState } from '../state/reconstruct.js';
import type { PartialState } from '../state/state.js';
import { formatTime } from '../units.js';
import { checkRequirements } from './require.js';
import { framingOf, keyError, linkOf, nameOf, provenanceOf } from './settings.js';

function* validityWarnings({ model, framing }: Link, state: PartialState): Generator<Warning> {
  const least = leastBinSize(model);
  if (framing.binSize < least) {
    yield {
      code: 'outside-model',
      message: `The bin size is outside the model's valid range: it lets jitter reach the neighbouring bins only, which needs binSize ≥ ${formatTime(least)}. Use larger bins, or kind: continuous.`,
    };
  }
  if (state.coherences.some((coherence) => coherence < 0)) {
    yield {
      code: 'negative-coherence',
      message: 'Noise has wiped out the coherence bounds. Let timebin sweep optimise binSize and pairRate.',
    };
  }
}

/** What the pipeline's model predicts. The clicks are the expected counts in one second. */
export function predictPipeline(pipeline: Pipeline): Result {
  const link = linkOf(pipeline, framingOf(pipeline));
  const counts = expectedCounts(link);
  const rate = matrixSum(counts.cc);
  if (!(rate > 1e-200)) {
    const remedy =
      'Check that pairRate is above 0 and loss below 1, and the unit of binSize: a bare number is in seconds';
    throw keyError(pipeline, 'the model gives no coincidences: frames are all empty or all crowded', remedy);
  }
  const state = boundState(counts, {
    toaProbability: link.toaProbability,
    normalization: pipeline.analysis.normalization,
  });
  const judged = { estimate: figures(state, rate), standardError: null, certified: null };
  return {
    format: RESULT_FORMAT,
    name: nameOf(pipeline, 'model'),
    setup: 'toa-tsup',
    clicks: framedClicks(link.framing, 1, counts),
    state,
    links: describeLinks(counts, {}),
    ...judged,
    checks: [],
    noise: noiseBudget(link),
    requirements: checkRequirements(pipeline, judged),
    warnings: [...validityWarnings(link, state), ...fallbackNotes(state)],
    provenance: provenanceOf(pipeline, 'model'),
  };
}
