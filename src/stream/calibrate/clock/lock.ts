import { linearRegression, mean, rootMeanSquare } from 'simple-statistics';
import { forEachPair } from '../../../core/correlate/histogram.js';
import { type Line, offsetAt } from '../../../core/correlate/line.js';
import { significance } from '../../../core/numeric/poisson.js';

/** A line along which coincidences were found. */
export interface Lock extends Line {
  /** σ of the coincidences about the line. */
  scatter: number;
  coincidences: number;
  /** In standard deviations of the accidental pairs. */
  strength: number;
  /** The stretch of Alice's time that they came from. */
  span: number;
}

/** Chance must be this many factors of e short of explaining a line, after allowing for all the bands it could be in. */
export const EVIDENCE = 10;
const BANDS = 16;

/** A candidate pair: Alice's time, and how far Bob's lies from the guess. */
type Point = [time: number, residual: number];

/** A line through the points, by its offset at time 0. */
type Trend = Omit<Line, 'time'>;

function distance(point: Point, offset: number, slope: number): number {
  return point[1] - (offset + slope * point[0]);
}

/** Counts points by their distance from a line, in halves of `width`. The line runs between the middle two halves. */
function fillHalves(halves: Int32Array, points: Point[], offset: number, slope: number, width: number): void {
  halves.fill(0);
  for (let i = 0; i < points.length; i++) {
    const half = (2 * distance(points[i], offset, slope)) / width + BANDS / 2;
    if (half >= 0 && half < BANDS + 1) halves[half | 0]++;
  }
}

/** Of the bands of one width near `line`, over nine slopes, the one that holds the most points. */
function fullestBand(points: Point[], line: Trend, width: number, span: number): [Trend, count: number] {
  const halves = new Int32Array(BANDS + 1);
  let best: [Trend, number] = [line, 0];
  for (const tilt of [0, -1, 1, -2, 2, -3, 3, -4, 4]) {
    const slope = line.slope + (tilt * width) / span;
    fillHalves(halves, points, line.offset, slope, width);
    for (let half = 0; half < BANDS; half++) {
      const count = halves[half] + halves[half + 1];
      if (count > best[1]) best = [{ offset: line.offset + ((half + 1 - BANDS / 2) * width) / 2, slope }, count];
    }
  }
  return best;
}

function near(points: Point[], { offset, slope }: Trend, reach: number): Point[] {
  return points.filter((point) => Math.abs(distance(point, offset, slope)) <= reach);
}

/**
 * Looks within `reach` of a guess for a line of coincidences among the accidental pairs. It halves the width of the
 * fullest band for as long as that makes it more significant, then fits the points in it. Null if there is none.
 */
export function findLine(
  alice: Float64Array,
  bob: Float64Array,
  guess: Line,
  reach: number,
  span: number,
): Lock | null {
  let points: Point[] = [];
  forEachPair(alice, bob, guess, reach, (time, residual) => points.push([time - guess.time, residual]));
  const density = (alice.length * bob.length) / (span + 2 * reach);
  let line: Trend = { offset: 0, slope: 0 };
  let best = { line, width: 0, points, strength: 0 };
  for (let width = reach / 4; width >= 1 && points.length > 2; width /= 2) {
    const [band, count] = fullestBand(points, line, width, span);
    const strength = significance(count, density * width);
    line = band;
    points = near(points, line, 4 * width);
    const isReal = strength ** 2 / 2 > EVIDENCE + 2 * Math.log((4 * reach) / width);
    if (isReal && strength > best.strength) best = { line, width, points, strength };
    else if (best.width > 0 && strength < 0.95 * best.strength) break;
  }
  if (best.width === 0) return null;

  let inliers = near(best.points, best.line, best.width);
  for (let pass = 0; pass < 2; pass++) {
    const { m: slope, b: offset } = linearRegression(inliers);
    if (!Number.isFinite(slope)) return null;
    line = { offset, slope };
    inliers = near(best.points, line, 0.75 * best.width);
    if (inliers.length < 3) return null;
  }
  const middle = mean(inliers.map((point) => point[0]));
  return {
    time: guess.time + middle,
    offset: offsetAt(guess, guess.time + middle) + (line.offset + line.slope * middle),
    slope: guess.slope + line.slope,
    scatter: Math.max(1, rootMeanSquare(inliers.map((point) => distance(point, line.offset, line.slope)))),
    coincidences: Math.max(3, inliers.length - 1.5 * density * best.width),
    strength: best.strength,
    span,
  };
}
