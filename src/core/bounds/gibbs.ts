import { dot, type Matrix, sum, zeros } from '../numeric/arrays.js';
import { solvePositive } from '../numeric/cholesky.js';
import { type Spectrum, spectrumOf, withEigenvalues } from '../numeric/eigen.js';
import { exactKuboMori, kuboMori, meansOf, type Observables, siteObservables } from '../numeric/response.js';
import type { Edge } from '../state/state.js';

/** Sets of links, each of which shares one coupling. */
type Couplings = Edge[][];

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

/** With the spectrum of H. */
export interface GibbsState extends Hamiltonian {
  spectrum: Spectrum;
}

const MAX_STEPS = 80;
/** Newton's estimate of the remaining gap, in nats, at which to stop. */
const TOLERANCE = 1e-8;
/** A pure state needs infinite couplings, so the search aims at a state that is this close to pure. */
const LARGEST_COSINE = 1 - 1e-11;
const RIDGES = [1e-13, 1e-8, 1e-3, 1];

/** ∂H/∂term, for each term. */
function observablesOf(sites: number, couplings: Couplings): Observables {
  const observables = siteObservables(sites);
  for (let i = 0; i < couplings.length; i++)
    for (const { from, to } of couplings[i]) observables.push({ index: sites + i, j: to, k: from, value: -1 });
  return observables;
}

/** Their values in a state with this diagonal and these links. */
function moments(q: number[], couplings: Couplings): number[] {
  const values = q.slice();
  for (const edges of couplings) {
    let total = 0;
    for (const { from, to, cosine } of edges) total -= 2 * cosine * Math.sqrt(q[from] * q[to]);
    values.push(total);
  }
  return values;
}

function gibbsState(terms: number[], observables: Observables, sites: number): GibbsState {
  const lower = zeros(sites, sites);
  for (const { index, j, k } of observables) lower[j][k] = j === k ? terms[index] : -terms[index];
  const spectrum = spectrumOf(lower);
  const { values } = spectrum;
  let trace = 0;
  for (let i = 0; i < sites; i++) trace += Math.exp(values[0] - values[i]);
  return { terms, logPartition: Math.log(trace) - values[0], spectrum };
}

/** e^−H over its trace. */
export function densityOf({ spectrum, logPartition }: GibbsState): Matrix {
  return withEigenvalues(
    spectrum,
    spectrum.values.map((energy) => Math.exp(-energy - logPartition)),
  );
}

/** A start whose Gibbs state is about √q when the couplings are strong, and diagonal when they are weak. */
function startingTerms(q: number[], couplings: Couplings, isPure: boolean): number[] {
  // In a pure state √q must be the ground state exactly, which the populations' own terms would only tilt.
  const diagonal = q.map((population) => (isPure ? 0 : -Math.log(population)));
  const linksPerSite = Math.max(1, sum(couplings.map(({ length }) => length)) / (q.length - 1));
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
  return diagonal.concat(strengths);
}

/** The upper bound on the entropy that a Hamiltonian proves, with an allowance for rounding. */
export function entropyCeiling({ terms, logPartition }: Hamiltonian, q: number[], couplings: Couplings): number {
  return dot(terms, moments(q, couplings)) + logPartition + 1e-14 * sum(terms.map(Math.abs));
}

/**
 * The Hamiltonian with the lowest ceiling, by damped Newton steps. Stopping early costs tightness, never safety.
 * `isSmall` takes the exact curvature, and starts a pure state at its answer, which is quicker for a few sites.
 */
export function bestHamiltonian(q: number[], couplings: Couplings, isSmall = false, tolerance = TOLERANCE): GibbsState {
  const aim = couplings.map((edges) =>
    edges.map(({ from, to, cosine }) => ({ from, to, cosine: Math.min(cosine, LARGEST_COSINE) })),
  );
  const target = moments(q, aim);
  const observables = observablesOf(q.length, aim);
  const ceiling = (state: GibbsState): number => dot(state.terms, target) + state.logPartition;

  const curvatureOf = isSmall ? exactKuboMori : kuboMori;
  const descend = (state: GibbsState): GibbsState | null => {
    const { terms, spectrum, logPartition } = state;
    const mismatch = meansOf(observables, densityOf(state)).map((mean, a) => mean - target[a]);
    const energies = spectrum.values.map((energy) => energy + logPartition);
    const curvature = curvatureOf(spectrum, energies, observables);
    for (const ridge of RIDGES) {
      const step = solvePositive(curvature, mismatch, ridge);
      if (!step?.every(Number.isFinite)) continue;
      if (dot(step, mismatch) < Math.max(tolerance, TOLERANCE)) return null;
      for (let size = 1; size > 1e-4; size /= 3) {
        // A coupling must not be negative. On a chain its sign leaves the spectrum as it is.
        const moved = terms.map((term, a) => (a < q.length ? term + size * step[a] : Math.abs(term + size * step[a])));
        const next = gibbsState(moved, observables, q.length);
        if (ceiling(next) < ceiling(state)) return next;
      }
    }
    return null;
  };

  const isPure =
    aim.length === q.length - 1 && aim.every((edges) => edges.every(({ cosine }) => cosine === LARGEST_COSINE));
  let state = gibbsState(startingTerms(q, aim, isSmall && isPure), observables, q.length);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const next = descend(state);
    if (!next) break;
    state = next;
  }
  return state;
}

/** `bestHamiltonian` with a memory, since the blocks of an even state are all alike. */
export function hamiltonianSolver(): (q: number[], couplings: Couplings) => GibbsState {
  const solved = new Map<string, GibbsState>();
  return (q, couplings) => {
    const key = JSON.stringify([q, couplings]);
    if (!solved.has(key)) solved.set(key, bestHamiltonian(q, couplings));
    return solved.get(key) as GibbsState;
  };
}
