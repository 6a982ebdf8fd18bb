import { hasOnlyOutputs } from '../clicks/parts.js';
import { lengthOf } from '../clicks/stretch.js';
import type { Measured } from '../estimates/measured.js';
import { groupBy, range, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { type ClockSummary, clockOffsetAt } from '../result/calibration.js';
import type { Cell } from '../result/csv.js';
import { type Block, blocksIn, errorRateIn, joinBlocks, visibilityIn } from './block.js';
import type { Blocked } from './blocks.js';
import { type Change, changesIn } from './changes.js';
import { MOST_BLOCKS } from './grid.js';
import type { Span } from './span.js';

export type Share = Measured & { counts: number };

/** One block. Its singles and coincidences are counts, over the `duration` in which both parties recorded. */
export interface TimelineRow extends Pick<Block, 'from' | 'to' | 'duration' | 'singles' | 'coincidences'> {
  /** Of several runs, the one that it belongs to. */
  run?: string;
  /** Each with the coincidences behind it. */
  visibility: Share | null;
  errorRate: Share | null;
  /** Bob's clock minus Alice's in its middle, where they have two. */
  clockOffset?: number;
  /** Whether the figures rest on it. */
  selected: boolean;
}

/** How a measurement went. Times are in seconds from Alice's first tag; several runs are laid end to end. */
export interface Timeline {
  rows: TimelineRow[];
  changes: Change[];
  /** Set where the phase was scanned, so that changes of the visibility are not named. */
  isScan?: true;
}

/** One run over time. */
export interface Course {
  name?: string;
  blocks: Block[];
  gaps: Span[];
  clock?: ClockSummary | null;
  /** The time from which the clock's own times count. Default 0. */
  clockStart?: number;
  /** Whether either kind of outputs may be the dark one, as on a bench that has only interferometers. */
  isUnsigned: boolean;
}

/** The time between one slice's last tag and the next one's first is a gap if it should have held this many. */
const TAGS_IN_A_GAP = 100;

/** The course of a run, from its counts or from those of its slices that have any tags. */
export function courseOf(slices: Blocked[], clock?: ClockSummary | null): Course {
  const gaps = slices.flatMap(({ blocks, singles, duration = 1 }, i) => {
    const between = { from: blocks.to, to: slices[i + 1]?.blocks.from ?? blocks.to };
    const isGap = (lengthOf(between) * sum(singles?.alice ?? [])) / duration > TAGS_IN_A_GAP;
    return isGap ? [...blocks.gaps, between] : blocks.gaps;
  });
  return { blocks: slices.flatMap(blocksIn), gaps, clock, isUnsigned: slices.some(hasOnlyOutputs) };
}

/** Consecutive blocks, so many at a time. */
export function coarser(blocks: Block[], together: number): Block[] {
  if (together <= 1) return blocks;
  return groupBy(range(blocks.length), (i) => Math.floor(i / together)).map((own) =>
    joinBlocks(own.map((i) => blocks[i])),
  );
}

/** The same course with its darker outputs as the opposite ones, where that is free to choose. */
function withDarkOpposite(course: Course): Course {
  const { same, opposite, unwatched } = joinBlocks(course.blocks);
  if (!course.isUnsigned || unwatched || same >= opposite) return course;
  return {
    ...course,
    blocks: course.blocks.map((block) => ({ ...block, same: block.opposite, opposite: block.same })),
  };
}

function rowOf(block: Block, { name, clock, clockStart = 0 }: Course, shift: number): TimelineRow {
  const { from, to, duration, singles, coincidences, right, wrong, same, opposite, unwatched } = block;
  const [visibility, errorRate] = [visibilityIn(block), errorRateIn(block)];
  return {
    ...(name !== undefined && { run: name }),
    from: from + shift,
    to: to + shift,
    duration,
    singles,
    coincidences,
    visibility: visibility && { ...visibility, counts: unwatched ? block[unwatched] : same + opposite },
    errorRate: errorRate && { ...errorRate, counts: right + wrong },
    ...(clock && { clockOffset: clockOffsetAt(clock, (from + to) / 2 - clockStart) }),
    selected: true,
  };
}

/** The timeline of some runs, whose detectors have the names in `outcomes`. In a scan, the phase is meant to change. */
export function timelineOf(courses: Course[], outcomes: readonly string[], isScan = false): Timeline {
  const together = Math.ceil(sum(courses.map(({ blocks }) => blocks.length)) / MOST_BLOCKS);
  const timeline: Timeline = { rows: [], changes: [], ...(isScan && { isScan }) };
  for (const course of courses.length === 1 && !isScan ? courses.map(withDarkOpposite) : courses) {
    const { name, gaps, clock, clockStart = 0 } = course;
    const lapses = clock?.lost?.map((own) => ({ ...own, from: own.from + clockStart, to: own.to + clockStart }));
    const shift = (timeline.rows.at(-1)?.to ?? course.blocks[0].from) - course.blocks[0].from;
    timeline.rows.push(...coarser(course.blocks, together).map((block) => rowOf(block, course, shift)));
    const blocks = coarser(course.blocks, Math.ceil(course.blocks.length / MOST_BLOCKS));
    const seen = isScan ? blocks.map((block) => ({ ...block, same: 0, opposite: 0 })) : blocks;
    for (const { from, to, cause, message } of changesIn(seen, { outcomes, gaps, lapses }))
      timeline.changes.push({
        from: from + shift,
        to: to + shift,
        cause,
        message: name ? `In ${name}: ${message}` : message,
      });
  }
  return timeline;
}

/** The rows of timeline.csv. */
export function flatTimeline({ rows }: Timeline, outcomes: readonly string[]): Record<string, Cell>[] {
  const watched = PARTIES.flatMap((party) =>
    outcomes.flatMap((outcome, i) => (rows.some(({ singles }) => singles[party][i] > 0) ? { party, outcome, i } : [])),
  );
  const tidy = (seconds: number): number => Number(seconds.toPrecision(12));
  return rows.map(
    ({ run, from, to, duration, singles, coincidences, visibility, errorRate, clockOffset, selected }) => ({
      from: tidy(from),
      to: tidy(to),
      duration: tidy(duration),
      singlesAlice: sum(singles.alice),
      singlesBob: sum(singles.bob),
      coincidences,
      visibility: visibility?.value ?? null,
      errorRate: errorRate?.value ?? null,
      clockOffset: clockOffset ?? null,
      selected: String(selected),
      'visibility.standardError': visibility?.standardError ?? null,
      'errorRate.standardError': errorRate?.standardError ?? null,
      ...Object.fromEntries(watched.map(({ party, outcome, i }) => [`singles.${party}.${outcome}`, singles[party][i]])),
      ...(run !== undefined && { run }),
    }),
  );
}
