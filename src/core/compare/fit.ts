import { clickRates, type Link } from '../model/model.js';
import { type Parameter, splitParameter, withParameters } from '../model/parameters.js';
import { clamp, type Matrix, matrix, range, sum } from '../numeric/arrays.js';
import { solvePositive } from '../numeric/cholesky.js';
import { eigen } from '../numeric/eigen.js';
import { deviance } from '../numeric/poisson.js';
import type { Apparatus } from '../state/apparatus.js';
import { type Coordinate, coordinatesOf } from './coordinates.js';
import { cellsOf, expectedFor, leftoverSingles, type Observed, total } from './observations.js';

export interface FittedParameter {
  name: Parameter;
  value: number;
  /** One standard deviation; null if the data cannot determine the parameter. */
  standardError: number | null;
}

export interface Fit {
  link: Link;
  parameters: FittedParameter[];
  /** Groups of parameters that the data cannot tell apart. A group of one has no effect that can be seen. */
  degenerate: Parameter[][];
  /** How many of the matrices' degrees of freedom the fit used up. */
  used: number;
}

/** The means of all counts, as a function of the coordinates. */
type Means = (point: number[]) => number[];

const STEP = 1e-5;
const LEAST_MEAN = 1e-9;
/** Fisher information under this leaves a direction uncertain by more than half a unit, a factor of 1.6. */
const LEAST_INFORMATION = 4;

function moved(point: number[], coordinates: Coordinate[], change: (index: number) => number): number[] {
  return point.map((x, i) => clamp(x + change(i), coordinates[i].low, coordinates[i].high));
}

/** ∂mean/∂coordinate, by central differences that stay within the bounds. */
function slopes(means: Means, point: number[], coordinates: Coordinate[]): Matrix {
  return point.map((_, index) => {
    const [below, above] = [-STEP, STEP].map((step) => moved(point, coordinates, (i) => (i === index ? step : 0)));
    const lower = means(below);
    return means(above).map((mean, cell) => (mean - lower[cell]) / (above[index] - below[index]));
  });
}

function information(slope: Matrix, mean: number[], cells = mean.length): Matrix {
  return matrix(slope.length, (a, b) =>
    sum(range(cells).map((cell) => (slope[a][cell] * slope[b][cell]) / mean[cell])),
  );
}

/** Fisher scoring, damped as by Levenberg and Marquardt. */
function maximizeLikelihood(counts: number[], means: Means, coordinates: Coordinate[]): number[] {
  const misfit = (point: number[]): number => sum(means(point).map((mean, cell) => deviance(counts[cell], mean)));
  let point = coordinates.map(({ start }) => start);
  let best = misfit(point);
  for (let iteration = 0, gain = 1; iteration < 200 && gain > 1e-5; iteration++) {
    const mean = means(point);
    const all = slopes(means, point, coordinates);
    const pull = all.map((slope) => sum(slope.map((value, cell) => value * (counts[cell] / mean[cell] - 1))));
    const isHeld = (i: number): boolean => point[i] === (pull[i] > 0 ? coordinates[i].high : coordinates[i].low);
    const fisher = information(
      all.map((slope, i) => (isHeld(i) ? slope.map(() => 0) : slope)),
      mean,
    );
    gain = 0;
    for (let damping = 0.1; damping < 1e16 && gain === 0; damping *= 10) {
      const damped = matrix(point.length, (a, b) => fisher[a][b] + (a === b ? damping : 0));
      const step = solvePositive(
        damped,
        pull.map((value, i) => (isHeld(i) ? 0 : value)),
        1e-12,
      );
      if (!step) continue;
      const shrink = 1 / Math.max(1, ...step.map(Math.abs));
      const next = moved(point, coordinates, (i) => step[i] * shrink);
      const value = misfit(next);
      if (value < best) [gain, point, best] = [best - value, next, value];
    }
  }
  return point;
}

/** Loss and efficiency enter only as their product, but for a weak hold through the assumed background. */
function lossWithEfficiency(names: Parameter[]): Parameter[][] {
  const of = (base: string): Parameter[] => names.filter((name) => splitParameter(name).base === base);
  const sharesParty = (a: Parameter, b: Parameter): boolean =>
    new Set([a, b].flatMap((name) => splitParameter(name).party ?? [])).size < 2;
  return of('loss').flatMap((loss) =>
    of('efficiency')
      .filter((other) => sharesParty(loss, other))
      .map((other) => [loss, other]),
  );
}

/** The named parameters by Poisson maximum likelihood, from the matrices and the singles. */
export function fitLink(observed: Observed, start: Link, apparatus: Apparatus, names: Parameter[]): Fit {
  const coordinates = coordinatesOf(start, names);
  const linkAt = (point: number[]): Link =>
    withParameters(start, Object.fromEntries(coordinates.map(({ name, value }, i) => [name, value(point[i])])));
  const listed = (data: Observed): number[] => [...cellsOf(data), ...leftoverSingles(data).map(({ count }) => count)];
  const means: Means = (point) =>
    listed(expectedFor(observed, linkAt(point), apparatus)).map((mean) => mean + LEAST_MEAN);
  const point = maximizeLikelihood(listed(observed), means, coordinates);
  const link = linkAt(point);

  const [mean, slope, cells] = [means(point), slopes(means, point, coordinates), cellsOf(observed).length];
  const { values, vectors } = eigen(information(slope, mean));
  const isKnown = values.map((value) => value > Math.max(LEAST_INFORMATION, 1e-13 * values[values.length - 1]));
  const covariance = matrix(point.length, (a, b) =>
    sum(values.map((value, k) => (isKnown[k] ? (vectors[a][k] * vectors[b][k]) / value : 0))),
  );
  const fitted = coordinates.map(({ name }) => name);
  const loose = values.flatMap((_, k) =>
    isKnown[k] ? [] : [fitted.filter((_name, a) => Math.abs(vectors[a][k]) > 0.1)],
  );
  const degenerate = [
    ...loose,
    ...lossWithEfficiency(fitted).filter((pair) => !loose.some((group) => pair.every((name) => group.includes(name)))),
  ];

  // Pairs that no matrix holds are in both parties' singles, which the Poisson likelihood takes to be independent.
  const singles = leftoverSingles(observed);
  const shared = Math.max(0, clickRates(link.model).pairs * (observed.duration ?? 0) - total(observed.clicks));
  const response = (a: number, side: number): number => {
    const own = range(singles.length)
      .filter((i) => singles[i].side === side)
      .map((i) => cells + i);
    const perTag = slope.map((row) => sum(own.map((cell) => row[cell])) / sum(own.map((cell) => mean[cell])));
    return own.length > 0 ? sum(perTag.map((value, b) => covariance[a][b] * value)) : 0;
  };
  const parameters = coordinates.map(({ name, value }, a) => {
    const variance = Math.max(0, covariance[a][a] + 2 * shared * response(a, 0) * response(a, 1));
    const perUnit = Math.abs(value(point[a] + STEP) - value(point[a])) / STEP;
    return {
      name,
      value: value(point[a]),
      standardError: degenerate.flat().includes(name) ? null : perUnit * Math.sqrt(variance),
    };
  });
  const inMatrices = information(slope, mean, cells);
  return {
    link,
    parameters,
    degenerate,
    used: sum(covariance.map((row, a) => sum(row.map((value, b) => value * inMatrices[a][b])))),
  };
}
