import type { Warning } from '../../../core/errors.js';
import { bestOf, range } from '../../../core/numeric/arrays.js';
import { fitPolynomial } from '../../../core/numeric/polynomial.js';
import type { ClockSummary } from '../../../core/result/calibration.js';
import { formatTime } from '../../../core/units.js';
import { delayFunction, type Ephemeris, momentText, type Placing } from './ephemeris.js';

/** A table may be this many seconds early or late, and that is found to the second number. */
const SHIFT = { most: 200, finest: 1e-4 };
/** Another time is better if it leaves no more than this share of the wander. */
const BETTER = 0.25;
/** Seconds of wander that are more than clocks give. */
const MORE_THAN_CLOCKS = 1e-7;

/** The table's time at the first tag with which it explains a track clearly better; null if there is none. */
export function betterStart(ephemeris: Ephemeris, placing: Placing, { track }: ClockSummary): number | null {
  // The first point is no knot.
  const points = track.slice(1);
  if (points.length < 5) return null;
  const [delayAt, times] = [delayFunction(ephemeris, placing), points.map(([time]) => time)];
  const wander = (shift: number): number => {
    const values = points.map(([time, remainder]) => remainder - delayAt(time + shift));
    return fitPolynomial({ times, values }, { least: 1, most: 1 }).misfit;
  };
  const middle = placing.start + placing.duration / 2;
  const isInTable = (shift: number): boolean =>
    middle + shift > ephemeris.times[0] && middle + shift < ephemeris.times[ephemeris.times.length - 1];
  let best = 0;
  for (let [reach, steps] = [SHIFT.most, 100]; reach > SHIFT.finest; [reach, steps] = [reach / steps, 5]) {
    const shifts = range(2 * steps + 1).map((i) => best + reach * (i / steps - 1));
    const trials = [best, ...shifts.filter(isInTable)].map((shift) => ({ shift, left: wander(shift) }));
    best = bestOf(trials, ({ left }) => -left).shift;
  }
  return wander(best) < BETTER * wander(0) ? placing.start + best : null;
}

/** Says so if a table explains less than half of how the offset curves. `better` is a start that would explain it. */
export function misfitWarnings(ephemeris: Ephemeris, clock: ClockSummary, better: number | null): Warning[] {
  const { wander, beyondEphemeris: rest } = clock;
  if (!rest || rest.wander < Math.max(MORE_THAN_CLOCKS, wander / 2)) return [];
  const time =
    better === null
      ? 'its time at the first tag'
      : `its time: it fits with ${momentText(ephemeris, better)} at the first tag`;
  const message = `${ephemeris.name}: the ephemeris does not describe this run. The offset leaves a straight line by ${formatTime(wander, 2)} rms, and by ${formatTime(rest.wander, 2)} with the table taken out, so the clock was followed from the tags. Check the table's unit, whose range it is (Bob's, unless its heading names Alice), and ${time} (calibrate.ephemerisStart).`;
  return [{ code: 'ephemeris-off', message }];
}
