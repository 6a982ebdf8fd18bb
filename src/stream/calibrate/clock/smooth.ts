import { type Line, lineAt, offsetAt } from '../../../core/correlate/line.js';
import { clamp, lowerBound } from '../../../core/numeric/arrays.js';
import { fitKnots, runsAlong, WINDOWS } from './fit.js';
import type { Lock } from './lock.js';

/** An offset at any of Alice's times, in picoseconds. It is smooth between the times of `grid`. */
export interface Curve {
  grid: number[];
  at(time: number): number;
}

/** The curve between two knots. Beyond the first and the last it holds for `beyond`. */
interface Piece {
  from: number;
  to: number;
  beyond: number;
  at(time: number, order?: number): number;
}

/** Through two knots, with the bend that their slopes show. */
function across(first: Lock, second: Lock): Piece {
  const length = second.time - first.time;
  const [bend, chord] = [second.slope - first.slope, second.offset - first.offset].map((change) => change / length);
  const line: Line = { time: first.time, offset: first.offset, slope: chord - (bend * length) / 2, bend };
  const at = (time: number, order = 0): number =>
    order ? line.slope + bend * (time - first.time) : offsetAt(line, time);
  return { from: first.time, to: second.time, beyond: Math.max(first.span, second.span), at };
}

/** The piece from knot `i` on, out of the middle of as many knots as one quintic explains. It also gives its last knot. */
function pieceFrom(knots: Lock[], i: number): [Piece, last: number] {
  for (const most of WINDOWS) {
    const count = Math.min(most, knots.length);
    if (count < 4) break;
    const last = Math.min(knots.length - 1, i + Math.max(1, count >> 2));
    const first = clamp((i + last + 1 - count) >> 1, 0, knots.length - count);
    const own = knots.slice(first, first + count);
    const fit = fitKnots(own, 5);
    if (fit && runsAlong(fit, knots[i]) && runsAlong(fit, knots[last]))
      return [
        { from: knots[i].time, to: knots[last].time, beyond: own[count - 1].time - own[0].time, at: fit.at },
        last,
      ];
  }
  return [across(knots[i], knots[i + 1]), i + 1];
}

/**
 * The curve through two knots or more, without their noise. Each piece rests on its neighbours too, which carries it
 * across a gap. Far beyond the ends it goes straight on.
 */
export function smoothCurve(knots: Lock[]): Curve {
  const pieces: Piece[] = [];
  for (let i = 0; i < knots.length - 1; ) {
    const [piece, last] = pieceFrom(knots, i);
    pieces.push(piece);
    i = last;
  }
  const [first, last] = [pieces[0], pieces[pieces.length - 1]];
  const [start, end] = [first.from - first.beyond, last.to + last.beyond];
  const [before, after] = [lineAt(first.at, start), lineAt(last.at, end)].map((line) => ({
    ...line,
    bend: 0,
    jerk: 0,
  }));
  const ends = pieces.map(({ to }) => to);
  // Neighbours meet half-way.
  const steps = pieces.map(({ at, to }, i) => (i < pieces.length - 1 ? (pieces[i + 1].at(to) - at(to)) / 2 : 0));
  return {
    grid: [start, first.from, ...ends, end],
    at(time) {
      if (time < start || time > end) return offsetAt(time < start ? before : after, time);
      const i = Math.min(pieces.length - 1, lowerBound(ends, time));
      const { from, to, at } = pieces[i];
      const share = clamp((time - from) / (to - from), 0, 1);
      return at(time) + share * steps[i] - (1 - share) * (steps[i - 1] ?? 0);
    },
  };
}

/** An interval is halved this often at most. */
const DEEPEST = 14;

/** Times and values of a curve, so close that straight lines between them are within `tolerance` of it. */
export function tabulated({ grid, at }: Curve, tolerance: number): { times: number[]; values: number[] } {
  const [times, values] = [[grid[0]], [at(grid[0])]];
  function reach(to: number, value: number, depth: number): void {
    const [from, first] = [times[times.length - 1], values[values.length - 1]];
    const misses = (share: number): boolean =>
      Math.abs(at(from + share * (to - from)) - first - share * (value - first)) > tolerance;
    if (depth < DEEPEST && (misses(1 / 3) || misses(2 / 3))) {
      reach((from + to) / 2, at((from + to) / 2), depth + 1);
      reach(to, value, depth + 1);
    } else if (to > from) {
      times.push(to);
      values.push(value);
    }
  }
  for (const time of grid.slice(1)) reach(time, at(time), 0);
  return { times, values };
}
