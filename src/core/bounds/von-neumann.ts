import { range, sum } from '../numeric/arrays.js';
import { hasLongLinks, linkCosines, type PartialState } from '../state/state.js';
import { type Block, blockReader, longBlocks, NO_COHERENCE } from './blocks.js';
import { entropyCeiling, type Hamiltonian, hamiltonianSolver } from './gibbs.js';
import { ROUNDING_MARGIN } from './margin.js';
import { minEntropy } from './min-entropy.js';

/** The largest dimension solved as a whole. Newton's steps cost d⁴. */
export const EXACT_ENTROPY_DIMENSION = 64;

/** The most bins solved together. Blocks shrink as d grows, to keep the time within seconds. */
function blockSize(d: number): number {
  return d <= EXACT_ENTROPY_DIMENSION ? d : Math.ceil(d / Math.ceil(d / (d <= 256 ? 24 : 16)));
}

type Proof = { block: Block; hamiltonian: Hamiltonian }[];

/** Dual solutions for blocks of bins. They prove a bound for any state, and a tight one for their own. */
export interface EntropyWitness {
  /** From neighbours alone, each link with a coupling of its own. */
  chain: Proof;
  /** From all delays, if there are several. */
  long: Proof;
}

/** Cuts the bins where a link has no coherence, which loses nothing, and into short blocks when d is large. */
function chainBlocks(state: PartialState): Block[] {
  const cosines = linkCosines(state);
  const d = cosines.length + 1;
  const blocks: Block[] = [];
  for (let start = 0, end = 1; end <= d; end++) {
    if (end < d && end - start < blockSize(d) && cosines[end - 1] > NO_COHERENCE) continue;
    const bins = range(end - start).map((i) => start + i);
    if (bins.length > 1) blocks.push({ bins, links: bins.slice(0, -1).map((from) => [{ delay: 0, from }]) });
    start = end;
  }
  return blocks;
}

/** Without `hasChain` it is quicker, and rests on the blocks of all delays alone. */
export function entropyWitness(state: PartialState, hasChain = true, solver = hamiltonianSolver()): EntropyWitness {
  const read = blockReader(state);
  const solve = (block: Block): Proof[0] => {
    const { q, couplings } = read(block);
    return { block, hamiltonian: solver(q, couplings) };
  };
  return {
    chain: hasChain ? chainBlocks(state).map(solve) : [],
    long: hasLongLinks(state) ? longBlocks(state).map(solve) : [],
  };
}

/** The bound on S(A|E) that a witness proves for a state. It is never below `least`, a bound that is known. */
export function witnessedEntropy(state: PartialState, { chain, long }: EntropyWitness, least: number): number {
  const read = blockReader(state);
  const nats = ({ block, hamiltonian }: Proof[0]): number => {
    const { weight, q, couplings } = read(block);
    if (weight === 0) return 0;
    const shannon = -sum(q.map((share) => (share > 0 ? share * Math.log(share) : 0)));
    return weight * Math.max(0, shannon - entropyCeiling(hamiltonian, q, couplings));
  };
  return Math.max(least, Math.max(sum(chain.map(nats)), sum(long.map(nats))) / Math.LN2 - ROUNDING_MARGIN);
}

/**
 * A lower bound on S(A|E), in bits, for the Devetak–Winter rate:
 * S(A|E) ≥ t·[H(q) − max S(σ/t)], with t = Σp and q = p/t. It is never below the min-entropy.
 */
export function vonNeumannEntropy(state: PartialState): number {
  return witnessedEntropy(state, entropyWitness(state), minEntropy(state));
}
