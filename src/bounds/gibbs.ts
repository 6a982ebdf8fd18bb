import { type Matrix, matrix, sum } from '../numeric/arrays.js';
import { eigen, solvePositive } from '../numeric/eigen.js';
import { dot } from '../numeric/minimize.js';
import type { Edge } from '../state/state.js';

/** Sets of links, each of which shares one coupling. */
export type Couplings = Edge[][];

/**
 * A Hamiltonian on n sites, as one list: the diagonal h_0 … h_{n−1}, then the couplings y ≥ 0, whose negatives stand
 * where their links are. For a state with diagonal q and links of at least ℓ, Gibbs' inequality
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
  couplings: Couplings;
}

const MAX_STEPS = 80;
/** Newton's estimate of the remaining gap, in nats, at which to stop. */
const TOLERANCE = 1e-8;
/** A pure state needs infinite couplings, so the search aims at a state that is this close to pure. */
const LARGEST_COSINE = 1 - 1e-11;

/** The values of ∂H/∂term in a state with this diagonal and these links. */
function moments(q: number[], couplings: Couplings): number[] {
  return [
    ...q,
    ...couplings.map((edges) => sum(edges.map(({ from, to, cosine }) => -2 * cosine * Math.sqrt(q[from] * q[to])))),
  ];
}

function gibbsState(terms: number[], couplings: Couplings): GibbsState {
  const n = terms.length - couplings.length;
  const entries = matrix(n, (i, j) => (i === j ? terms[i] : 0));
  couplings.forEach((edges, i) => {
    for (const { from, to } of edges) entries[from][to] = entries[to][from] = -terms[n + i];
  });
  const { values: energies, vectors } = eigen(entries);
  const boltzmann = energies.map((energy) => Math.exp(energies[0] - energy));
  const partition = sum(boltzmann);
  const weights = boltzmann.map((factor) => factor / partition);
  return { terms, logPartition: Math.log(partition) - energies[0], energies, weights, vectors, couplings };
}

/** Entry (i, j), in the eigenbasis, of ∂H/∂term. */
function observable({ vectors, couplings }: GibbsState, term: number, i: number, j: number): number {
  if (term < vectors.length) return vectors[term][i] * vectors[term][j];
  let entry = 0;
  for (const { from, to } of couplings[term - vectors.length])
    entry -= vectors[from][i] * vectors[to][j] + vectors[to][i] * vectors[from][j];
  return entry;
}

/** The lower triangle of the Kubo–Mori products of the observables: the Hessian of Tr e^{−H}, over its value. */
function hessian(state: GibbsState): Matrix {
  const { terms, energies, weights } = state;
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
    for (let n = 0; n < pairs.length; n++) row[n] = pairs[n].root * observable(state, term, pairs[n].i, pairs[n].j);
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
function startingTerms(q: number[], couplings: Couplings): number[] {
  const diagonal = q.map((population) => -Math.log(population));
  const linksPerSite = Math.max(1, couplings.flat().length / (q.length - 1));
  const strengths = couplings.map((edges) => {
    const cosine = sum(edges.map((edge) => edge.cosine)) / edges.length;
    const ratios = edges.map(({ from, to }) => Math.sqrt(q[to] / q[from]));
    const strength = Math.min(cosine / (2 - 2 * cosine), (Math.atanh(cosine) * q.length ** 2) / 4) / linksPerSite;
    const coupling = (2 * strength * edges.length) / sum(ratios.map((ratio) => ratio + 1 / ratio));
    edges.forEach(({ from, to }, i) => {
      diagonal[from] += coupling * ratios[i];
      diagonal[to] += coupling / ratios[i];
    });
    return coupling;
  });
  return [...diagonal, ...strengths];
}

/** The upper bound on the entropy that a Hamiltonian proves, with an allowance for rounding. */
export function entropyCeiling({ terms, logPartition }: Hamiltonian, q: number[], couplings: Couplings): number {
  return dot(terms, moments(q, couplings)) + logPartition + 1e-14 * sum(terms.map(Math.abs));
}

/** The Hamiltonian with the lowest ceiling, by damped Newton steps. Stopping early costs tightness, never safety. */
export function bestHamiltonian(q: number[], couplings: Couplings): Hamiltonian {
  const aim = couplings.map((edges) =>
    edges.map((edge) => ({ ...edge, cosine: Math.min(edge.cosine, LARGEST_COSINE) })),
  );
  const target = moments(q, aim);
  const ceiling = (state: GibbsState): number => dot(state.terms, target) + state.logPartition;

  const descend = (state: GibbsState): GibbsState | null => {
    const { terms, weights } = state;
    const mismatch = terms.map((_, a) => sum(weights.map((w, i) => w * observable(state, a, i, i))) - target[a]);
    const curvature = hessian(state);
    for (const ridge of [1e-13, 1e-8, 1e-3, 1]) {
      const step = solvePositive(curvature, mismatch, ridge);
      if (!step?.every(Number.isFinite)) continue;
      if (dot(step, mismatch) < TOLERANCE) return null;
      for (let size = 1; size > 1e-4; size /= 3) {
        // A coupling must not be negative. On a chain its sign leaves the spectrum as it is.
        const moved = terms.map((term, a) => (a < q.length ? term + size * step[a] : Math.abs(term + size * step[a])));
        const next = gibbsState(moved, aim);
        if (ceiling(next) < ceiling(state)) return next;
      }
    }
    return null;
  };

  let state = gibbsState(startingTerms(q, aim), aim);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const next = descend(state);
    if (!next) break;
    state = next;
  }
  return state;
}
