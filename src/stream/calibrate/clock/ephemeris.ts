import { dataError, type Warning } from '../../../core/errors.js';
import { lowerBound, range } from '../../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../../core/parties.js';
import { type ClockSummary, lapsesText } from '../../../core/result/calibration.js';
import { formatTime } from '../../../core/units.js';
import { interpolated } from './interpolate.js';
import type { Motion } from './motion.js';
import { tabulated } from './smooth.js';

/** How late each party's photons are over time, in seconds. */
export interface Ephemeris {
  /** For messages. */
  name: string;
  /** Rising. */
  times: number[];
  /** Whether those were dates, which count from 1970. */
  isDated: boolean;
  delays: Partial<PerParty<number[]>>;
  /** Whether the table says whose delay it gives. If not, it is under Bob's name. */
  namesParty: boolean;
}

/** When a run was recorded, in seconds. */
export interface Timing {
  /** What Alice's clock read at her first tag, and the table's time then, if that was stated. */
  firstTag: number;
  start?: number;
  duration: number;
}

/** One way to lay an ephemeris over a run. */
export interface Reading {
  /** Picoseconds by which Bob's photons are later than Alice's at her first tag. */
  delay: number;
  motion: Motion;
  warnings: Warning[];
}

/** Seconds at either end that a table need not cover. */
const SLACK = 0.1;
/** Seconds of the table, and rows, that are fitted beyond the run; and seconds of the motion that are made. */
const MARGIN = { fitted: 200, rows: 8, made: 2 };
/** Picoseconds by which the motion may miss the smooth curve. */
const TOLERANCE = 1;

const seconds = (time: number): string => `${Number(time.toFixed(2))} s`;

/** The stretches of the run, from its first tag, that the table has no rows for. */
function uncovered({ times }: Ephemeris, start: number, duration: number): { from: number; to: number }[] {
  const [first, last] = [times[0] - start, times[times.length - 1] - start];
  const before = { from: 0, to: Math.min(first, duration) };
  return [before, { from: Math.max(last, 0), to: duration }].filter(({ from, to }) => to - from > SLACK);
}

function coverageText({ times, isDated }: Ephemeris, start: number, duration: number): [cause: string, remedy: string] {
  const shown = (time: number): string => (isDated ? new Date(1000 * time).toISOString() : seconds(time));
  const run = isDated && start < 1e8 ? `0 s to ${seconds(duration)}` : `${shown(start)} to ${shown(start + duration)}`;
  return [
    `its times go from ${shown(times[0])} to ${shown(times[times.length - 1])}, and the run's from ${run}`,
    `Extend the table, or give its time at Alice's first tag, like calibrate.ephemerisStart: ${shown(times[0])}`,
  ];
}

/** What the table's time may be at the first tag, the likeliest first: as stated; else 0, or what Alice's clock read. */
function startsOf(ephemeris: Ephemeris, { firstTag, start, duration }: Timing): number[] {
  const { name, times } = ephemeris;
  const starts = start === undefined ? [0, ...(Math.abs(firstTag) > SLACK ? [firstTag] : [])] : [start];
  const possible = starts.filter((one) => times[0] < one + duration && times[times.length - 1] > one);
  if (possible.length === 0) {
    const [cause, remedy] = coverageText(ephemeris, starts[0], duration);
    throw dataError(name, `the ephemeris does not cover the run: ${cause}`, remedy);
  }
  const isPart = (one: number): number => Math.sign(uncovered(ephemeris, one, duration).length);
  return possible.sort((a, b) => isPart(a) - isPart(b));
}

/** Bob's delay minus Alice's, in seconds, at any time from the first tag. */
function delayFunction({ times, delays }: Ephemeris, start: number, duration: number): (time: number) => number {
  const from = Math.max(0, lowerBound(times, start - MARGIN.fitted) - MARGIN.rows);
  const to = lowerBound(times, start + duration + MARGIN.fitted) + MARGIN.rows;
  const own = times.slice(from, to).map((time) => time - start);
  const [alice, bob] = PARTIES.map((party) => delays[party] && interpolated(own, delays[party].slice(from, to)));
  return (time) => (bob?.(time) ?? 0) - (alice?.(time) ?? 0);
}

function readingOf(ephemeris: Ephemeris, start: number, duration: number, sign: number): Omit<Reading, 'warnings'> {
  const delayAt = delayFunction(ephemeris, start, duration);
  const delay = sign * 1e12 * delayAt(0);
  const length = duration + 2 * MARGIN.made;
  const steps = Math.min(Math.ceil(length), 1e5);
  const grid = range(steps + 1).map((i) => 1e12 * ((i * length) / steps - MARGIN.made));
  const { times, values } = tabulated({ grid, at: (time) => sign * 1e12 * delayAt(time / 1e12) - delay }, TOLERANCE);
  return { delay, motion: { times: Float64Array.from(times), values: Float64Array.from(values) } };
}

/** The ways to lay a table over a run, in the order in which to try them. Each says what it assumes or lacks. */
export function* readingsOf(ephemeris: Ephemeris, timing: Timing): Generator<Reading> {
  const { name, namesParty } = ephemeris;
  const starts = startsOf(ephemeris, timing);
  function* warnings(start: number, sign: number): Generator<Warning> {
    const gaps = uncovered(ephemeris, start, timing.duration);
    if (gaps.length > 0) {
      const [cause, remedy] = coverageText(ephemeris, start, timing.duration);
      const message = `${name}: the ephemeris does not cover the run ${lapsesText(gaps)}, counted from Alice's first tag: ${cause}. There the clock was followed from the tags alone. ${remedy}.`;
      yield { code: 'ephemeris-short', message };
    }
    if (start !== 0 && starts.length > 1) {
      const message = `${name}: its times do not fit the run if they count from Alice's first tag, so they were taken as her clock's. To confirm that, set calibrate.ephemerisStart: ${seconds(start)}.`;
      yield { code: 'ephemeris-guessed', message };
    }
    if (sign < 0) {
      const message = `${name}: the pairs were found only with Alice's photons delayed, not Bob's. To confirm that, put Alice in the heading, as in range Alice (km).`;
      yield { code: 'ephemeris-guessed', message };
    }
  }
  for (const sign of namesParty ? [1] : [1, -1])
    for (const start of starts)
      yield { ...readingOf(ephemeris, start, timing.duration, sign), warnings: [...warnings(start, sign)] };
}

/** Seconds of wander that are more than clocks give. */
const MORE_THAN_CLOCKS = 1e-7;

/** Says so if a table explains less than half of how the offset curves. */
export function misfitWarnings({ name }: Ephemeris, { wander, beyondEphemeris: rest }: ClockSummary): Warning[] {
  if (!rest || rest.wander < Math.max(MORE_THAN_CLOCKS, wander / 2)) return [];
  const message = `${name}: the ephemeris does not describe this run. The offset leaves a straight line by ${formatTime(wander, 2)} rms, and by ${formatTime(rest.wander, 2)} with the table taken out, so the clock was followed from the tags. Check the table's unit, whose range it is (Bob's, unless its heading names Alice), and its time at Alice's first tag (calibrate.ephemerisStart).`;
  return [{ code: 'ephemeris-off', message }];
}
