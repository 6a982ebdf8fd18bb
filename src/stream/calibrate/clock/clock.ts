import { linearRegression, mean, median, rootMeanSquare } from 'simple-statistics';
import { type Line, offsetAt, tangentOf } from '../../../core/correlate/line.js';
import type { PerParty } from '../../../core/parties.js';
import type { ClockSummary } from '../../../core/result/calibration.js';
import type { ClockMap } from '../../tags/clock-map.js';
import { lapsesOf, type Track } from './lapses.js';
import type { Lock } from './lock.js';
import { type Motion, motionFunction } from './motion.js';
import { type Curve, smoothCurve, tabulated } from './smooth.js';
import type { View } from './view.js';

/** How Bob's clock relates to Alice's. The knots count picoseconds from each party's reference. */
export interface Clock extends Track {
  references: PerParty<bigint>;
  /** The tags by which it was followed. */
  views: PerParty<View>;
  /** What an ephemeris adds to the offset. The knots were found with that added to Alice's times. */
  motion?: Motion;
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
export function isConstant({ knots, motion }: Clock): boolean {
  if (motion) return false;
  const [{ slope, span, scatter }] = knots;
  if (knots.length === 1) return Math.abs(slope) * span < scatter;
  return misfit(knots, { time: 0, offset: mean(knots.map(({ offset }) => offset)), slope: 0 }) < 2.5;
}

/** The same clock, with Bob later by some picoseconds. */
export function shifted(clock: Clock, lateness: number): Clock {
  const { alice, bob } = clock.views;
  const delays = new Map([...bob.delays].map(([channel, delay]) => [channel, delay - lateness]));
  const knots = clock.knots.map((knot) => ({ ...knot, offset: knot.offset + lateness }));
  return { ...clock, knots, views: { alice, bob: { ...bob, delays } } };
}

/** The knots' own curve: a smooth one through them, or one line where their noise explains the rest. */
function curveOfKnots(knots: Lock[]): Curve | Line {
  const line = fittedLine(knots);
  if (knots.length > 1 && !(knots.length > 2 && misfit(knots, line) < STRAIGHT)) return smoothCurve(knots);
  if (!line.bend) return line;
  const [{ time, span }] = knots;
  return { grid: [time - span, time + span], at: (at) => offsetAt(line, at) };
}

/** The whole offset, with the motion. It is a line only if it is straight. */
function curveOf({ knots, motion }: Pick<Clock, 'knots' | 'motion'>, own = curveOfKnots(knots)): Curve | Line {
  if (!motion) return own;
  const [rest, movedAt] = [valuesOf(own), motionFunction(motion)];
  return {
    grid: [...motion.times, ...('grid' in own ? own.grid : [])].sort((a, b) => a - b),
    at(time) {
      const moved = movedAt(time);
      return moved + rest(time + moved);
    },
  };
}

const valuesOf = (curve: Curve | Line): Curve['at'] => ('grid' in curve ? curve.at : (time) => offsetAt(curve, time));

/** The share of the pairs' scatter by which the map may miss the curve. */
const TOLERANCE = 0.015;

/** From Bob's clock to Alice's. */
export function mapOf(clock: Omit<Clock, 'views'>): ClockMap {
  const references = { own: clock.references.bob, other: clock.references.alice };
  const curve = curveOf(clock);
  if (!('grid' in curve)) return { references, offsets: curve };
  const { times, values } = tabulated(curve, TOLERANCE * median(clock.knots.map(({ scatter }) => scatter)));
  const own = Float64Array.from(times, (time, i) => time + values[i]);
  return { references, offsets: { times: own, values: Float64Array.from(values) } };
}

/** Knots at Alice's own times, with the whole offset. */
function wholeKnots(knots: Lock[], motion: Motion): Lock[] {
  const at = motionFunction(motion);
  return knots.map((knot) => {
    const moved = at(knot.time - at(knot.time - at(knot.time)));
    return { ...knot, time: knot.time - moved, offset: knot.offset + moved };
  });
}

const TRACK_POINTS = 400;

/** The drift of the line through some knots, and the rms of what it leaves, in seconds. */
function driftAndWander(knots: Lock[], line = fittedLine(knots)): Pick<ClockSummary, 'drift' | 'wander'> {
  return {
    drift: line.slope,
    wander: rootMeanSquare(knots.map(({ time, offset }) => offset - offsetAt(line, time))) / 1e12,
  };
}

export function summarizeClock(clock: Omit<Clock, 'views'>): ClockSummary {
  const { locked, references, motion } = clock;
  const knots = motion ? wholeKnots(clock.knots, motion) : clock.knots;
  const [line, own] = [fittedLine(knots), curveOfKnots(clock.knots)];
  const start = valuesOf(curveOf(clock, own))(0);
  const shown = knots.filter(({ time }, i) => time > 0 && i % Math.ceil(knots.length / TRACK_POINTS) === 0);
  return {
    offset: (Number(references.bob - references.alice) + start) / 1e12,
    ...driftAndWander(knots, line),
    locked,
    track: [{ time: 0, offset: start }, ...shown].map(({ time, offset }) => [
      time / 1e12,
      (offset - offsetAt(tangentOf(line), time)) / 1e12,
    ]),
    ...(motion && { beyondEphemeris: driftAndWander(clock.knots) }),
    lost: lapsesOf(clock, valuesOf(own)),
    firstTag: Number(references.alice) / 1e12,
  };
}
