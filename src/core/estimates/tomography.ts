import { sampleStandardDeviation } from 'simple-statistics';
import { addLists, dot, matrix, range, recordOf, sum } from '../numeric/arrays.js';
import { eigen } from '../numeric/eigen.js';
import { minimize, type Slope } from '../numeric/minimize.js';
import { Random } from '../numeric/random.js';
import { type Hermitian, type TwoQubitFigures, twoQubitFigures } from './two-qubits.js';

/** A qubit's state cos(θ/2)|0⟩ + e^{iφ}·sin(θ/2)|1⟩, in radians. */
export type Ket = [polar: number, phase: number];

/** One count, whose mean is its group's flux × `weight` × the chance of the two kets. */
export interface Projection {
  kets: [alice: Ket, bob: Ket];
  counts: number;
  weight: number;
}

/** The most likely state of two qubits. It is an estimate, and no bound. */
export interface Tomography extends Hermitian, TwoQubitFigures {
  /** From a parametric bootstrap; null where the table held rates. */
  standardError: TwoQubitFigures | null;
}

export const [ZERO, ONE]: Ket[] = [
  [0, 0],
  [Math.PI, 0],
];
export const onEquator = (phase: number): Ket => [Math.PI / 2, phase];
/** The real numbers that fix a state of two qubits. */
export const STATE_PARAMETERS = 15;
const RESAMPLES = 100;

/** A projector as 32 numbers, the real parts and then the imaginary, whose dot product with a state's is Tr ρP. */
function projector({ kets: [alice, bob], weight }: Projection): number[] {
  const size = (i: number): number =>
    Math.cos((alice[0] - (i >> 1) * Math.PI) / 2) * Math.cos((bob[0] - (i & 1) * Math.PI) / 2);
  const angle = (i: number): number => (i >> 1) * alice[1] + (i & 1) * bob[1];
  return [Math.cos, Math.sin].flatMap((part) =>
    matrix(4, (i, j) => weight * size(i) * size(j) * part(angle(i) - angle(j))).flat(),
  );
}

/** A·B, or A·B†, for 4×4 complex matrices as 32 numbers. */
function multiply(a: number[], b: number[], isAdjoint: boolean): number[] {
  const out = new Array(32).fill(0);
  for (let cell = 0; cell < 16; cell++) {
    for (let k = 0; k < 4; k++) {
      const [left, right] = [(cell & 12) + k, isAdjoint ? 4 * (cell & 3) + k : 4 * k + (cell & 3)];
      const imaginary = isAdjoint ? -b[16 + right] : b[16 + right];
      out[cell] += a[left] * b[right] - a[16 + left] * imaginary;
      out[16 + cell] += a[left] * imaginary + a[16 + left] * b[right];
    }
  }
  return out;
}

/** How many of the state's parameters the projections fix, given that each group's flux is unknown. */
export function independentSettings(groups: Projection[][]): number {
  const rows = groups.flatMap((group) => {
    const own = group.map((one) => projector({ ...one, weight: 1 }));
    const total = addLists(own);
    return own.map((row) => row.map((entry, i) => entry - total[i] / own.length));
  });
  const { values } = eigen(matrix(32, (a, b) => rows.reduce((total, row) => total + row[a] * row[b], 0)));
  return values.filter((value) => value > 1e-6).length;
}

/** T for the most likely ρ = TT†. With each flux at its best, a group's counts are multinomial. */
function mostLikely(projectors: number[][][], counts: number[][], start: number[]): number[] {
  const [totals, all] = [projectors.map(addLists), sum(counts.map(sum))];
  const slope: Slope = (factor) => {
    const state = multiply(factor, factor, true);
    const pull = new Array(32).fill(0);
    let value = 0;
    const take = (operator: number[], share: number): void => {
      const chance = dot(operator, state) + 1e-300;
      value -= share * Math.log(chance);
      for (let i = 0; i < 32; i++) pull[i] -= (2 * share * operator[i]) / chance;
    };
    projectors.forEach((group, g) => {
      for (const [i, operator] of group.entries()) if (counts[g][i] > 0) take(operator, counts[g][i] / all);
      take(totals[g], -sum(counts[g]) / all);
    });
    return { value, gradient: multiply(pull, factor, false) };
  };
  return minimize(slope, start, 1e-13);
}

function stateOf(factor: number[]): Hermitian {
  const entries = multiply(factor, factor, true).map((entry) => entry / dot(factor, factor));
  return { real: matrix(4, (i, j) => entries[4 * i + j]), imaginary: matrix(4, (i, j) => entries[16 + 4 * i + j]) };
}

/** Maximum likelihood over all states, with a free flux for each group. Rates have no errors to resample. */
export function reconstruct(groups: Projection[][], seed: number, areRates = false): Tomography {
  const projectors = groups.map((group) => group.map(projector));
  const counts = groups.map((group) => group.map((one) => one.counts));
  const mixed = range(32).map((i) => (i < 16 && i % 5 === 0 ? 0.5 : 0));
  const factor = mostLikely(projectors, counts, mixed);
  const state = stateOf(factor);
  const figures = twoQubitFigures(state);
  if (areRates) return { ...state, ...figures, standardError: null };

  const [random, fitted] = [new Random(seed), multiply(factor, factor, true)];
  const means = projectors.map((group, g) => {
    const chances = group.map((operator) => Math.max(0, dot(operator, fitted)));
    return chances.map((chance) => (chance * sum(counts[g])) / sum(chances));
  });
  const samples = range(RESAMPLES).map(() => {
    const drawn = means.map((group) => group.map((mean) => random.poisson(mean)));
    return twoQubitFigures(stateOf(mostLikely(projectors, drawn, mixed)));
  });
  const names = Object.keys(figures) as (keyof TwoQubitFigures)[];
  const standardError = recordOf(names, (name) => sampleStandardDeviation(samples.map((sample) => sample[name])));
  return { ...state, ...figures, standardError };
}
