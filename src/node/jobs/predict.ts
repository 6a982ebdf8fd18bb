import { fallbackNotes } from '../../core/bounds/notes.js';
import type { Clicks } from '../../core/clicks/clicks.js';
import { partsOf, scaledClicks } from '../../core/clicks/parts.js';
import { lengthOf, type Stretch } from '../../core/clicks/stretch.js';
import { normalizationOf } from '../../core/config/analysis.js';
import { framingOf, keyError } from '../../core/config/bench.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { noiseBudget } from '../../core/model/budget.js';
import { expectedSingles } from '../../core/model/dead-time.js';
import { expectedPeaks } from '../../core/model/expected.js';
import { leastBinSize } from '../../core/model/jitter.js';
import { lossesOf } from '../../core/model/losses.js';
import { clickRates, type Link, runLinks } from '../../core/model/model.js';
import { linkAt } from '../../core/model/profile.js';
import { bestOf, matrixSum, recordOf, sum } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { planProfile } from '../../core/planning/pass.js';
import { outlookOf, plannedRun, readPlanned, sideBySide } from '../../core/planning/planned-run.js';
import { bestSecondDelay } from '../../core/planning/second-delay.js';
import { selectedRun } from '../../core/planning/selected-run.js';
import { RESULT_FORMAT, type Result } from '../../core/result/result.js';
import { describeRuns } from '../../core/setups/describe-runs.js';
import { detectorsOf } from '../../core/setups/detectors.js';
import { type Quality, qualityOf, withoutErrors } from '../../core/setups/quality.js';
import type { AnalysisOptions } from '../../core/setups/setup.js';
import { type Singles, singlesOf } from '../../core/setups/singles.js';
import type { PartialState } from '../../core/state/state.js';
import type { Selection } from '../../core/timeline/selection.js';
import { formatTime } from '../../core/units.js';
import { linkOf } from './link.js';
import { nameOf, provenanceOf, warningsOf } from './provenance.js';
import { checkRequirements } from './require.js';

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

/** Expected counts as a result has them: one second of each run, with whole singles and without the stand-ins for peaks. */
function perSecond(link: Link, clicks: Clicks): Clicks {
  const parts = partsOf(clicks).map(({ peaks, runs, name, ...run }) => {
    const second = scaledClicks(run, 1 / (run.duration ?? 1));
    return {
      ...second,
      duration: 1,
      simulated: true as const,
      singles: recordOf(PARTIES, (party) => second.singles?.[party].map(Math.round) ?? []),
    };
  });
  return sideBySide(link, parts, true);
}

/** The quality that a run would show. A free-running source's CAR comes from its peak, as a measured one does. */
function expectedQuality(steady: Link, second: Clicks): Quality & Singles {
  const runs = runLinks(steady);
  const parts = partsOf(second).map((part, i) =>
    steady.model.kind === 'continuous' && steady.setup.tallies.includes('frames') && matrixSum(part.cc) > 0
      ? { ...part, peaks: expectedPeaks(runs[i], 1, ['cc']) }
      : part,
  );
  const tallies = runs.flatMap((run) =>
    run.detectors.map((detector) => {
      const { party, outcome, efficiency } = detector;
      const shared = expectedSingles(run, party)[run.setup.outcomes.indexOf(outcome)];
      const all = sum(detectorsOf(run.detectors, party, outcome).map((one) => one.efficiency));
      return { ...detector, tags: (shared * efficiency) / all, seconds: 1 };
    }),
  );
  const quality = withoutErrors(qualityOf(second.parts ? { ...second, parts } : parts[0]));
  return { ...quality, ...singlesOf(tallies, false) };
}

const NO_SELECTION: Warning = {
  code: 'no-selection',
  message:
    'select: auto chose nothing, because it needs one run with a model.profile or a model.duration. These figures are without it.',
};

/** The counts that the figures rest on. With a selection, the times are those of its longest stretch. */
function keptRun(
  pipeline: Pipeline,
  link: Link,
  options: AnalysisOptions,
): Stretch<Clicks> & { selection?: Selection } {
  if (!pipeline.select || link.runs || !(link.profile || link.model.duration))
    return plannedRun(link, options, 'certificate');
  const { counts, selection } = selectedRun(link, options);
  const [{ from, to }, start] = [bestOf(selection.stretches, lengthOf), link.profile?.[0].time ?? 0];
  return { from: start + from, to: start + to, counts, selection };
}

/**
 * What the pipeline's model predicts. The clicks are the expected counts in one second. With a profile, everything is
 * for the stretch that gives the longest key or, with `select`, for those that a run would choose.
 */
export function predictPipeline(pipeline: Pipeline): Result {
  const link = linkOf(pipeline, framingOf(pipeline));
  const options = { ...pipeline.analysis, normalization: normalizationOf(pipeline), key: pipeline.key };
  const { from, to, counts: whole, selection } = keptRun(pipeline, link, options);
  const outlook = readPlanned(link, whole, options, selection);
  if (!outlook || (!link.profile && clickRates(link.model).pairs === 0 && !link.setup.gives.key)) {
    const remedy =
      'Check that pairRate is above 0 and loss below 1, and the unit of binSize: a bare number is in seconds';
    throw keyError(pipeline, 'the model gives no coincidences: frames are all empty or all crowded', remedy);
  }

  const [clicks, state, estimate] = [perSecond(link, whole), outlook.state(), outlook.estimate()];
  const certified = link.model.duration || link.profile ? outlook.certify() : null;
  const { keyLength, timeToKey, warnings: keyWarnings } = outlook.finite(certified !== null);
  const keyCosts = certified && outlook.costs(keyLength.bits);
  const judged = { estimate, standardError: null, certified, ...(certified && { keyLength }) };
  const profile = link.profile && planProfile(link, link.profile, options);
  const steady = linkAt(link, (from + to) / 2);
  const losses = lossesOf(runLinks(steady)[0], outlookOf(steady, options)?.rate() ?? 0);
  const secondDelay = bestSecondDelay(state, estimate.errorCorrection);
  const { warnings, ...ofRuns } = describeRuns(whole, {}, pipeline.analysis.seed);
  return {
    format: RESULT_FORMAT,
    name: nameOf(pipeline, 'model'),
    setup: link.setup.name,
    quality: expectedQuality(steady, clicks),
    clicks,
    state,
    links: outlook
      .links()
      .map((one) => ({ ...one, counts: one.counts / (selection ? (whole.duration ?? 1) : to - from) })),
    ...judged,
    ...(link.setup.gives.key && keyLength.obstacle && { keyLength }),
    ...(keyCosts && { keyCosts }),
    timeToKey: timeToKey(),
    checks: [],
    ...ofRuns,
    ...(profile && { profile }),
    ...(selection && { selection }),
    noise: { ...noiseBudget(steady), losses },
    ...(secondDelay && { secondDelay }),
    requirements: checkRequirements(pipeline, judged),
    warnings: warningsOf(
      pipeline,
      validityWarnings(link, state),
      pipeline.select && !selection ? [NO_SELECTION] : [],
      fallbackNotes(state),
      certified ? keyWarnings : [],
    ),
    provenance: provenanceOf(pipeline, 'model'),
  };
}
