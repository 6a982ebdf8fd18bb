import { clamp, range, sum } from '../numeric/arrays.js';
import { anglesBetween, cumulativeAngles } from '../state/completion.js';
import { hasLongLinks, type PartialState, populations } from '../state/state.js';

/** What is left of a sum of cosines that should be 0. */
const ROUND_OFF = 1e-14;

/**
 * Σ_j √p_j·cos(min(π, |A_j − t|)): the least projection of the summed Gram vectors on the direction t. A state holds no
 * angle for a bin that may be empty, so that one counts as opposed.
 */
function projection(angles: number[], t: number, low: number[], high: number[]): number {
  let total = 0;
  for (let j = 0; j < angles.length; j++) {
    const distance = Math.abs(angles[j] - t);
    const cosine = distance < Math.PI && low[j] > 0 ? Math.cos(distance) : -1;
    total += cosine * (cosine > 0 ? low[j] : high[j]);
  }
  return total;
}

/** The t with the largest projection. Between the breakpoints A_j ± π that is one sinusoid plus a constant. */
function bestDirection(angles: number[], amplitudes: number[]): number {
  const end = angles[angles.length - 1];
  // The bins from `first` to before `next` lie within π of t. They add up to (x, y), and all others are opposed.
  let first = 0;
  let next = 0;
  let x = 0;
  let y = 0;
  let opposed = sum(amplitudes);
  const count = (j: number, sign: number): void => {
    x += sign * amplitudes[j] * Math.cos(angles[j]);
    y += sign * amplitudes[j] * Math.sin(angles[j]);
    opposed -= sign * amplitudes[j];
  };
  let best = { t: 0, value: Number.NEGATIVE_INFINITY };
  for (let from = 0; from < end; ) {
    while (next < angles.length && angles[next] - Math.PI <= from) count(next++, 1);
    while (angles[first] + Math.PI <= from) count(first++, -1);
    const to = Math.min(end, angles[first] + Math.PI, next < angles.length ? angles[next] - Math.PI : end);
    const phase = Math.atan2(y, x);
    const t = clamp(phase + 2 * Math.PI * Math.round(((from + to) / 2 - phase) / (2 * Math.PI)), from, to);
    const value = x * Math.cos(t) + y * Math.sin(t) - opposed;
    if (value > best.value) best = { t, value };
    from = to;
  }
  return best.t;
}

/** ‖Σv‖² for the Gram vectors, from the angles over all delays: pair by pair, or projected on the best of them. */
function squaredLengthByPaths(state: PartialState, low: number[], high: number[]): number {
  const between = anglesBetween(state, -1);
  const bins = range(low.length);
  let [pairwise, projected] = [0, 0];
  for (const j of bins) {
    const angles = bins.map((k) => between(j, k));
    projected = Math.max(projected, projection(angles, 0, low, high));
    pairwise += projection(
      angles,
      0,
      low.map((amplitude) => amplitude * low[j]),
      high.map((amplitude) => amplitude * high[j]),
    );
  }
  return Math.max(pairwise, projected ** 2);
}

/** The fidelity bound where each population is only known to lie between the state's and `highest`. */
export function fidelityWithin(state: PartialState, highest: number[]): number {
  const angles = cumulativeAngles(state, -1);
  const [low, high] = [populations(state).map(Math.sqrt), highest.map(Math.sqrt)];
  const length = projection(angles, bestDirection(angles, low), low, high);
  const byPaths = hasLongLinks(state) ? squaredLengthByPaths(state, low, high) : 0;
  const bound = Math.max(Math.max(0, length) ** 2, byPaths) / angles.length;
  return bound < ROUND_OFF ? 0 : Math.min(1, bound);
}

/**
 * A lower bound on the fidelity with Σ|kk⟩/√d. For one delay it is the optimum of the SDP of Bergmayr-Mann, Murta and Huber:
 * F = (1/d)·max(0, max_t Σ_j √p_j·cos(min(π, |A_j − t|)))².
 */
export function fidelity(state: PartialState): number {
  return fidelityWithin(state, populations(state));
}
