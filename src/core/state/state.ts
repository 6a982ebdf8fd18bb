import { diagonalOf, type Matrix, matrix } from '../numeric/arrays.js';

export type Normalization = 'basis' | 'visibility';

/** What the measurements tell about the density matrix ρ. */
export interface PartialState {
  /** `diagonal[j][k]` = ⟨jk|ρ|jk⟩. */
  diagonal: Matrix;
  /** `coherences[k − 1]` = L_k ≤ Re⟨k−1,k−1|ρ|k,k⟩, for the links k = 1 … d−1, before clamping. */
  coherences: number[];
  /** What interferometers with longer delays add. */
  longLinks?: LongLinks[];
}

/** `coherences[j]` ≤ Re⟨jj|ρ|kk⟩ for k = j + `lag`. */
export interface LongLinks {
  lag: number;
  coherences: number[];
}

/** Two bins that an interferometer joins, and the least that the cosine of their angle can be. */
export interface Edge {
  from: number;
  to: number;
  cosine: number;
}

export interface BoundedState extends PartialState {
  normalization: Normalization;
}

/** p_k = ⟨kk|ρ|kk⟩. */
export function populations({ diagonal }: PartialState): number[] {
  return diagonalOf(diagonal);
}

function cosineOf(coherence: number, first: number, second: number): number {
  const limit = Math.sqrt(first * second);
  return limit > 0 ? coherence / limit : 0;
}

/** The links of each delay, from lag 1 on. Their cosines are not clamped, and are 0 beside an empty bin. */
export function edgesByLag(state: PartialState): Edge[][] {
  const p = populations(state);
  return [{ lag: 1, coherences: state.coherences }, ...(state.longLinks ?? [])].map(({ lag, coherences }) =>
    coherences.map((coherence, from) => ({
      from,
      to: from + lag,
      cosine: cosineOf(coherence, p[from], p[from + lag]),
    })),
  );
}

/** cos α_k = L_k / √(p_{k−1}p_k) for each link between neighbours. */
export function linkCosines({ diagonal, coherences }: PartialState): number[] {
  return coherences.map((coherence, k) => cosineOf(coherence, diagonal[k][k], diagonal[k + 1][k + 1]));
}

export function hasLongLinks({ longLinks = [] }: PartialState): boolean {
  return longLinks.length > 0;
}

/** The least cosines of the links of one delay. */
export interface Cosines {
  lag: number;
  cosines: number[];
}

/** A state with these populations and link cosines. `errors` is the weight of all cells off the diagonal. */
export function stateWith(p: number[], links: Cosines[], errors = 0): PartialState {
  const d = p.length;
  const all = links.map(({ lag, cosines }) => ({
    lag,
    coherences: cosines.map((cosine, j) => cosine * Math.sqrt(p[j] * p[j + lag])),
  }));
  return {
    diagonal: matrix(d, (j, k) => (j === k ? p[k] : errors / d / (d - 1))),
    coherences: all[0].coherences,
    ...(all.length > 1 && { longLinks: all.slice(1) }),
  };
}
