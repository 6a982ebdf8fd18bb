import type { Warning } from '../errors.js';
import { sum } from '../numeric/arrays.js';
import type { CensusTotals } from '../tags/census.js';
import { compare, plus, type Ratio, times, toSeconds, ZERO } from '../tags/exact.js';
import { formatCount, formatPercent, formatTime } from '../units.js';
import { outageIntervals, type ReadLog } from './log.js';

/** What is known about one stream once it has been read. */
export interface Recording {
  name: string;
  tick: Ratio;
  census: CensusTotals;
  log: ReadLog;
}

type Interval = [from: Ratio, to: Ratio];

const earlier = (a: Ratio, b: Ratio): Ratio => (compare(a, b) < 0 ? a : b);
const later = (a: Ratio, b: Ratio): Ratio => (compare(a, b) > 0 ? a : b);
const length = ([from, to]: Interval): Ratio => later(ZERO, plus(to, times(from, -1n)));

export function tagCount({ census }: Recording): number {
  return sum(Object.values(census.channels));
}

/** The time within `span` that lies in any of the outages. */
function lostTime(outages: Interval[], [start, end]: Interval): Ratio {
  let [lost, reached] = [ZERO, start];
  for (const [from, to] of outages.toSorted((a, b) => compare(a[0], b[0]))) {
    lost = plus(lost, length([later(from, reached), earlier(to, end)]));
    reached = later(reached, to);
  }
  return lost;
}

/**
 * The seconds from the first tag to the last, less outages. Recordings from separate taggers come with the offsets
 * that put them on one clock; if they clearly ran at different times, only their overlap counts.
 */
export function liveDuration(recordings: Recording[], offsets?: Ratio[]): number {
  const onClock = (index: number, ticks: bigint[]): Interval =>
    ticks.map((tick) => plus(times(recordings[index].tick, tick), times(offsets?.[index] ?? ZERO, -1n))) as Interval;
  const spans = recordings.flatMap(({ census: { span } }, i) =>
    span ? [onClock(i, [span.earliest, span.latest])] : [],
  );
  if (spans.length === 0) return 0;
  const either = spans.reduce((a, b) => [earlier(a[0], b[0]), later(a[1], b[1])]);
  const both = spans.reduce((a, b) => [later(a[0], b[0]), earlier(a[1], b[1])]);
  // With few tags the first and last say little about when a tagger ran, and the longer span is the safe one.
  const apart =
    offsets &&
    recordings.every((one) => tagCount(one) > 1000) &&
    toSeconds(length(both)) < 0.95 * toSeconds(length(either));
  const span = apart ? both : either;
  const outages = recordings.flatMap(({ log }, i) => outageIntervals(log).map((interval) => onClock(i, interval)));
  return toSeconds(length([lostTime(outages, span), length(span)]));
}

export function recordingWarnings(recording: Recording, reorderWindow: number): Warning[] {
  const { name, tick, census, log } = recording;
  const warnings = [...log.warnings];
  if (census.late > 0) {
    const share = formatPercent(census.late / tagCount(recording), 2);
    warnings.push({
      code: 'late-tags',
      message: `${name}: ${formatCount(census.late)} of its tags (${share}) came out of order by more than the reorder window of ${formatTime(reorderWindow)}, and cannot be framed. Raise source.reorderWindow, or sort the file by time.`,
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
