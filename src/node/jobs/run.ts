import type { Clicks } from '../../core/clicks/clicks.js';
import type { Comparison } from '../../core/compare/compare.js';
import { adviceObstacle } from '../../core/compare/trust.js';
import { analysisOptions } from '../../core/config/analysis.js';
import { detectorList, framingOf, keyError } from '../../core/config/bench.js';
import { setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { dataError } from '../../core/errors.js';
import { RESULT_FORMAT, type Result } from '../../core/result/result.js';
import type { Detector } from '../../core/setups/detectors.js';
import type { Analysis, Settings } from '../../core/setups/setup.js';
import { type DetectorTally, outcomeTallies } from '../../core/setups/singles.js';
import { hasCoincidences, setupOfClicks } from '../../core/setups/table.js';
import type { Choice } from '../../core/timeline/select.js';
import { type ClickFiles, readClickFiles } from '../results/read-clicks.js';
import { compared } from './comparison.js';
import type { RunOptions } from './count.js';
import { diagnosticsOf, frameWarnings } from './diagnostics.js';
import { type Gathered, gather, gatherCounted } from './gather.js';
import { linkOf } from './link.js';
import type { Measurement } from './measurement.js';
import { analyzeOverTime, storedCourse } from './over-time.js';
import { nameOf, provenanceOf, sourceKind, warningsOf } from './provenance.js';
import { checkRequirements } from './require.js';
import { noCoincidences } from './silence.js';
import { channelTallies, measuredQuality, measuredScan, withinDuration } from './singles.js';

/** The counts of a run, with whatever else its source can tell. */
type Counts = Pick<Result, 'clicks' | 'calibration' | 'diagnostics' | 'warnings' | 'provenance'> &
  Pick<Measurement, 'detectors'> &
  Pick<Gathered, 'courses'> &
  Partial<Pick<Gathered, 'calibrations' | 'runs'>> & { tallies: DetectorTally[] };

/** The pipeline's detectors, for their efficiencies. Counts of another set-up need none, unless some were stated. */
function storedDetectors(pipeline: Pipeline, clicks: Clicks, path: string): Detector[] {
  const detectors = detectorList(pipeline);
  const [stored, described] = [setupOfClicks(clicks), setupOf(pipeline)];
  if (stored === described) return detectors;
  if (pipeline.model || detectors.some(({ efficiency }) => efficiency !== 1)) {
    const cause = `${path} holds counts of a ${stored.name}, but the pipeline describes a ${described.name}`;
    throw keyError(pipeline, cause, 'Use the pipeline that made the file');
  }
  return [];
}

async function storedCounts(pipeline: Pipeline, files: ClickFiles): Promise<Counts> {
  const [stored, paths] = [await readClickFiles(files), Object.values(files)];
  const { clicks, courses, warnings } = storedCourse(stored.clicks, paths[0]);
  if (!hasCoincidences(clicks))
    throw dataError(paths[0], 'there are no time-basis coincidences: cc is empty', 'Check the run that made it');
  const ignored = (['dimension', 'binSize', 'binWidth', 'window'] as const)
    .filter((key) => (pipeline.framing[key] ?? clicks[key]) !== (clicks[key] ?? pipeline.framing[key]))
    .map((key) => ({
      code: 'framing-ignored',
      message: `framing.${key} is ${pipeline.framing[key]}, but ${paths[0]} was framed with ${clicks[key]}, which stands. To frame anew, run on the tags.`,
    }));
  return {
    clicks,
    courses,
    detectors: storedDetectors(pipeline, clicks, paths[0]),
    tallies: outcomeTallies(clicks),
    warnings: [...stored.warnings, ...warnings, ...ignored],
    provenance: provenanceOf(pipeline, 'clicks'),
  };
}

export function gatheredCounts(pipeline: Pipeline, gathered: Gathered & { only?: Measurement }): Counts {
  const { only, runs, courses, detectors, calibrations, tags, frames } = gathered;
  const [clicks] = gathered.clicks;
  if (!hasCoincidences(clicks)) throw noCoincidences(gathered);
  const diagnostics = only && diagnosticsOf(only);
  const warnings = [...gathered.warnings, ...frameWarnings(clicks, frames)];
  const provenance = {
    ...provenanceOf(pipeline, sourceKind(pipeline)),
    ...(tags.streams.length > 0 && { tags, frames }),
  };
  const calibration = pipeline.runs ? undefined : calibrations[0];
  const tallies = channelTallies(pipeline, gathered);
  return { clicks, runs, courses, detectors, calibration, calibrations, tallies, diagnostics, warnings, provenance };
}

/** The quality of the counts that the figures rest on, beside the singles of the whole run. */
function chosenQuality(pipeline: Pipeline, counts: Counts, chosen: Clicks): Result['quality'] {
  const whole = measuredQuality(pipeline, counts);
  if (chosen === counts.clicks) return whole;
  const { visibility, errorRate, car, source, rotation } = measuredQuality(pipeline, {
    ...counts,
    clicks: chosen,
    tallies: outcomeTallies(chosen),
  });
  return { ...whole, visibility, errorRate, car, source, ...(rotation !== undefined && { rotation }) };
}

/** A model that misses the bench promises no better settings. */
function withTrustedAdvice(comparison: Comparison, analysis: Analysis): Comparison {
  if (!adviceObstacle({ ...analysis, comparison })) return comparison;
  return { ...comparison, advice: { ...comparison.advice, reframed: null, best: null } };
}

interface ResultOptions {
  isCompared?: boolean;
  /** In place of the pipeline's, and of the stretches that `select` would find. */
  settings?: Settings;
  choice?: Choice;
}

export async function resultOf(pipeline: Pipeline, counts: Counts, options: ResultOptions = {}): Promise<Result> {
  const { clicks, calibration, diagnostics, provenance } = counts;
  const { isCompared = true, settings = analysisOptions(pipeline, counts.detectors), choice } = options;
  const {
    analysis,
    chosen,
    timeline,
    selection,
    warnings: timeWarnings,
  } = analyzeOverTime(pipeline, clicks, counts.courses, settings, choice);
  const { setup, state, links, checks, warnings, runs, ...bounds } = analysis;
  const { comparison, warnings: modelWarnings } = isCompared
    ? await compared(
        pipeline,
        { ...counts, clicks: withinDuration(clicks, counts.tallies) },
        settings,
        bounds.keyLength.bits > 0,
      )
    : { comparison: undefined, warnings: [] };
  const settingScan = measuredScan(pipeline, counts, counts.runs);
  return {
    format: RESULT_FORMAT,
    name: nameOf(pipeline, provenance.source),
    setup,
    quality: chosenQuality(pipeline, counts, chosen),
    clicks,
    state,
    links,
    ...bounds,
    checks,
    ...(runs && {
      runs: runs.map((run, i) => ({ ...run, calibration: calibration ? undefined : counts.calibrations?.[i] })),
    }),
    ...(settingScan && { settingScan }),
    ...(calibration && { calibration }),
    ...(comparison && { comparison: withTrustedAdvice(comparison, analysis) }),
    ...(selection && { selection }),
    ...(timeline && { timeline }),
    ...(diagnostics && { diagnostics }),
    requirements: checkRequirements(pipeline, { ...bounds, checks, comparison }),
    warnings: warningsOf(pipeline, counts.warnings, timeWarnings, warnings, modelWarnings),
    provenance,
  };
}

/** Mistakes in a pipeline should show before a long file is read. */
export function refuseMistakes(pipeline: Pipeline): void {
  analysisOptions(pipeline, detectorList(pipeline));
  const { model, fit, source, runs } = pipeline;
  // Without a pair rate, a model only describes the detectors.
  if (model && (fit?.length || model.pairRate !== undefined) && !source?.clicks && !runs)
    linkOf(pipeline, framingOf(pipeline));
}

/** The result for tags that are already counted. The comparison with a model can take longer than all the rest. */
export async function resultOfMeasurement(
  pipeline: Pipeline,
  measurement: Measurement,
  isCompared: boolean,
): Promise<Result> {
  return resultOf(pipeline, gatheredCounts(pipeline, gatherCounted(pipeline, [measurement])), { isCompared });
}

/** The main job: from the pipeline's source to bounds, with a comparison if it has a model. */
export async function runPipeline(pipeline: Pipeline, options: RunOptions = {}): Promise<Result> {
  refuseMistakes(pipeline);
  const stored = pipeline.runs ? undefined : pipeline.source?.clicks;
  if (stored) return resultOf(pipeline, await storedCounts(pipeline, stored));
  const framings = sourceKind(pipeline) === 'clicks' ? [] : [framingOf(pipeline)];
  return resultOf(pipeline, gatheredCounts(pipeline, await gather(pipeline, { ...options, framings, detailed: true })));
}
