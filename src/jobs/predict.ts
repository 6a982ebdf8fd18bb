import { fallbackNotes } from '../bounds/notes.js';
import { judge } from '../checks/check.js';
import { type Clicks, framedClicks, OUTCOMES } from '../clicks/clicks.js';
import { gatherRuns } from '../clicks/merge.js';
import { isOneFullRun, runsOf, setupOf } from '../config/runs.js';
import type { Pipeline } from '../config/schema.js';
import type { Warning } from '../errors.js';
import { noiseBudget } from '../model/budget.js';
import { expectedCounts, expectedRun } from '../model/expected.js';
import { leastBinSize } from '../model/jitter.js';
import type { Link } from '../model/model.js';
import { clickRates } from '../model/model.js';
import { matrixSum, range, recordOf } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { bestSecondDelay } from '../planning/second-delay.js';
import { RESULT_FORMAT, type Result } from '../result/result.js';
import { describeRuns } from '../setups/describe-runs.js';
import type { Reading } from '../setups/setup.js';
import { setupOfClicks } from '../setups/table.js';
import type { PartialState } from '../state/state.js';
import { formatTime } from '../units.js';
import { checkRequirements } from './require.js';
import { framingOf, keyError, linkOf, namedSetupOf, nameOf, phaseOf, provenanceOf, runName } from './settings.js';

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

/** The counts that a model expects in one second of each run. One run with toa detectors has all nine matrices. */
function expectedClicks(pipeline: Pipeline): Clicks {
  const runs = runsOf(pipeline);
  const parts = runs.map((run) => {
    const link = linkOf(run, framingOf(run));
    if (isOneFullRun({ ...pipeline, source: undefined })) return framedClicks(link.framing, 1, expectedCounts(link));
    const watched = recordOf(PARTIES, (party) => range(3).filter((i) => run.detectors[party][OUTCOMES[i]]?.length));
    const phase = phaseOf({ ...run, source: undefined });
    return {
      ...expectedRun({ ...link, phase }, watched, namedSetupOf(run)),
      ...(run.run?.phase && { phase: run.run.phase }),
    };
  });
  return pipeline.runs ? gatherRuns(parts, runs.map(runName)) : parts[0];
}

/** The state and figures of counts that have no noise, and so need no checks. */
function readExpected(
  clicks: Clicks,
  link: Link,
  { analysis }: Pipeline,
): Pick<Reading, 'state' | 'links' | 'estimate'> {
  const { read } = setupOfClicks(clicks);
  const { state, links, estimate } = read(clicks, judge([], clicks, {}), {
    ...analysis,
    toaProbability: link.toaProbability,
  });
  return { state, links, estimate };
}

/** What the pipeline's model predicts. The clicks are the expected counts in one second. */
export function predictPipeline(pipeline: Pipeline): Result {
  const link = linkOf(runsOf(pipeline)[0], framingOf(pipeline));
  const clicks = expectedClicks(pipeline);
  if (!(clicks.setup === 'franson' ? clickRates(link.model).pairs > 0 : matrixSum(clicks.cc) > 1e-200)) {
    const remedy =
      'Check that pairRate is above 0 and loss below 1, and the unit of binSize: a bare number is in seconds';
    throw keyError(pipeline, 'the model gives no coincidences: frames are all empty or all crowded', remedy);
  }

  const { state, links, estimate } = readExpected(clicks, link, pipeline);
  const judged = { estimate, standardError: null, certified: null };
  const secondDelay = bestSecondDelay(state, estimate.errorCorrection);
  const { warnings, ...ofRuns } = describeRuns(clicks, {}, pipeline.analysis.seed);
  return {
    format: RESULT_FORMAT,
    name: nameOf(pipeline, 'model'),
    setup: setupOf(pipeline).name,
    clicks,
    state,
    links,
    ...judged,
    checks: [],
    ...ofRuns,
    ...(clicks.setup !== 'pulsed-qubits' && { noise: noiseBudget(link) }),
    ...(secondDelay && { secondDelay }),
    requirements: checkRequirements(pipeline, judged),
    warnings: [...validityWarnings(link, state), ...fallbackNotes(state)],
    provenance: provenanceOf(pipeline, 'model'),
  };
}
