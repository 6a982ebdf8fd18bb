import type { Clicks } from '../../core/clicks/clicks.js';
import { partsOf } from '../../core/clicks/parts.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import type { Analysis, Settings } from '../../core/setups/setup.js';
import { analyzeClicks, readCounts, setupOfClicks } from '../../core/setups/table.js';
import { type Blocked, BlockSums } from '../../core/timeline/blocks.js';
import { changeWarnings } from '../../core/timeline/changes.js';
import { type Choice, selectStretches } from '../../core/timeline/select.js';
import type { Selection } from '../../core/timeline/selection.js';
import { overlap, type Span, spanText } from '../../core/timeline/span.js';
import { type Course, courseOf, type Timeline, timelineOf } from '../../core/timeline/timeline.js';
import { formatBound, formatCount } from '../../core/units.js';

/** A measurement's analysis, with what its course adds. */
export interface OverTime {
  analysis: Analysis;
  /** The counts that were analysed: all, or the chosen ones. */
  chosen: Clicks;
  timeline?: Timeline;
  selection?: Selection;
  warnings: Warning[];
}

/** From this gain on, a run without `select` is told of it. */
const WORTH_TELLING = 1.1;

/** Stored counts, without blocks that do not add up to them, and with the course of those that do. */
export function storedCourse(stored: Clicks, path: string): { clicks: Clicks; courses: Course[]; warnings: Warning[] } {
  const { blocks, ...clicks } = stored;
  if (!blocks) return { clicks, courses: [], warnings: [] };
  const blocked = { ...clicks, blocks };
  if (clicks.singles && new BlockSums(blocked).isWhole())
    return { clicks: blocked, courses: [courseOf([blocked])], warnings: [] };
  const message = `The blocks in ${path} do not add up to its counts, so there is no timeline. If the counts were edited, remove blocks; otherwise run on the tags again.`;
  return { clicks, courses: [], warnings: [{ code: 'stale-blocks', message }] };
}

function noSelection({ parts, runs = [], histogram }: Clicks): Warning {
  const [cause, remedy] = histogram
    ? ['a histogram has no times', 'Run on the tags']
    : parts
      ? [
          'these are several runs or slices, of which the darkest are chosen and paid for already',
          'To choose within one, run it alone',
        ]
      : runs.length > 1
        ? ['a sum of runs has no blocks', 'Run each with select: auto; their keys add, and so do their ε']
        : ['these counts were stored without blocks', 'Run on the tags again'];
  return {
    code: 'no-selection',
    message: `select: auto chose nothing, because ${cause}. All counts are used. ${remedy}.`,
  };
}

/** Says what `select: auto` would give, if that is much more than the `plain` analysis does. */
function gainWarnings(counts: Clicks, selection: Selection, settings: Settings, plain: Analysis): Warning[] {
  const claims = readCounts(counts, settings, selection);
  const ebits = (rate: number | null): number => ((rate ?? 0) * (counts.duration ?? 0)) / selection.timeShare;
  const [gained, now] =
    selection.goal === 'key'
      ? [claims.finite().keyLength.bits, plain.keyLength.bits]
      : [claims.certify(), plain.certified].map(({ entanglementRate }) => ebits(entanglementRate));
  if (!(gained > WORTH_TELLING * now)) return [];
  const amounts =
    selection.goal === 'key'
      ? `give about ${formatCount(gained)} bits of key in place of ${formatCount(now)}`
      : `certify about ${formatBound(gained, 'lower', 3)} ebits in place of ${formatBound(now, 'lower', 3)}`;
  const { excluded } = selection;
  const left =
    excluded.length > 3 ? `${excluded.length} stretches` : `the time ${excluded.map(spanText).join(' and ')}`;
  return [{ code: 'select-would-gain', message: `Set select: auto. It would leave out ${left}, and ${amounts}.` }];
}

/** The check of that name tells of pauses, and two taggers seldom start and stop together. */
function timelineWarnings({ rows, changes }: Timeline, { pauses }: Clicks): Warning[] {
  const isInner = ({ from, to }: Span): boolean => from > rows[0].from && to < rows[rows.length - 1].to;
  return changeWarnings(changes.filter((change) => change.cause !== 'gap' || (!pauses && isInner(change))));
}

/** Counts without blocks can only be analysed whole. Slices are a scan of the phase, unless they are found not to be. */
function asWhole(pipeline: Pipeline, clicks: Clicks, courses: Course[], settings: Settings): OverTime {
  const analysis = analyzeClicks(clicks, settings);
  const isScan =
    partsOf(clicks).some(({ isSlice }) => isSlice) && !analysis.warnings.some(({ code }) => code === 'no-fringe');
  const timeline = timelineOf(courses, setupOfClicks(clicks).outcomes, isScan);
  const warnings = [...timelineWarnings(timeline, clicks), ...(pipeline.select ? [noSelection(clicks)] : [])];
  return { analysis, chosen: clicks, timeline: timeline.rows.length > 0 ? timeline : undefined, warnings };
}

/** Analyses a measurement whose runs took these `courses`: all of it, or with `select` a `choice` of its stretches. */
export function analyzeOverTime(
  pipeline: Pipeline,
  clicks: Clicks,
  courses: Course[],
  settings: Settings,
  choice?: Choice,
): OverTime {
  if (!clicks.blocks) return asWhole(pipeline, clicks, courses, settings);
  const timeline = timelineOf(courses, setupOfClicks(clicks).outcomes);
  const warnings = timelineWarnings(timeline, clicks);
  const known = { course: courses[0], changes: timeline.changes };
  const { selection, counts } =
    choice ?? selectStretches(clicks as Blocked, settings, { known, isQuick: !pipeline.select });
  if (!pipeline.select) {
    const analysis = analyzeClicks(clicks, settings);
    if (selection.excluded.length > 0) warnings.push(...gainWarnings(counts(), selection, settings, analysis));
    return { analysis, chosen: clicks, timeline, warnings };
  }
  const chosen = counts();
  for (const row of timeline.rows) row.selected = !selection.excluded.some((span) => overlap(row, span) > 0);
  return { analysis: analyzeClicks(chosen, settings, selection), chosen, timeline, selection, warnings };
}
