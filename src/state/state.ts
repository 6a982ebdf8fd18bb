import type { Matrix } from '../numeric/arrays.js';

export type Normalization = 'basis' | 'visibility';

/** What the measurements tell about the density matrix ρ. */
export interface PartialState {
  /** `diagonal[j][k]` = ⟨jk|ρ|jk⟩. */
  diagonal: Matrix;
  /** `coherences[k − 1]` = L_k ≤ Re⟨k−1,k−1|ρ|k,k⟩, for the links k = 1 … d−1, before clamping. */
  coherences: number[];
}

export interface BoundedState extends PartialState {
  normalization: Normalization;
}

/** p_k = ⟨kk|ρ|kk⟩. */
export function populations({ diagonal }: PartialState): number[] {
  return diagonal.map((row, k) => row[k]);
}

/** cos α_k = L_k / √(p_{k−1}p_k) for each link, not clamped; 0 beside an empty bin. */
export function linkCosines(state: PartialState): number[] {
  const p = populations(state);
  return state.coherences.map((coherence, k) => {
    const limit = Math.sqrt(p[k] * p[k + 1]);
    return limit > 0 ? coherence / limit : 0;
  });
}
