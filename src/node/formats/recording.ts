import { dataError, type Warning } from '../../core/errors.js';
import { compare, minus, plus, type Ratio, times, toSeconds, ZERO } from '../../core/exact.js';
import { sum } from '../../core/numeric/arrays.js';
import { formatCount, formatPercent, formatTime } from '../../core/units.js';
import type { CensusTotals } from '../../stream/tags/census.js';
import { type Gap, SHORTEST_PAUSE } from '../../stream/tags/gaps.js';
import { RESTART, strayWarnings } from './faults.js';
import { hasWarning, outageIntervals, type ReadLog } from './log.js';

/** What is known about one stream once it has been read. */
export interface Recording {
  name: string;
  tick: Ratio;
  census: CensusTotals;
  log: ReadLog;
}

export type Interval = [from: Ratio, to: Ratio];

const TAGS_IN_A_PAUSE = 1000;

const earlier = (a: Ratio, b: Ratio): Ratio => (compare(a, b) < 0 ? a : b);
const later = (a: Ratio, b: Ratio): Ratio => (compare(a, b) > 0 ? a : b);
const length = ([from, to]: Interval): Ratio => later(ZERO, minus(to, from));

export function tagCount({ census }: Recording): number {
  return sum(Object.values(census.channels));
}

/**
 * The gaps in which the tagger was not recording: a second or a tenth of the whole, and long enough to have held a
 * thousand tags. Shorter ones may be a source's duty cycle, which a rate must include.
 */
function pausesOf(recording: Recording): Gap[] {
  const { census, tick } = recording;
  const tags = tagCount(recording);
  if (!census.span || tags < TAGS_IN_A_PAUSE) return [];
  const seconds = ([from, to]: Gap): number => toSeconds(times(tick, to - from));
  const whole = seconds([census.span.earliest, census.span.latest]);
  const long = census.gaps.filter((gap) => seconds(gap) > Math.max(SHORTEST_PAUSE, Math.min(1, whole / 10)));
  const spacing = (whole - sum(long.map(seconds))) / (tags - long.length);
  return long.filter((gap) => long.length < tags / 100 && seconds(gap) > TAGS_IN_A_PAUSE * spacing);
}

/** The parts of `span` that lie in none of the outages. */
function without(outages: Interval[], [start, end]: Interval): Interval[] {
  const left: Interval[] = [];
  let reached = start;
  for (const [from, to] of outages.toSorted((a, b) => compare(a[0], b[0]))) {
    left.push([reached, earlier(from, end)]);
    reached = later(reached, to);
  }
  return [...left, [reached, end] as Interval].filter(([from, to]) => compare(from, to) < 0);
}

export interface LiveTime {
  duration: number;
  pauses: number;
  /** What makes up the duration, in picoseconds on the tagger's clock less the offset. */
  live: Interval[];
}

/**
 * The seconds from the first tag to the last, less outages and `pauses`. Recordings from separate taggers come with the offsets
 * that put them on one clock; if they clearly ran at different times, only their overlap counts.
 */
export function liveDuration(recordings: Recording[], offsets?: Ratio[]): LiveTime {
  const onClock = (index: number, ticks: bigint[]): Interval =>
    ticks.map((tick) => minus(times(recordings[index].tick, tick), offsets?.[index] ?? ZERO)) as Interval;
  const spans = recordings.flatMap(({ census: { span } }, i) =>
    span ? [onClock(i, [span.earliest, span.latest])] : [],
  );
  if (spans.length === 0) return { duration: 0, pauses: 0, live: [] };
  const either = spans.reduce((a, b) => [earlier(a[0], b[0]), later(a[1], b[1])]);
  const both = spans.reduce((a, b) => [later(a[0], b[0]), earlier(a[1], b[1])]);
  // With few tags the first and last say little about when a tagger ran, and the longer span is the safe one.
  const apart =
    offsets &&
    recordings.every((one) => tagCount(one) > 1000) &&
    toSeconds(length(both)) < 0.95 * toSeconds(length(either));
  const span = apart ? both : either;
  const outages = recordings.flatMap(({ log }, i) => outageIntervals(log).map((interval) => onClock(i, interval)));
  const pauses = recordings.flatMap((one, i) => pausesOf(one).map((gap) => onClock(i, gap)));
  const live = without([...outages, ...pauses], span);
  const total = (intervals: Interval[]): Ratio => intervals.map(length).reduce(plus, ZERO);
  return {
    duration: toSeconds(total(live)),
    pauses: toSeconds(minus(total(without(outages, span)), total(live))),
    live,
  };
}

/** Rounding must move few tags into another bin. A tagger's own grid need only reach every bin. */
const STEPS_IN_A_BIN = 10;

/** Stops if times move in steps that are too coarse for bins of these widths and sizes, in seconds. */
export function refuseCoarseTimes({ steps }: ReadLog, widths: number[], sizes: number[]): void {
  const [narrowest, longest] = [Math.min(...widths), Math.max(...sizes)];
  const coarse = steps.find(
    ({ seconds, isRounded }) => seconds > 1.000001 * (isRounded ? narrowest / STEPS_IN_A_BIN : longest),
  );
  if (!coarse) return;
  throw dataError(
    coarse.name,
    `the times ${coarse.isRounded ? 'have lost digits, and ' : ''}move in steps of ${formatTime(coarse.seconds, 3)}, which is not well below the bin width of ${formatTime(narrowest)}`,
    'Save the original again with all its digits, as whole numbers (int64, or %d)',
  );
}

export function recordingWarnings(recording: Recording, reorderWindow: number): Warning[] {
  const { name, tick, census, log } = recording;
  const warnings = [...log.warnings, ...strayWarnings(name, log)];
  if (census.late > 0) {
    const share = formatPercent(census.late / tagCount(recording), 2);
    // Sorting would lay the laps of a clock over each other.
    const remedy = hasWarning(log, RESTART)
      ? ''
      : ' Raise source.reorderWindow; a file that lists one channel after another must be put in order of time.';
    warnings.push({
      code: 'late-tags',
      message: `${name}: ${formatCount(census.late)} of its tags (${share}) came out of order by more than the reorder window of ${formatTime(reorderWindow)}, and cannot be framed.${remedy}`,
    });
  }
  if (log.outages.length > 0 || log.missed > 0) {
    const lost = sum(outageIntervals(log).map(([from, to]) => toSeconds(times(tick, to - from))));
    warnings.push({
      code: 'overflow',
      message: `${name}: the tagger overflowed and reports ${formatCount(log.missed)} missed events; ${formatTime(lost)} are left out of the duration. Lower the count rate or filter channels in the tagger.`,
    });
  }
  return warnings;
}
