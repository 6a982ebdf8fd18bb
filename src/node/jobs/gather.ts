import type { Clicks } from '../../core/clicks/clicks.js';
import type { Framing } from '../../core/clicks/framing.js';
import { gatherRuns } from '../../core/clicks/merge.js';
import { partsOf } from '../../core/clicks/parts.js';
import { PEAK_BARS } from '../../core/clicks/peaks.js';
import type { Setting } from '../../core/clicks/setting.js';
import { detectorList, keyError } from '../../core/config/bench.js';
import { type RunPipeline, runsOf, setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range, recordOf, sum } from '../../core/numeric/arrays.js';
import type { Calibration } from '../../core/result/calibration.js';
import type { FrameTallies } from '../../core/result/diagnostics.js';
import { mergeClicks } from '../../core/setups/campaign.js';
import { type Course, courseOf } from '../../core/timeline/timeline.js';
import { formatCount } from '../../core/units.js';
import { framesOf } from '../../stream/counters/count.js';
import { type ClickFiles, readClickFiles } from '../results/read-clicks.js';
import type { RunOptions } from './count.js';
import { type MeasureOptions, measure } from './measure.js';
import { type Measurement, tallyOf } from './measurement.js';
import { runName } from './provenance.js';

/** The counts of all of a pipeline's runs and slices, side by side. */
export interface Gathered extends Pick<Measurement, 'clicks' | 'detectors' | 'tags' | 'warnings'> {
  /** Each run or slice on the first framing. A set-up without phases has only their sum among its clicks. */
  runs: Clicks[];
  /** For each of those that starts a run. */
  calibrations: (Calibration | undefined)[];
  /** For each run that was counted from tags. */
  courses: Course[];
  /** Of the first framing. */
  frames: FrameTallies;
}

type CountedRun = Partial<Measurement> & Pick<Measurement, 'clicks' | 'warnings'>;

/** A run of stored counts, with its settings. */
async function storedRun(
  { source, run, ...pipeline }: RunPipeline,
  files: ClickFiles,
): Promise<{ clicks: Clicks; warnings: Warning[] }> {
  const {
    clicks: { blocks, ...clicks },
    warnings,
  } = await readClickFiles(files);
  const { lag = 1, phase } = run ?? {};
  if (
    clicks.window !== undefined ||
    (clicks.parts && (lag > 1 || phase)) ||
    (lag > 1 && (clicks.peaks || lag >= clicks.dimension))
  )
    throw keyError(
      pipeline,
      `${Object.values(files)[0]} was not counted as such a run`,
      'Give the run its tags instead',
    );
  return { clicks: { ...clicks, ...(lag > 1 && { lag }), ...(phase && { phase }) }, warnings };
}

function refuseTooMany(pipeline: Pipeline, framings: Framing[]): void {
  const parts = sum(runsOf(pipeline).map(({ source }) => source?.slices ?? 1));
  const cells = parts * sum(framings.map(({ dimension }) => 9 * (dimension ** 2 + PEAK_BARS)));
  if (parts > LIMITS.runs)
    throw keyError(
      pipeline,
      `${formatCount(parts)} runs and slices are over the limit of ${LIMITS.runs}`,
      'Use fewer slices',
    );
  if (parts > 1 && cells > LIMITS.scanCells) {
    const cause = `the matrices of ${parts} runs have more cells than the limit of ${formatCount(LIMITS.scanCells)}`;
    throw keyError(pipeline, cause, 'Use fewer slices, or fewer and smaller dimensions');
  }
}

/** Counts every run on each framing. A run with a delay that is too long for a framing is left out of that one. */
export async function gather(pipeline: Pipeline, options: MeasureOptions): Promise<Gathered & { only?: Measurement }> {
  refuseTooMany(pipeline, options.framings);
  const runs = runsOf(pipeline);
  const all: CountedRun[] = [];
  for (const [i, run] of runs.entries()) {
    const onProgress: RunOptions['onProgress'] = (share, bytes) =>
      options.onProgress?.(share && (i + share) / runs.length, bytes);
    const stored = run.run && run.source?.clicks && (await storedRun(run, run.source.clicks));
    if (stored && options.framings.length > 1)
      throw keyError(pipeline, `runs.${i} has clicks, which cannot be framed anew`, 'Give it tags');
    if (stored) all.push({ ...stored, clicks: [stored.clicks] });
    else if (run.source?.histogram)
      all.push(await (await import('./histogram.js')).histogramRun(run, run.source.histogram, options.framings));
    else all.push(await measure(run, { ...options, onProgress }));
  }
  return gatherCounted(pipeline, all);
}

/** The columns of a histogram may have settings of their own. */
function withSetting(clicks: Clicks, setting?: Setting): Clicks {
  if (!setting) return clicks;
  return clicks.parts
    ? { ...clicks, parts: clicks.parts.map((part) => ({ setting, ...part })) }
    : { ...clicks, setting };
}

/** Simulated counts say so wherever they are stored. */
function asSimulated(clicks: Clicks): Clicks {
  return { ...clicks, simulated: true, ...(clicks.parts && { parts: clicks.parts.map(asSimulated) }) };
}

/** Puts together what was counted for each of a pipeline's runs. */
export function gatherCounted(pipeline: Pipeline, all: CountedRun[]): Gathered & { only?: Measurement } {
  const runs = runsOf(pipeline);
  const names = runs.map(runName);
  const counts = all.flatMap((one) => one.counts ?? []);
  const setAt = (i: number, index: number): Clicks => {
    const { clicks, tags } = all[i];
    const isSimulated = runs[i].source?.simulate || tags?.streams.some(({ simulated }) => simulated);
    return withSetting(isSimulated ? asSimulated(clicks[index]) : clicks[index], runs[i].run?.setting);
  };
  const together = setupOf(pipeline).gives.fringes ? gatherRuns : mergeClicks;
  const sideBySide = (index: number): Clicks => {
    const fitting = range(all.length).filter((i) => (runs[i].run?.lag ?? 1) < all[i].clicks[index].dimension);
    return together(
      fitting.map((i) => setAt(i, index)),
      fitting.map((i) => names[i]),
    );
  };
  const named = all.flatMap(({ warnings }, i) =>
    warnings.map((one) =>
      pipeline.runs && !one.message.includes(names[i]) ? { ...one, message: `In ${names[i]}: ${one.message}` } : one,
    ),
  );
  const detectors = runs.map((run, i) => all[i].detectors ?? detectorList(run));
  return {
    clicks: all[0].clicks.map((_, index) => (pipeline.runs ? sideBySide(index) : setAt(0, index))),
    runs: all.flatMap((_, i) => partsOf(setAt(i, 0))),
    detectors: detectors.find((own) => own.some(({ outcome }) => outcome === 'minus')) ?? detectors[0],
    calibrations: all.flatMap(({ clicks, calibration }) =>
      partsOf(clicks[0]).map((_, slice) => (slice === 0 ? calibration : undefined)),
    ),
    courses: all.flatMap(({ blocked = [], calibration, clockStart }, i) =>
      blocked.length > 0
        ? { ...courseOf(blocked, calibration?.clock), clockStart, ...(pipeline.runs && { name: names[i] }) }
        : [],
    ),
    tags: tallyOf(all.flatMap(({ tags }) => tags?.streams ?? [])),
    frames: recordOf(['kept', 'singleSided', 'multiClick'], (kind) =>
      sum(counts.map((slice) => framesOf(slice).tallies[kind])),
    ),
    warnings: withoutRepeats(named),
    ...(!pipeline.runs && counts.length === 1 && { only: all[0] as Measurement }),
  };
}

/** Many runs tend to share a fault. The first few of each kind are enough. */
function withoutRepeats(warnings: Warning[]): Warning[] {
  const most = 6;
  return warnings.flatMap((warning) => {
    const alike = warnings.filter(({ code }) => code === warning.code);
    if (alike.length <= most) return warning;
    return warning === alike[0]
      ? { ...warning, message: `${warning.message} There are ${alike.length - 1} more of this kind.` }
      : [];
  });
}
