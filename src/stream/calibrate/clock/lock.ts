import { forEachPair } from '../../../core/correlate/histogram.js';
import { added, type Line, lineAt, movedTo, offsetAt } from '../../../core/correlate/line.js';
import { rateOf } from '../../../core/correlate/times.js';
import { withRoom } from '../../../core/numeric/arrays.js';
import { significance } from '../../../core/numeric/poisson.js';
import { fitPolynomial } from '../../../core/numeric/polynomial.js';

/** A line along which coincidences were found. */
export interface Lock extends Line {
  /** σ of the coincidences about the line. */
  scatter: number;
  coincidences: number;
  /** In standard deviations of the accidental pairs. */
  strength: number;
  /** The stretch of Alice's time that they came from. */
  span: number;
  /** The share of the scatter's variance that neighbouring pairs have in common. Jitter gives none; a line that misses them does. */
  lag?: number;
}

/** Chance must be this many factors of e short of explaining a line, after allowing for all the bands it could be in. */
export const EVIDENCE = 10;
/** With this `lag`, the pairs curve away from a line. */
export const LAGGING = 0.45;
const BANDS = 16;
/** Widths on either side of a band's middle within which its points are kept. */
const AROUND = 4;
/** In mean gaps between tags. A wider line shows no clock, but light that flickers, or where the tags looked at end. */
const WIDEST = 2;

/** Candidate pairs: Alice's times from the guess's, in order, and how far Bob's lie from the guess. */
interface Points {
  times: Float64Array;
  values: Float64Array;
}

/** A straight line through the points, by its offset at time 0. */
const trend = (offset: number, slope: number): Line => ({ time: 0, offset, slope, bend: 0, jerk: 0 });

/** Counts points by their distance from a line, in halves of `width`. The line runs between the middle two halves. */
function fillHalves(halves: Int32Array, { times, values }: Points, offset: number, slope: number, width: number): void {
  const [scale, tilt] = [2 / width, (2 * slope) / width];
  const first = BANDS / 2 - scale * offset;
  halves.fill(0);
  for (let i = 0; i < times.length; i++) {
    const half = first + scale * values[i] - tilt * times[i];
    if (half >= 0 && half < BANDS + 1) halves[half | 0]++;
  }
}

/** In widths over the span. A band that is known to be real needs only the nearest. */
const TILTS = { all: [0, -1, 1, -2, 2, -3, 3, -4, 4], near: [0, -1, 1] };
const halves = new Int32Array(BANDS + 1);

/** Of the bands of one width near `line`, over some slopes, the one that holds the most points. */
function fullestBand(points: Points, line: Line, width: number, span: number, tilts: number[]): [Line, count: number] {
  let best: [Line, number] = [line, 0];
  for (const tilt of tilts) {
    const slope = line.slope + (tilt * width) / span;
    fillHalves(halves, points, line.offset, slope, width);
    for (let half = 0; half < BANDS; half++) {
      const count = halves[half] + halves[half + 1];
      if (count > best[1]) best = [trend(line.offset + ((half + 1 - BANDS / 2) * width) / 2, slope), count];
    }
  }
  return best;
}

/** The points within `reach` of a line that is given at time 0. */
function near({ times, values }: Points, { offset, slope, bend = 0, jerk = 0 }: Line, reach: number): Points {
  const [square, cube, all] = [bend / 2, jerk / 6, times.length];
  const kept = new Float64Array(2 * all);
  let length = 0;
  for (let i = 0; i < all; i++) {
    const time = times[i];
    kept[length] = time;
    kept[all + length] = values[i];
    length += +(Math.abs(values[i] - (offset + time * (slope + time * (square + time * cube)))) <= reach);
  }
  return { times: kept.subarray(0, length), values: kept.subarray(all, all + length) };
}

const found: Points = { times: new Float64Array(1024), values: new Float64Array(1024) };

/** The pairs within `reach` of a guess. They last until the next call. */
function pointsNear(alice: Float64Array, bob: Float64Array, guess: Line, reach: number): Points {
  const origin = guess.time;
  let length = 0;
  forEachPair(alice, bob, guess, reach, (time, residual) => {
    if (length === found.times.length)
      [found.times, found.values] = [found.times, found.values].map((full) => withRoom(full, length + 1));
    found.times[length] = time - origin;
    found.values[length++] = residual;
  });
  return { times: found.times.subarray(0, length), values: found.values.subarray(0, length) };
}

interface Choice {
  line: Line;
  width: number;
  count: number;
  strength: number;
  /** Those in it and around it. */
  points: Points;
}

const isBeyondChance = (strength: number, width: number, reach: number): boolean =>
  strength ** 2 / 2 > EVIDENCE + 2 * Math.log((4 * reach) / width);

/** A low estimate of the points that lie beside a band, in its width. On a broad hump that is more than the singles give. */
function levelBeside({ line, width, points, count }: Choice, reach: number): number {
  const beside = points.times.length - count;
  const widths = AROUND + Math.min(AROUND, (reach - Math.abs(line.offset)) / width) - 1;
  return (beside - Math.sqrt(beside)) / Math.max(1, widths);
}

/**
 * Halves the width of the fullest band, and gives the most significant one; null if that could be chance. Where that
 * holds several lines, as an interferometer makes them, it gives the fullest of those.
 */
function bestBand(all: Points, density: number, reach: number, span: number): Choice | null {
  let [line, points, best] = [trend(0, 0), all, null as Choice | null];
  for (let width = reach / 4; width >= Math.max(1, (best?.width ?? 0) / 32) && points.times.length > 2; width /= 2) {
    const [band, count] = fullestBand(points, line, width, span, best ? TILTS.near : TILTS.all);
    const strength = significance(count, density * width);
    if (best && count <= best.count / 4 && strength < best.strength) break;
    line = band;
    points = near(points, line, AROUND * width);
    if (!isBeyondChance(strength, width, reach)) {
      if (best) break;
    } else if (!best || strength > best.strength || isSpike(count, width, best)) {
      best = { line, width, count, strength, points };
    }
  }
  if (!best) return null;
  const level = Math.max(density * best.width, levelBeside(best, reach));
  return isBeyondChance(significance(best.count, level), best.width, reach) ? best : null;
}

/** Whether a narrow band holds far more of a wide one's points than the top of one peak would. */
const isSpike = (count: number, width: number, wide: Choice): boolean =>
  significance(count, (3.5 * wide.count * width) / wide.width) > 3.5;

/** Where in time some points lie, and how they scatter about a line. */
function spreadOf({ times, values }: Points, line: Line): Record<'middle' | 'span' | 'scatter' | 'lag', number> {
  const { length } = times;
  let [total, squares, distances, steps] = [0, 0, 0, 0];
  for (let i = 0, last = 0; i < length; i++) {
    const distance = values[i] - offsetAt(line, times[i]);
    total += times[i];
    squares += times[i] ** 2;
    distances += distance ** 2;
    if (i > 0) steps += (distance - last) ** 2;
    last = distance;
  }
  const [middle, variance] = [total / length, Math.max(1, distances / length)];
  return {
    middle,
    span: Math.sqrt(12 * Math.max(1, squares / length - middle ** 2)),
    scatter: Math.sqrt(variance),
    lag: variance > 1 ? 1 - steps / (2 * (length - 1)) / variance : 0,
  };
}

/**
 * Looks within `reach` of a guess for a line of coincidences among the accidental pairs, and corrects the guess by
 * a polynomial of at most this degree through them. Null if there is none.
 */
export function findLine(
  alice: Float64Array,
  bob: Float64Array,
  guess: Line,
  reach: number,
  span: number,
  degree = 1,
): Lock | null {
  const density = (alice.length * bob.length) / (span + 2 * reach);
  const best = bestBand(pointsNear(alice, bob, guess, reach), density, reach, span);
  if (!best) return null;

  let { line } = best;
  let inliers = near(best.points, line, best.width);
  for (let pass = 0; pass <= degree; pass++) {
    const fit = fitPolynomial(inliers, { least: 1, most: degree });
    if (fit.degree === 0) return null;
    line = lineAt(fit.at, 0);
    inliers = near(best.points, line, 0.75 * best.width);
    if (inliers.times.length < 3) return null;
    if (pass > 0 && fit.degree === 1) break;
  }
  const spread = spreadOf(inliers, line);
  if (spread.scatter * rateOf(bob) > WIDEST) return null;
  const { time, offset, slope, bend, jerk } = movedTo(
    added(guess, { ...line, time: guess.time }),
    guess.time + spread.middle,
  );
  const coincidences = Math.max(3, inliers.times.length - 1.5 * density * best.width);
  const { scatter, lag } = spread;
  return {
    time,
    offset,
    slope,
    bend,
    jerk,
    scatter,
    lag,
    coincidences,
    strength: best.strength,
    span: Math.min(span, spread.span),
  };
}

/** The standard error of a lock's offset. Accidental pairs add to it on a faint link. */
export function noiseOf({ scatter, coincidences, strength }: Lock): number {
  return scatter * Math.sqrt(1 / coincidences + 2 / strength ** 2);
}
