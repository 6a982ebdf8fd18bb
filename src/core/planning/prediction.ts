import type { CertifiedFigures } from '../bounds/certified.js';
import { fallbackNotes } from '../bounds/notes.js';
import type { Clicks } from '../clicks/clicks.js';
import { partsOf, scaledClicks } from '../clicks/parts.js';
import { lengthOf, type Stretch } from '../clicks/stretch.js';
import { normalizationOf } from '../config/analysis.js';
import { keyError } from '../config/bench.js';
import type { Pipeline } from '../config/schema.js';
import type { Warning } from '../errors.js';
import { type NoiseBudget, noiseBudget } from '../model/budget.js';
import { expectedSingles } from '../model/dead-time.js';
import { expectedPeaks } from '../model/expected.js';
import { leastBinSize } from '../model/jitter.js';
import { lossesOf } from '../model/losses.js';
import { clickRates, type Link, runLinks } from '../model/model.js';
import { linkAt } from '../model/profile.js';
import { bestOf, matrixSum, sum } from '../numeric/arrays.js';
import { once } from '../numeric/once.js';
import { perParty } from '../parties.js';
import type { Claims } from '../setups/claims.js';
import { detectorsOf } from '../setups/detectors.js';
import type { FiniteKey } from '../setups/key.js';
import { type Quality, qualityOf, withoutErrors } from '../setups/quality.js';
import type { AnalysisOptions } from '../setups/setup.js';
import { type Singles, singlesOf } from '../setups/singles.js';
import type { PartialState } from '../state/state.js';
import type { Selection } from '../timeline/selection.js';
import { formatTime } from '../units.js';
import { outlookOf, plannedRun, readPlanned, sideBySide } from './planned-run.js';
import { selectedRun } from './selected-run.js';

/** What a model predicts. The costly parts are worked out when they are first asked for. */
export interface Prediction extends Stretch<Clicks> {
  selection?: Selection;
  options: AnalysisOptions;
  outlook: Claims;
  /** The link in the middle of the stretch. */
  steady: Link;
  /** The expected counts in one second. */
  clicks: Clicks;
  /** Whether the run has a length, without which nothing is certified and there is no key length. */
  isTimed: boolean;
  certified(): CertifiedFigures | null;
  key(): FiniteKey;
  quality(): Quality & Singles;
  noise(): NoiseBudget;
  warnings(): Warning[];
}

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
      singles: perParty((party) => second.singles?.[party].map(Math.round) ?? []),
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

/** How a pipeline's expected counts are read. */
export function planningOptions(pipeline: Pipeline): AnalysisOptions {
  return { ...pipeline.analysis, normalization: normalizationOf(pipeline), key: pipeline.key };
}

/** With a profile, everything is for the stretch that gives the longest key or, with `select`, for those that a run would choose. */
export function predictionOf(pipeline: Pipeline, link: Link): Prediction {
  const options = planningOptions(pipeline);
  const run = keptRun(pipeline, link, options);
  const outlook = readPlanned(link, run.counts, options, run.selection);
  if (!outlook || (!link.profile && clickRates(link.model).pairs === 0 && !link.setup.gives.key)) {
    const remedy =
      'Check that pairRate is above 0 and loss below 1, and the unit of binSize: a bare number is in seconds';
    throw keyError(pipeline, 'the model gives no coincidences: frames are all empty or all crowded', remedy);
  }
  const [steady, clicks] = [linkAt(link, (run.from + run.to) / 2), perSecond(link, run.counts)];
  const isTimed = Boolean(link.model.duration || link.profile);
  const key = once(() => outlook.finite(isTimed));
  return {
    ...run,
    options,
    outlook,
    steady,
    clicks,
    isTimed,
    certified: once(() => (isTimed ? outlook.certify() : null)),
    key,
    quality: () => expectedQuality(steady, clicks),
    noise: () => ({
      ...noiseBudget(steady),
      losses: lossesOf(runLinks(steady)[0], outlookOf(steady, options)?.rate() ?? 0),
    }),
    warnings: () => [
      ...validityWarnings(link, outlook.state()),
      ...(pipeline.select && !run.selection ? [NO_SELECTION] : []),
      ...fallbackNotes(outlook.state()),
      ...(isTimed ? key().warnings : []),
    ],
  };
}
