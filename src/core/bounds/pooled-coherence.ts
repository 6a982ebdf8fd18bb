import { clamp, dot, matrix, range, sum } from '../numeric/arrays.js';
import { eigenvalues } from '../numeric/eigen.js';
import { linkDegrees, type Roughness } from './roughness.js';
import type { ShareLimits } from './shares.js';

/** Above this dimension the fidelity's witness is a closed form. */
const LARGEST_SOLVED = 128;
/** The search for the worst turns ends after so many rounds, or once no angle moves further. */
const [MOST_ROUNDS, SETTLED] = [60, 1e-12];

/**
 * The turns from bin to bin that shorten Σ√p·e^{iA} most for their roughness, and the price y of roughness there. Each
 * link turns with the torque of the bins before it.
 */
function worstTurns(amplitudes: number[], limit: number): { angles: number[]; price: number } {
  const d = amplitudes.length;
  const products = range(d - 1).map((k) => amplitudes[k] * amplitudes[k + 1]);
  const spare = Math.max(1e-3 * limit, limit - sum(products.map((_, k) => (amplitudes[k] - amplitudes[k + 1]) ** 2)));
  const weighed = (values: number[], cost: (value: number) => number): number => dot(products, values.map(cost));
  let [angles, price] = [range(d).map((k) => (k - (d - 1) / 2) / d), 0];
  for (let round = 0, isSettled = false; round < MOST_ROUNDS && !isSettled; round++) {
    const [x, y] = [Math.cos, Math.sin].map((part) => dot(amplitudes, angles.map(part)));
    let torque = 0;
    const pulls = products.map((product, k) => {
      torque += amplitudes[k] * Math.sin(Math.atan2(y, x) - angles[k]);
      return torque / product;
    });
    const turnsAt = (scale: number): number[] => pulls.map((pull) => Math.asin(clamp(scale * pull, -1, 1)));
    let scale = Math.sqrt(spare / weighed(pulls, (pull) => pull * pull));
    for (let fix = 0; fix < 4; fix++)
      scale *= Math.sqrt(spare / weighed(turnsAt(scale), (turn) => 4 * Math.sin(turn / 2) ** 2));
    const turned = [0];
    for (const turn of turnsAt(scale)) turned.push(turned[turned.length - 1] + turn);
    isSettled = turned.every((angle, k) => Math.abs(angle - angles[k]) < SETTLED);
    angles = turned;
    price = Math.hypot(x, y) / (d * scale);
  }
  return { angles, price };
}

/** F ≥ Σg_k·p_k − y·Tr Λσ wherever |Φ⟩⟨Φ| + yΛ − diag g is positive. The worst turns suggest g, and an eigenvalue makes it so. */
export function pooledFidelity(shares: ShareLimits, { limit }: Roughness): number {
  const d = shares.counted.length;
  const gap = 4 * Math.sin(Math.PI / d / 2) ** 2;
  const plain = shares.least(range(d).fill(1)) - limit / gap;
  // A roughness that lets the phase turn full circle leaves no fidelity.
  if (d > LARGEST_SOLVED || limit > 4 * gap) return Math.max(0, plain);
  const amplitudes = shares.counted.map((p) => Math.sqrt(p + 1e-9));
  const { angles, price } = worstTurns(amplitudes, limit);
  const degrees = linkDegrees(d);
  const operator = matrix(d, (j, k) => 1 / d + price * (j === k ? degrees[j] : -Number(Math.abs(j - k) === 1)));
  const scores = operator.map(
    (row, j) =>
      dot(
        row,
        amplitudes.map((size, k) => size * Math.cos(angles[j] - angles[k])),
      ) / amplitudes[j],
  );
  if (!scores.every(Number.isFinite)) return Math.max(0, plain);
  const values = eigenvalues(matrix(d, (j, k) => operator[j][k] - (j === k ? scores[j] : 0)));
  const shift = values[0] - 1e-13 * Math.abs(values[d - 1]);
  return clamp(Math.max(plain, shares.least(scores.map((score) => score + shift)) - price * limit), 0, 1);
}

/** The least that Σ|σ_jk| can be over the band k − j = n. Two bins are joined by n links, each of which serves few such pairs. */
export function pooledBand(shares: ShareLimits, { limit }: Roughness, n: number): number {
  const d = shares.counted.length;
  const cost = n * Math.min(n, d - n) * limit;
  return cost < 2 ? Math.max(0, (shares.least(linkDegrees(d, n)) - cost) / 2) : 0;
}
