import type { Clicks } from '../clicks/clicks.js';
import { lightOf } from '../model/light.js';
import { type Link, runLinks } from '../model/model.js';
import { type Parameter, splitParameter, withParameters } from '../model/parameters.js';
import { flattened, matrix, matrixSum, sum } from '../numeric/arrays.js';
import { spectrumOf } from '../numeric/eigen.js';
import { PARTIES } from '../parties.js';
import { coordinatesOf } from './coordinates.js';
import { information, type Means, maximizeLikelihood, STEP, slopes } from './likelihood.js';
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
  /** How many of the cells' degrees of freedom the fit used up. */
  used: number;
  isConverged: boolean;
  /** The parameters that ended at a limit, with the counts asking for more. */
  limited: Parameter[];
}

const LEAST_MEAN = 1e-9;
/** Fisher information under this leaves a direction uncertain by more than half a unit, a factor of 1.6. */
const LEAST_INFORMATION = 4;

/** Loss and efficiency enter only as their product, but for a weak hold through the assumed background. */
function lossWithEfficiency(names: Parameter[]): Parameter[][] {
  const of = (base: string): Parameter[] =>
    names.filter((name) => splitParameter(name).base === base && !splitParameter(name).role);
  const sharesParty = (a: Parameter, b: Parameter): boolean =>
    new Set([a, b].flatMap((name) => splitParameter(name).party ?? [])).size < 2;
  return of('loss').flatMap((loss) =>
    of('efficiency')
      .filter((other) => sharesParty(loss, other))
      .map((other) => [loss, other]),
  );
}

/**
 * The named parameters by Poisson maximum likelihood, from the coincidences and the singles. `settle` sets what is not
 * fitted here, but follows from each trial.
 */
export function fitLink(
  observed: Observed[],
  start: Link,
  names: Parameter[],
  settle = (link: Link): Link => link,
): Fit {
  const coordinates = coordinatesOf(start, names);
  const linkAt = (point: number[]): Link =>
    settle(withParameters(start, Object.fromEntries(coordinates.map(({ name, value }, i) => [name, value(point[i])]))));
  /** All cells, then Alice's singles, then Bob's. */
  const listed = (runs: Clicks[]): number[][] => {
    const singles = runs.map(leftoverSingles);
    return [flattened(runs.map(cellsOf)), ...PARTIES.map((_, side) => flattened(singles.map((own) => own[side])))];
  };
  const means: Means = (point) =>
    flattened(listed(runLinks(linkAt(point)).map((run, i) => expectedFor(observed[i], run)))).map(
      (mean) => mean + LEAST_MEAN,
    );
  const measured = listed(observed.map(({ counts }) => counts));
  const { point, isConverged, pressed } = maximizeLikelihood(flattened(measured), means, coordinates);
  const link = linkAt(point);

  const [mean, slope, cells] = [means(point), slopes(means, point, coordinates), measured[0].length];
  const { values, vectors } = spectrumOf(information(slope, mean));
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

  // Pairs that no cell holds are in both parties' singles, which the Poisson likelihood takes to be independent.
  const shared = sum(
    runLinks(link).map((run, i) => {
      const { counts } = observed[i];
      return Math.max(0, matrixSum(lightOf(run).paired) * (counts.duration ?? 0) - total(counts));
    }),
  );
  const response = (a: number, side: number): number => {
    const own = measured[1 + side].map((_, i) => cells + side * measured[1].length + i);
    const perTag = slope.map((row) => sum(own.map((cell) => row[cell])) / sum(own.map((cell) => mean[cell])));
    return own.length > 0 ? sum(perTag.map((value, b) => covariance[a][b] * value)) : 0;
  };
  const parameters = coordinates.map(({ name, value }, a) => {
    const variance = Math.max(0, covariance[a][a] + 2 * shared * response(a, 0) * response(a, 1));
    // An angle jumps where it wraps around, on one side at most.
    const perUnit = Math.min(...[STEP, -STEP].map((step) => Math.abs(value(point[a] + step) - value(point[a])))) / STEP;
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
    isConverged,
    limited: pressed.map((i) => fitted[i]),
    used: sum(covariance.map((row, a) => sum(row.map((value, b) => value * inMatrices[a][b])))),
  };
}
