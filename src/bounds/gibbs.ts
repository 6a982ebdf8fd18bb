import { type Matrix, matrix, sum } from '../numeric/arrays.js';
import { eigen, solvePositive } from '../numeric/eigen.js';

/**
 * A tridiagonal Hamiltonian on n sites, as one list: the diagonal h_0 … h_{n−1}, then the couplings y_1 … y_{n−1} ≥ 0,
 * whose negatives stand beside the diagonal. For a state with diagonal q and neighbours at least ℓ, Gibbs' inequality
 * gives S ≤ h·q − 2y·ℓ + ln Tr e^{−H}, in nats, whatever h and y are.
 */
export interface Hamiltonian {
  terms: number[];
  /** ln Tr e^{−H}. */
  logPartition: number;
}

interface GibbsState extends Hamiltonian {
  energies: number[];
  weights: number[];
  vectors: Matrix;
}

const MAX_STEPS = 80;
/** Newton's estimate of the remaining gap, in nats, at which to stop. */
const TOLERANCE = 1e-8;
/** A pure state needs infinite couplings, so the search aims at a state that is this close to pure. */
const LARGEST_COSINE = 1 - 1e-11;

/** The values of ∂H/∂term in a state with this diagonal and these neighbour cosines. */
function moments(q: number[], cosines: number[]): number[] {
  return [...q, ...cosines.map((cosine, k) => -2 * cosine * Math.sqrt(q[k] * q[k + 1]))];
}

function dot(a: number[], b: number[]): number {
  return a.reduce((total, value, i) => total + value * b[i], 0);
}

function gibbsState(terms: number[]): GibbsState {
  const n = (terms.length + 1) / 2;
  const { values: energies, vectors } = eigen(
    matrix(n, (i, j) => (i === j ? terms[i] : Math.abs(i - j) === 1 ? -terms[n + Math.min(i, j)] : 0)),
  );
  const boltzmann = energies.map((energy) => Math.exp(energies[0] - energy));
  const partition = sum(boltzmann);
  const weights = boltzmann.map((factor) => factor / partition);
  return { terms, logPartition: Math.log(partition) - energies[0], energies, weights, vectors };
}

/** Entry (i, j), in the eigenbasis, of ∂H/∂term. */
function observable(vectors: Matrix, term: number, i: number, j: number): number {
  const k = term - vectors.length;
  if (k < 0) return vectors[term][i] * vectors[term][j];
  return -(vectors[k][i] * vectors[k + 1][j] + vectors[k + 1][i] * vectors[k][j]);
}

/** The lower triangle of the Kubo–Mori products of the observables: the Hessian of Tr e^{−H}, over its value. */
function hessian({ terms, energies, weights, vectors }: GibbsState): Matrix {
  const pairs: { i: number; j: number; root: number }[] = [];
  for (let i = 0; i < weights.length && weights[i] > 1e-18; i++) {
    for (let j = i; j < weights.length; j++) {
      const gap = energies[j] - energies[i];
      const kernel = weights[i] * (gap > 1e-12 ? -Math.expm1(-gap) / gap : 1);
      pairs.push({ i, j, root: Math.sqrt(i === j ? kernel : 2 * kernel) });
    }
  }
  const rows = terms.map((_, term) => {
    const row = new Float64Array(pairs.length);
    for (let n = 0; n < pairs.length; n++) row[n] = pairs[n].root * observable(vectors, term, pairs[n].i, pairs[n].j);
    return row;
  });
  const product = (a: Float64Array, b: Float64Array): number => {
    let total = 0;
    for (let n = 0; n < a.length; n++) total += a[n] * b[n];
    return total;
  };
  return matrix(terms.length, (a, b) => (b <= a ? product(rows[a], rows[b]) : 0));
}

/** A start whose Gibbs state is about √q when the couplings are strong, and diagonal when they are weak. */
function startingTerms(q: number[], cosines: number[]): number[] {
  const diagonal = q.map((population) => -Math.log(population));
  const couplings = cosines.map((cosine, k) => {
    const ratio = Math.sqrt(q[k + 1] / q[k]);
    const strength = Math.min(cosine / (2 - 2 * cosine), (Math.atanh(cosine) * q.length ** 2) / 4);
    const coupling = (2 * strength) / (ratio + 1 / ratio);
    diagonal[k] += coupling * ratio;
    diagonal[k + 1] += coupling / ratio;
    return coupling;
  });
  return [...diagonal, ...couplings];
}

/** The upper bound on the entropy that a Hamiltonian proves, with an allowance for rounding. */
export function entropyCeiling({ terms, logPartition }: Hamiltonian, q: number[], cosines: number[]): number {
  return dot(terms, moments(q, cosines)) + logPartition + 1e-14 * sum(terms.map(Math.abs));
}

/** The Hamiltonian with the lowest ceiling, by damped Newton steps. Stopping early costs tightness, never safety. */
export function bestHamiltonian(q: number[], cosines: number[]): Hamiltonian {
  const aim = cosines.map((cosine) => Math.min(cosine, LARGEST_COSINE));
  const target = moments(q, aim);
  const ceiling = (state: GibbsState): number => dot(state.terms, target) + state.logPartition;

  const descend = (state: GibbsState): GibbsState | null => {
    const { terms, weights, vectors } = state;
    const mismatch = terms.map((_, a) => sum(weights.map((w, i) => w * observable(vectors, a, i, i))) - target[a]);
    const curvature = hessian(state);
    for (const ridge of [1e-13, 1e-8, 1e-3, 1]) {
      const step = solvePositive(curvature, mismatch, ridge);
      if (!step?.every(Number.isFinite)) continue;
      if (dot(step, mismatch) < TOLERANCE) return null;
      for (let size = 1; size > 1e-4; size /= 3) {
        // Flipping the sign of a coupling leaves the spectrum as it is.
        const moved = terms.map((term, a) => (a < q.length ? term + size * step[a] : Math.abs(term + size * step[a])));
        const next = gibbsState(moved);
        if (ceiling(next) < ceiling(state)) return next;
      }
    }
    return null;
  };

  let state = gibbsState(startingTerms(q, aim));
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const next = descend(state);
    if (!next) break;
    state = next;
  }
  return state;
}
