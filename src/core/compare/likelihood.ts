import { bestOf, clamp, dot, type Matrix, matrix, range, sum } from '../numeric/arrays.js';
import { solvePositive } from '../numeric/cholesky.js';
import { deviance } from '../numeric/poisson.js';
import type { Coordinate } from './coordinates.js';

/** The means of all counts, as a function of the coordinates. */
export type Means = (point: number[]) => number[];

export const STEP = 1e-5;
const MOST_ITERATIONS = 200;
/** The squared standard errors by which a search may end short of its optimum, or be kept from it by a limit. */
const [SETTLED, PRESSED] = [0.1, 9];

function moved(point: number[], coordinates: Coordinate[], change: (index: number) => number): number[] {
  return point.map((x, i) => clamp(x + change(i), coordinates[i].low, coordinates[i].high));
}

/** ∂mean/∂coordinate, by central differences that stay within the bounds. */
export function slopes(means: Means, point: number[], coordinates: Coordinate[]): Matrix {
  return point.map((_, index) => {
    const [below, above] = [-STEP, STEP].map((step) => moved(point, coordinates, (i) => (i === index ? step : 0)));
    const lower = means(below);
    return means(above).map((mean, cell) => (mean - lower[cell]) / (above[index] - below[index]));
  });
}

export function information(slope: Matrix, mean: number[], cells = mean.length): Matrix {
  return matrix(slope.length, (a, b) => {
    let total = 0;
    for (let cell = 0; cell < cells; cell++) total += (slope[a][cell] * slope[b][cell]) / mean[cell];
    return total;
  });
}

export interface Maximum {
  point: number[];
  isConverged: boolean;
  /** The coordinates that the counts would take beyond a limit, by more than three standard errors. */
  pressed: number[];
}

/** Fisher scoring, damped as by Levenberg and Marquardt. */
export function maximizeLikelihood(counts: number[], means: Means, coordinates: Coordinate[]): Maximum {
  const misfit = (point: number[]): number => sum(means(point).map((mean, cell) => deviance(counts[cell], mean)));
  let point = coordinates.map(({ start }) => start);
  for (const [i, { start, otherStarts = [] }] of coordinates.entries())
    point = bestOf(
      [start, ...otherStarts].map((x) => point.with(i, x)),
      (tried) => -misfit(tried),
    );
  let [best, promised, pressed] = [misfit(point), 0, [] as number[]];
  for (let iteration = 0, gain = 1; iteration < MOST_ITERATIONS && gain > 1e-5; iteration++) {
    const mean = means(point);
    const all = slopes(means, point, coordinates);
    const pull = all.map((slope) => sum(slope.map((value, cell) => value * (counts[cell] / mean[cell] - 1))));
    const isHeld = (i: number): boolean => point[i] === (pull[i] > 0 ? coordinates[i].high : coordinates[i].low);
    const fisher = information(
      all.map((slope, i) => (isHeld(i) ? slope.map(() => 0) : slope)),
      mean,
    );
    pressed = range(point.length).filter(
      (i) => isHeld(i) && pull[i] ** 2 > PRESSED * information([all[i]], mean)[0][0],
    );
    [gain, promised] = [0, Number.NaN];
    for (let damping = 0.1; damping < 1e16 && gain === 0; damping *= 10) {
      const damped = matrix(point.length, (a, b) => fisher[a][b] + (a === b ? damping : 0));
      const step = solvePositive(
        damped,
        pull.map((value, i) => (isHeld(i) ? 0 : value)),
        1e-12,
      );
      if (!step) continue;
      if (Number.isNaN(promised)) promised = dot(step, pull);
      const shrink = 1 / Math.max(1, ...step.map(Math.abs));
      const next = moved(point, coordinates, (i) => step[i] * shrink);
      const value = misfit(next);
      if (value < best) [gain, point, best] = [best - value, next, value];
    }
  }
  return { point, isConverged: promised < SETTLED * Math.max(1, best / counts.length), pressed };
}
