import { clamp, sum } from '../numeric/arrays.js';
import { linkCosines, type PartialState, populations } from '../state/state.js';
import { bestHamiltonian, entropyCeiling, type Hamiltonian } from './gibbs.js';
import { ROUNDING_MARGIN } from './margin.js';
import { minEntropy } from './min-entropy.js';

/** The largest dimension solved as a whole. Newton's steps cost d⁴. */
export const EXACT_ENTROPY_DIMENSION = 64;

/** The most bins solved together. Blocks shrink as d grows, to keep the time within seconds. */
function blockSize(d: number): number {
  return d <= EXACT_ENTROPY_DIMENSION ? d : Math.ceil(d / Math.ceil(d / (d <= 256 ? 24 : 16)));
}

/** Dual solutions for stretches of bins. They prove a bound for any state, and a tight one for their own. */
export type EntropyWitness = { start: number; end: number; hamiltonian: Hamiltonian }[];

/** Bins `start` to `end` − 1 as a state of their own: its weight t, diagonal q = p/t and link cosines. */
function stretch(p: number[], cosines: number[], start: number, end: number): [number, number[], number[]] {
  const weight = sum(p.slice(start, end));
  const links = cosines.slice(start, end - 1).map((cosine) => clamp(cosine, 0, 1));
  return [weight, p.slice(start, end).map((population) => population / weight), links];
}

/** Cuts the bins where a link has no coherence, which loses nothing, and into short blocks when d is large. */
export function entropyWitness(state: PartialState): EntropyWitness {
  const p = populations(state);
  const cosines = linkCosines(state);
  const longest = blockSize(p.length);
  const witness: EntropyWitness = [];
  for (let start = 0, end = 1; end <= p.length; end++) {
    if (end < p.length && end - start < longest && cosines[end - 1] > 1e-9) continue;
    if (end - start > 1) {
      const [, q, links] = stretch(p, cosines, start, end);
      witness.push({ start, end, hamiltonian: bestHamiltonian(q, links) });
    }
    start = end;
  }
  return witness;
}

/** The bound on S(A|E) that a witness proves for a state. */
export function witnessedEntropy(state: PartialState, witness: EntropyWitness): number {
  const p = populations(state);
  const cosines = linkCosines(state);
  const nats = witness.map(({ start, end, hamiltonian }) => {
    const [weight, q, links] = stretch(p, cosines, start, end);
    if (weight === 0) return 0;
    const shannon = -sum(q.map((share) => (share > 0 ? share * Math.log(share) : 0)));
    return weight * Math.max(0, shannon - entropyCeiling(hamiltonian, q, links));
  });
  return Math.max(sum(nats) / Math.LN2 - ROUNDING_MARGIN, minEntropy(state));
}

/**
 * A lower bound on S(A|E), in bits, for the Devetak–Winter rate:
 * S(A|E) ≥ t·[H(q) − max S(σ/t)], with t = Σp and q = p/t. It is never below the min-entropy.
 */
export function vonNeumannEntropy(state: PartialState): number {
  return witnessedEntropy(state, entropyWitness(state));
}
