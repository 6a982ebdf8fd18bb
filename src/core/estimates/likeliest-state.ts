import { addLists, dot, filled, listOf, matrix, range, sum } from '../numeric/arrays.js';
import { eigenvalues } from '../numeric/eigen.js';
import { minimize, type Slope } from '../numeric/minimize.js';
import { deviance } from '../numeric/poisson.js';
import type { Hermitian } from './two-qubits.js';

/** A qubit's state cos(θ/2)|0⟩ + e^{iφ}·sin(θ/2)|1⟩, in radians. */
export type Ket = [polar: number, phase: number];

/** One count, whose mean is its group's flux × `weight` × the chance of the two kets. */
export interface Projection {
  kets: [alice: Ket, bob: Ket];
  counts: number;
  weight: number;
  /** Where the count stands, for messages. */
  place: string;
  /** The mean of the accidental coincidences among the counts. */
  accidentals?: number;
  /** The names of those detectors or outcomes behind it whose efficiencies the settings can show. */
  detectors?: string[];
}

/** What a fit allows for besides the state and the fluxes. */
export interface Allowed {
  accidentals?: boolean;
  /** The detectors whose efficiencies are free. */
  detectors?: string[];
  areRates?: boolean;
}

export interface StateFit {
  state: Hermitian;
  /** The expected counts, by group. */
  means: number[][];
  /** Twice the log-likelihood that they lose against the counts themselves. */
  deviance: number;
  /** Of the detectors that were free, up to a common factor. */
  efficiencies: number[];
}

export const [ZERO, ONE]: Ket[] = [
  [0, 0],
  [Math.PI, 0],
];
export const onEquator = (phase: number): Ket => [Math.PI / 2, phase];
export const orthogonalTo = ([polar, phase]: Ket): Ket => [Math.PI - polar, phase + Math.PI];
/** The real numbers that fix a state of two qubits. */
export const STATE_PARAMETERS = 15;
/** Rates have no scale of their own. Against a prior, they weigh as much as so many counts. */
const RATES_AS_COUNTS = 1e6;
const MIXED = range(32).map((i) => (i < 16 && i % 5 === 0 ? 0.5 : 0));

/** A projector as 32 numbers, the real parts and then the imaginary, whose dot product with a state's is Tr ρP. */
function projector({ kets: [alice, bob], weight }: Projection): number[] {
  const size = (i: number): number =>
    Math.cos((alice[0] - (i >> 1) * Math.PI) / 2) * Math.cos((bob[0] - (i & 1) * Math.PI) / 2);
  const angle = (i: number): number => (i >> 1) * alice[1] + (i & 1) * bob[1];
  return [Math.cos, Math.sin].flatMap((part) =>
    matrix(4, (i, j) => weight * size(i) * size(j) * part(angle(i) - angle(j))).flat(),
  );
}

/** Writes A·B, or A·B†, for 4×4 complex matrices as 32 numbers. */
function multiply(out: Float64Array, a: Float64Array, b: Float64Array, isAdjoint: boolean): Float64Array {
  for (let cell = 0; cell < 16; cell++) {
    let re = 0;
    let im = 0;
    for (let k = 0; k < 4; k++) {
      const left = (cell & 12) + k;
      const right = isAdjoint ? 4 * (cell & 3) + k : 4 * k + (cell & 3);
      const imaginary = isAdjoint ? -b[16 + right] : b[16 + right];
      re += a[left] * b[right] - a[16 + left] * imaginary;
      im += a[left] * imaginary + a[16 + left] * b[right];
    }
    out[cell] = re;
    out[16 + cell] = im;
  }
  return out;
}

/** Tr AB of two Hermitian ones. A fit spends its time here, and the shared `dot` is slowed by the other lists that it meets. */
function traceOf(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < 32; i++) total += a[i] * b[i];
  return total;
}

/** How many of the state's parameters the projections fix, given that each group's flux is unknown. */
export function independentSettings(groups: Projection[][]): number {
  const rows = groups.flatMap((group) => {
    const own = group.map((one) => projector({ ...one, weight: 1 }));
    const total = addLists(own);
    return own.map((row) => row.map((entry, i) => entry - total[i] / own.length));
  });
  const values = eigenvalues(matrix(32, (a, b) => rows.reduce((total, row) => total + row[a] * row[b], 0)));
  return values.filter((value) => value > 1e-6).length;
}

/** The flux f at which the means f·chance + floor are most likely. Newton's method on 1/Σ n·chance/mean, which is nearly linear. */
function bestFlux(counts: number[], chances: number[], floors: number[]): number {
  const total = sum(chances);
  let flux = sum(counts) / total;
  if (flux === 0 || sum(floors) === 0) return flux;
  for (let steps = 0, step = flux; steps < 30 && Math.abs(step) > 1e-10 * flux; steps++) {
    let first = 0;
    let second = 0;
    for (let i = 0; i < counts.length; i++) {
      const share = chances[i] / (flux * chances[i] + floors[i]);
      first += counts[i] * share;
      second += counts[i] * share * share;
    }
    step = Math.max((first * (first / total - 1)) / second, -0.9 * flux);
    flux += step;
  }
  return flux;
}

function stateOf(numbers: number[]): Hermitian {
  const [factor, trace] = [Float64Array.from(numbers), dot(numbers, numbers)];
  const entries = multiply(new Float64Array(32), factor, factor, true).map((entry) => entry / trace);
  return { real: matrix(4, (i, j) => entries[4 * i + j]), imaginary: matrix(4, (i, j) => entries[16 + 4 * i + j]) };
}

/**
 * Fits counts of these projections, by default their own. It maximises the Poisson likelihood over ρ = TT† and the
 * logarithms of the free efficiencies, with each group's flux at its best. A prior of width 1 on those logarithms
 * leaves even whatever the counts do not fix.
 */
export function stateFitter(
  groups: Projection[][],
  { accidentals = false, detectors = [], areRates = false }: Allowed = {},
): (counts?: number[][]) => StateFit {
  const models = groups.map((group) => ({
    projectors: group.map((one) => Float64Array.from(projector(one))),
    floors: group.map((one) => (accidentals ? (one.accidentals ?? 0) : 0)),
    free: group.map((one) => (one.detectors ?? []).map((name) => detectors.indexOf(name)).filter((k) => k >= 0)),
  }));

  const prior = areRates ? sum(groups.flat().map(({ counts }) => counts)) / RATES_AS_COUNTS : 1;
  const [factor, state, pull, ascent] = range(4).map(() => new Float64Array(32));

  function evaluate(point: number[], counts: number[][]): Pick<StateFit, 'means' | 'deviance'> & { slope: number[] } {
    for (let j = 0; j < 32; j++) factor[j] = point[j];
    multiply(state, factor, factor, true);
    pull.fill(0);
    const logs = point.slice(32);
    const logPull = logs.map((log) => prior * log);
    const efficiencies = logs.map(Math.exp);
    let lost = 0;
    const means = models.map(({ projectors, floors, free }, g) => {
      const gains = filled(free.length, 1);
      const chances = filled(free.length, 0);
      for (let i = 0; i < free.length; i++) {
        for (const k of free[i]) gains[i] *= efficiencies[k];
        chances[i] = gains[i] * Math.max(traceOf(projectors[i], state), 1e-100);
      }
      const flux = bestFlux(counts[g], chances, floors);
      const own = filled(free.length, 0);
      for (let i = 0; i < free.length; i++) {
        const count = counts[g][i];
        own[i] = flux * chances[i] + floors[i];
        lost += deviance(count, own[i]);
        const excess = flux * (count > 0 ? 1 - count / own[i] : 1);
        const operator = projectors[i];
        const strength = 2 * excess * gains[i];
        for (let j = 0; j < 32; j++) pull[j] += strength * operator[j];
        for (const k of free[i]) logPull[k] += excess * chances[i];
      }
      return own;
    });
    return { means, deviance: lost, slope: listOf(multiply(ascent, pull, factor, false)).concat(logPull) };
  }

  return (counts = groups.map((group) => group.map((one) => one.counts))) => {
    const all = sum(counts.map(sum)) || 1;
    const slope: Slope = (point) => {
      const [here, logs] = [evaluate(point, counts), point.slice(32)];
      return { value: (here.deviance + prior * dot(logs, logs)) / (2 * all), gradient: here.slope.map((x) => x / all) };
    };
    const best = minimize(slope, [...MIXED, ...detectors.map(() => 0)], 1e-13);
    const { means, deviance: lost } = evaluate(best, counts);
    return { state: stateOf(best.slice(0, 32)), means, deviance: lost, efficiencies: best.slice(32).map(Math.exp) };
  };
}
