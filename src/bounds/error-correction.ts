import type { PartialState } from '../state/state.js';

/** H(A|B) = −Σ c_ab·log₂(c_ab / c_b): the bits per coincidence that error correction reveals. */
export function errorCorrection({ diagonal }: PartialState): number {
  const bob = new Float64Array(diagonal.length);
  for (const row of diagonal) for (let b = 0; b < row.length; b++) bob[b] += row[b];
  let entropy = 0;
  for (const row of diagonal) {
    for (let b = 0; b < row.length; b++) if (row[b] > 0) entropy -= row[b] * Math.log2(row[b] / bob[b]);
  }
  return entropy;
}
