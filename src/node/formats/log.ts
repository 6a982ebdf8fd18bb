import type { Warning } from '../../core/errors.js';
import { floorIn, PICOSECOND, type Ratio, times } from '../../core/exact.js';
import { sum } from '../../core/numeric/arrays.js';
import { type ClockMap, offsetFunction } from '../../stream/tags/clock-map.js';

/** What a reader noticed besides tags. Plain data, so that threads can pass it on. */
export interface ReadLog {
  warnings: Warning[];
  /** When the tagger stopped or resumed recording, in ticks. */
  outages: { time: bigint; begins: boolean }[];
  /** Tags that the tagger says it lost. */
  missed: number;
  /** The steps of times that are coarse. `isRounded` is set where it is plain that digits were lost. */
  steps: { name: string; seconds: number; isRounded: boolean }[];
  /** The tags that were left out for their wild times, and words for the first of them. */
  strays: { count: number; first: string[] };
  /** The ticks after which the counter was seen to wrap. */
  wrap?: bigint;
  /** Set where a file says that its tags came from the simulator. */
  isSimulated?: boolean;
  /** Set where a range of a file's records cannot be understood without the others. */
  needsOnePass?: boolean;
}

export const NAMED_STRAYS = 5;
/** How a file says that its tags are simulated, in a header's entry or its metadata. */
export const SIMULATED_MARK = 'timebin_Simulated';

export function emptyLog(): ReadLog {
  return { warnings: [], outages: [], missed: 0, steps: [], strays: { count: 0, first: [] } };
}

/** Adds a warning, once. */
export function warn(log: ReadLog, code: string, message: string): void {
  if (!log.warnings.some((warning) => warning.message === message)) log.warnings.push({ code, message });
}

export function hasWarning(log: ReadLog, code: string): boolean {
  return log.warnings.some((warning) => warning.code === code);
}

/** The logs of consecutive stretches of one stream. */
export function joinLogs(logs: ReadLog[]): ReadLog {
  const joined = {
    ...emptyLog(),
    outages: logs.flatMap((log) => log.outages),
    isSimulated: logs.some((log) => log.isSimulated),
    steps: logs.flatMap((log) => log.steps),
    strays: {
      count: sum(logs.map(({ strays }) => strays.count)),
      first: logs.flatMap(({ strays }) => strays.first).slice(0, NAMED_STRAYS),
    },
  };
  for (const log of logs) {
    joined.missed += log.missed;
    for (const { code, message } of log.warnings) warn(joined, code, message);
  }
  return joined;
}

/** Puts the outages of a stream with this tick on another clock, in picoseconds. */
export function moveOutages({ outages }: ReadLog, tick: Ratio, clock: ClockMap): void {
  const offset = offsetFunction(clock);
  for (const outage of outages) {
    const time = floorIn(times(tick, outage.time), PICOSECOND) - clock.references.own;
    outage.time = clock.references.other + time - BigInt(Math.round(offset(Number(time))));
  }
}

/** The stretches in which nothing was recorded. One that never ends is left out: no tags follow it. */
export function outageIntervals({ outages }: ReadLog): [from: bigint, to: bigint][] {
  const intervals: [bigint, bigint][] = [];
  let since: bigint | null = null;
  for (const { time, begins } of outages) {
    if (!begins && since !== null && time > since) intervals.push([since, time]);
    since = begins ? (since ?? time) : null;
  }
  return intervals;
}
