import { dataError, type Warning } from '../../../core/errors.js';
import { lowerBound, range } from '../../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../../core/parties.js';
import { lapsesText } from '../../../core/result/calibration.js';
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

/** One way to lay an ephemeris over a run, in seconds. */
export interface Placing {
  /** The table's time at Alice's first tag. */
  start: number;
  duration: number;
  /** Whether a range that names no party is taken as Alice's. */
  isAlices: boolean;
  /** Why the start is not the stated one, if it is a guess. */
  doubt?: string;
}

/** Seconds at either end that a table need not cover. */
const SLACK = 0.1;
/** Seconds of the table, and rows, that are fitted beyond the run; and seconds of the motion that are made. */
const MARGIN = { fitted: 200, rows: 8, made: 2 };
/** Picoseconds by which the motion may miss the smooth curve. */
const TOLERANCE = 1;

const seconds = (time: number): string => `${Number(time.toFixed(2))} s`;

/** One of a table's times, as the table writes them. */
export const momentText = ({ isDated }: Ephemeris, time: number): string =>
  isDated ? new Date(1000 * time).toISOString() : seconds(time);

/** The stretches of the run, from its first tag, that the table has no rows for. */
function uncovered({ times }: Ephemeris, start: number, duration: number): { from: number; to: number }[] {
  const [first, last] = [times[0] - start, times[times.length - 1] - start];
  const before = { from: 0, to: Math.min(first, duration) };
  return [before, { from: Math.max(last, 0), to: duration }].filter(({ from, to }) => to - from > SLACK);
}

function coverageText(ephemeris: Ephemeris, start: number, duration: number): [cause: string, remedy: string] {
  const { times, isDated } = ephemeris;
  const shown = (time: number): string => momentText(ephemeris, time);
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

/** The ways to lay a table over a run, in the order in which to try them. */
export function placingsOf(ephemeris: Ephemeris, timing: Timing): Placing[] {
  const starts = startsOf(ephemeris, timing);
  const doubt = "its times do not fit the run if they count from Alice's first tag, so they were taken as her clock's";
  return (ephemeris.namesParty ? [false] : [false, true]).flatMap((isAlices) =>
    starts.map((start) => ({
      start,
      duration: timing.duration,
      isAlices,
      ...(start !== 0 && starts.length > 1 && { doubt }),
    })),
  );
}

/** What a placing lacks or assumes. */
export function* placingWarnings(
  ephemeris: Ephemeris,
  { start, duration, isAlices, doubt }: Placing,
): Generator<Warning> {
  const { name } = ephemeris;
  const gaps = uncovered(ephemeris, start, duration);
  if (gaps.length > 0) {
    const [cause, remedy] = coverageText(ephemeris, start, duration);
    const message = `${name}: the ephemeris does not cover the run ${lapsesText(gaps)}, counted from Alice's first tag, which leaves only the tags to go by there: ${cause}. ${remedy}.`;
    yield { code: 'ephemeris-short', message };
  }
  if (doubt) {
    const message = `${name}: ${doubt}. To confirm that, set calibrate.ephemerisStart: ${momentText(ephemeris, start)}.`;
    yield { code: 'ephemeris-guessed', message };
  }
  if (isAlices) {
    const message = `${name}: the pairs were found only with Alice's photons delayed, not Bob's. To confirm that, put Alice in the heading, as in range Alice (km).`;
    yield { code: 'ephemeris-guessed', message };
  }
}

/** Bob's delay minus Alice's, in seconds, at any time from the first tag. */
export function delayFunction(
  { times, delays }: Ephemeris,
  { start, duration, isAlices }: Placing,
): (time: number) => number {
  const from = Math.max(0, lowerBound(times, start - MARGIN.fitted) - MARGIN.rows);
  const to = lowerBound(times, start + duration + MARGIN.fitted) + MARGIN.rows;
  const own = times.slice(from, to).map((time) => time - start);
  const [alice, bob] = PARTIES.map((party) => delays[party] && interpolated(own, delays[party].slice(from, to)));
  return (time) => (isAlices ? -1 : 1) * ((bob?.(time) ?? 0) - (alice?.(time) ?? 0));
}

/** The picoseconds by which Bob's photons are later than Alice's at her first tag, and how that changes. */
export function motionOf(ephemeris: Ephemeris, placing: Placing): { delay: number; motion: Motion } {
  const delayAt = delayFunction(ephemeris, placing);
  const [delay, length] = [1e12 * delayAt(0), placing.duration + 2 * MARGIN.made];
  const steps = Math.min(Math.ceil(length), 1e5);
  const grid = range(steps + 1).map((i) => 1e12 * ((i * length) / steps - MARGIN.made));
  const { times, values } = tabulated({ grid, at: (time) => 1e12 * delayAt(time / 1e12) - delay }, TOLERANCE);
  return { delay, motion: { times: Float64Array.from(times), values: Float64Array.from(values) } };
}
