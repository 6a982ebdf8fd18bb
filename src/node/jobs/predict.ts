import { DEFAULT_KEY, type KeySettings } from '../../core/bounds/key-length.js';
import { fallbackNotes } from '../../core/bounds/notes.js';
import { type Clicks, framedClicks, OUTCOMES, type Outcome } from '../../core/clicks/clicks.js';
import { gatherRuns } from '../../core/clicks/merge.js';
import { partsOf, scaledClicks } from '../../core/clicks/parts.js';
import { detectorList, framingOf, keyError } from '../../core/config/bench.js';
import { isOneFullRun, namedSetupOf, runsOf, setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { noiseBudget } from '../../core/model/budget.js';
import { expectedCounts, expectedPeaks, expectedRun, expectedSingles } from '../../core/model/expected.js';
import { leastBinSize } from '../../core/model/jitter.js';
import { clickRates, type Link } from '../../core/model/model.js';
import { linkAt } from '../../core/model/profile.js';
import { matrixSum, range, recordOf } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { planProfile } from '../../core/planning/pass.js';
import { plannedRun, readPlanned } from '../../core/planning/planned-run.js';
import { bestSecondDelay } from '../../core/planning/second-delay.js';
import { RESULT_FORMAT, type Result } from '../../core/result/result.js';
import { describeRuns } from '../../core/setups/describe-runs.js';
import { detectorsOf } from '../../core/setups/detectors.js';
import { type Quality, qualityOf, withoutErrors } from '../../core/setups/quality.js';
import { type Singles, singlesOf } from '../../core/setups/singles.js';
import type { PartialState } from '../../core/state/state.js';
import { formatTime } from '../../core/units.js';
import { nameOf, provenanceOf, runName, warningsOf } from './provenance.js';
import { checkRequirements } from './require.js';
import { linkOf, normalizationOf, phaseOf } from './settings.js';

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

/** One second of each run. */
function expectedRuns(pipeline: Pipeline): Clicks {
  const runs = runsOf(pipeline);
  const parts = runs.map((run) => {
    const link = { ...linkOf(run, framingOf(run)), phase: phaseOf({ ...run, source: undefined }) };
    const watched = recordOf(PARTIES, (party) => range(3).filter((i) => run.detectors[party][OUTCOMES[i]]?.length));
    return { ...expectedRun(link, watched, namedSetupOf(run)), ...(run.run?.phase && { phase: run.run.phase }) };
  });
  return pipeline.runs ? gatherRuns(parts, runs.map(runName)) : parts[0];
}

/** The counts of one second, and of the whole recording. One run with toa detectors has all nine matrices. */
function expectedClicks(pipeline: Pipeline, link: Link, key: KeySettings): { second: Clicks; whole: Clicks } {
  if (!isOneFullRun({ ...pipeline, source: undefined })) {
    const second = expectedRuns(pipeline);
    return { second, whole: scaledClicks(second, link.model.duration ?? 1) };
  }
  const { peaks, ...whole } = plannedRun(link, key, true).clicks;
  const second = link.profile
    ? { ...scaledClicks(whole, 1 / (whole.duration ?? 1)), duration: 1 }
    : framedClicks(link.framing, 1, expectedCounts(link));
  return { second, whole: { ...whole, peaks } };
}

/** The quality that a run would show. A free-running source's CAR comes from its peak, as a measured one does. */
function expectedQuality(pipeline: Pipeline, second: Clicks, time: number): Quality & Singles {
  const runs = runsOf(pipeline).map((run) => ({
    detectors: detectorList(run),
    link: linkAt(linkOf(run, framingOf(run)), time),
  }));
  const parts = partsOf(second).map((part, i) =>
    runs[i].link.model.kind === 'continuous' && !part.setup && matrixSum(part.cc) > 0
      ? { ...part, peaks: expectedPeaks(runs[i].link, 1, ['cc']) }
      : part,
  );
  const tallies = runs.flatMap(({ detectors, link }) =>
    detectors.map((detector) => {
      const { party, outcome } = detector;
      const shared = expectedSingles(link, party)[OUTCOMES.indexOf(outcome as Outcome)];
      return { ...detector, tags: shared / detectorsOf(detectors, party, outcome).length, seconds: 1 };
    }),
  );
  const quality = withoutErrors(qualityOf(second.parts ? { ...second, parts } : parts[0]));
  return { ...quality, ...singlesOf(tallies), singlesError: {} };
}

/**
 * What the pipeline's model predicts. The clicks are the expected counts in one second. With a profile, everything is
 * for the stretch that gives the longest key.
 */
export function predictPipeline(pipeline: Pipeline): Result {
  const link = linkOf(runsOf(pipeline)[0], framingOf(pipeline));
  const key = { ...DEFAULT_KEY, ...pipeline.key };
  const { second: clicks, whole } = expectedClicks(pipeline, link, key);
  if (!(clicks.setup === 'franson' ? clickRates(link.model).pairs > 0 : matrixSum(clicks.cc) > 1e-200)) {
    const remedy =
      'Check that pairRate is above 0 and loss below 1, and the unit of binSize: a bare number is in seconds';
    throw keyError(pipeline, 'the model gives no coincidences: frames are all empty or all crowded', remedy);
  }

  const { state, links, estimate, certify, finite } = readPlanned(whole, {
    ...pipeline.analysis,
    normalization: normalizationOf(pipeline),
    key,
    toaProbability: link.toaProbability,
  });
  const certified = link.model.duration || link.profile ? certify() : null;
  const { keyLength, timeToKey } = finite(certified);
  const judged = { estimate, standardError: null, certified, ...(certified && { keyLength }) };
  const profile = link.profile && planProfile(link, link.profile, key);
  const midway = profile ? (profile.from + profile.to) / 2 : 0;
  const secondDelay = bestSecondDelay(state, estimate.errorCorrection);
  const { warnings, ...ofRuns } = describeRuns(whole, {}, pipeline.analysis.seed);
  return {
    format: RESULT_FORMAT,
    name: nameOf(pipeline, 'model'),
    setup: setupOf(pipeline).name,
    quality: expectedQuality(pipeline, clicks, midway),
    clicks,
    state,
    links: links.map((one) => ({
      ...one,
      counts: one.counts / (link.profile ? (whole.duration ?? 1) : (link.model.duration ?? 1)),
    })),
    ...judged,
    timeToKey: timeToKey(),
    checks: [],
    ...ofRuns,
    ...(profile && { profile }),
    ...(clicks.setup !== 'pulsed-qubits' && { noise: noiseBudget(linkAt(link, midway)) }),
    ...(secondDelay && { secondDelay }),
    requirements: checkRequirements(pipeline, judged),
    warnings: warningsOf(pipeline, validityWarnings(link, state), fallbackNotes(state)),
    provenance: provenanceOf(pipeline, 'model'),
  };
}
