import { matrix, sum } from '../numeric/arrays.js';
import { inverseDiagonal } from '../numeric/cholesky.js';
import { minimize, withGradient } from '../numeric/minimize.js';
import type { PartialState } from '../state/state.js';
import { type Block, type BlockState, blockReader, longBlocks } from './blocks.js';

// Eve's chance on a block is at most Tr Wσ for any W whose inverse has no diagonal entry above 1, since then W ⪰ |k⟩⟨k|
// for every k. With Λ_n the Laplacian of the links of delay n, and M = 1 + Σ y_n Λ_n, W = DMD is one for D² = diag M⁻¹.

interface Operator {
  strengths: number[];
  /** The diagonal of D. */
  scales: number[];
}

/** A W for each block. It proves a bound for any state. */
export type GuessWitness = (Block & Operator)[];

/** Rounding errors grow with the couplings, which stay below e to this power. */
const STRONGEST = 14;

function operatorFor({ q, couplings }: BlockState, logarithms: number[]): Operator {
  const strengths = logarithms.map((logarithm) => Math.exp(Math.min(STRONGEST, logarithm)));
  const entries = matrix(q.length, (i, j) => Number(i === j));
  couplings.forEach((edges, delay) => {
    for (const { from, to } of edges) {
      entries[from][from] += strengths[delay];
      entries[to][to] += strengths[delay];
      entries[from][to] = entries[to][from] = -strengths[delay];
    }
  });
  return { strengths, scales: inverseDiagonal(entries).map((entry) => Math.sqrt(entry * (1 + 1e-8))) };
}

function chance({ q, couplings }: BlockState, { strengths, scales }: Operator): number {
  const lengths = q.map((share, k) => scales[k] * Math.sqrt(share));
  const stretched = couplings.map((edges) =>
    sum(
      edges.map(
        ({ from, to, cosine }) => lengths[from] ** 2 + lengths[to] ** 2 - 2 * cosine * lengths[from] * lengths[to],
      ),
    ),
  );
  return sum(lengths.map((length) => length ** 2)) + sum(stretched.map((trace, delay) => strengths[delay] * trace));
}

export function guessWitness(state: PartialState): GuessWitness {
  const read = blockReader(state);
  return longBlocks(state).map((block) => {
    const own = read(block);
    const bound = (logarithms: number[]): number => Math.log(chance(own, operatorFor(own, logarithms)));
    const start = own.couplings.map(() => 2);
    return { ...block, ...operatorFor(own, minimize(withGradient(bound), start, 1e-5, 30)) };
  });
}

/** An upper bound on Eve's chance of guessing Alice's bin. She is given the block, and every bin outside the blocks. */
export function witnessedGuess(state: PartialState, witness: GuessWitness): number {
  const read = blockReader(state);
  const hidden = witness.map((block) => {
    const own = read(block);
    return own.weight > 0 ? own.weight * Math.max(0, 1 - chance(own, block)) : 0;
  });
  return 1 - sum(hidden);
}
