import { linearRegression, mean, rootMeanSquare } from 'simple-statistics';
import { type Line, offsetAt } from '../../../core/correlate/line.js';
import type { PerParty } from '../../../core/parties.js';
import type { ClockSummary } from '../../../core/result/calibration.js';
import type { ClockMap } from '../../tags/clock-map.js';
import type { Lock } from './lock.js';
import type { Track } from './track.js';

/** How Bob's clock relates to Alice's. The knots count picoseconds from each party's reference. */
export interface Clock extends Track {
  references: PerParty<bigint>;
}

/** Knots that miss a line by less than this many times their noise show no wander. */
const STRAIGHT = 1.5;

/** The rms distance of the knots from a line, in units of their noise. */
function misfit(knots: Lock[], line: Line): number {
  return rootMeanSquare(
    knots.map(
      ({ time, offset, scatter, coincidences }) =>
        ((offset - offsetAt(line, time)) * Math.sqrt(coincidences)) / scatter,
    ),
  );
}

function fittedLine(knots: Lock[]): Line {
  const { m: slope, b: offset } = linearRegression(knots.map(({ time, offset }) => [time, offset]));
  return knots.length > 1 ? { time: 0, offset, slope } : knots[0];
}

/** Whether the offset varies by no more than the noise of the knots, as when both taggers share a clock. */
export function isConstant({ knots }: Clock): boolean {
  const [{ slope, span, scatter }] = knots;
  if (knots.length === 1) return Math.abs(slope) * span < scatter;
  return misfit(knots, { time: 0, offset: mean(knots.map(({ offset }) => offset)), slope: 0 }) < 2.5;
}

/** The same clock, with Bob later by some picoseconds. */
export function shifted(clock: Clock, lateness: number): Clock {
  return { ...clock, knots: clock.knots.map((knot) => ({ ...knot, offset: knot.offset + lateness })) };
}

/** From Bob's clock to Alice's: through the knots, or along one line where their noise explains the rest. */
export function mapOf({ knots, references }: Clock): ClockMap {
  const line = fittedLine(knots);
  const times = Float64Array.from(knots, ({ time, offset }) => time + offset);
  const values = Float64Array.from(knots, ({ offset }) => offset);
  return {
    references: { own: references.bob, other: references.alice },
    offsets: misfit(knots, line) < STRAIGHT ? line : { times, values },
  };
}

export function summarizeClock({ knots, locked, references }: Clock): ClockSummary {
  const line = fittedLine(knots);
  const rest = knots.map(({ time, offset }): [number, number] => [time / 1e12, (offset - offsetAt(line, time)) / 1e12]);
  return {
    offset:
      (Number(references.bob - references.alice) + offsetAt(misfit(knots, line) < STRAIGHT ? line : knots[0], 0)) /
      1e12,
    drift: line.slope,
    wander: rootMeanSquare(rest.map(([, remainder]) => remainder)),
    locked,
    track: rest.filter((_, i) => i % Math.ceil(rest.length / 400) === 0),
  };
}
