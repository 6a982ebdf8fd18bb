import { clamp } from '../numeric/arrays.js';
import { edgesByLag, hasLongLinks, linkCosines, type PartialState, populations } from './state.js';

/**
 * The block σ_jk = ⟨jj|ρ|kk⟩ is a Gram matrix of vectors of length √p_k, whose neighbours are at most α_k apart.
 * This gives A_k = α_1 + … + α_k, so that vectors j and k are at most |A_j − A_k| apart.
 *
 * A figure that ignores local phases may treat a negative coherence as 0, so that α ≤ π/2.
 * The fidelity may not, and passes a `leastCosine` of −1.
 */
export function cumulativeAngles(state: PartialState, leastCosine: 0 | -1 = 0): number[] {
  const angles = [0];
  linkCosines(state).forEach((cosine, k) => {
    angles.push(angles[k] + Math.acos(clamp(cosine, leastCosine, 1)));
  });
  return angles;
}

/** The most that the angle between two bins can be: their shortest path over the links of all delays. */
export function anglesBetween(state: PartialState, leastCosine: 0 | -1 = 0): (j: number, k: number) => number {
  const chain = cumulativeAngles(state, leastCosine);
  if (!hasLongLinks(state)) return (j, k) => Math.abs(chain[j] - chain[k]);
  const edges = edgesByLag(state)
    .flat()
    .map(({ from, to, cosine }) => ({ from, to, angle: Math.acos(clamp(cosine, leastCosine, 1)) }))
    .sort((a, b) => a.from - b.from);
  const thereAndBack = [...edges, ...edges.toReversed().map(({ from, to, angle }) => ({ from: to, to: from, angle }))];
  const rows = chain.map((start) => {
    const row = chain.map((angle) => Math.abs(angle - start));
    for (let hasShrunk = true; hasShrunk; ) {
      hasShrunk = false;
      for (const { from, to, angle } of thereAndBack) {
        if (row[from] + angle > row[to] - 1e-12) continue;
        row[to] = row[from] + angle;
        hasShrunk = true;
      }
    }
    return row;
  });
  return (j, k) => rows[j][k];
}

/**
 * The sequential completion: a function giving |σ_jk| ≥ √(p_j p_k)·cos(their angle), or 0 beyond a right angle.
 * It is the closed form of the 3×3 SDPs of Bergmayr-Mann, Murta and Huber.
 */
export function completion(state: PartialState): (j: number, k: number) => number {
  const amplitudes = populations(state).map(Math.sqrt);
  const between = anglesBetween(state);
  return (j, k) => {
    const angle = between(j, k);
    return angle < Math.PI / 2 ? amplitudes[j] * amplitudes[k] * Math.cos(angle) : 0;
  };
}
