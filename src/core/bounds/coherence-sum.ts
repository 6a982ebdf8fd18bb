import { clamp, type Matrix, matrix, matrixSum, range, sum } from '../numeric/arrays.js';
import { spectrumOf, withEigenvalues } from '../numeric/eigen.js';
import { completion, cumulativeAngles } from '../state/completion.js';
import { linkCosines, type PartialState, populations } from '../state/state.js';

/** The largest dimension for which the SDP is solved. Each of its steps costs d³. */
export const EXACT_COHERENCE_DIMENSION = 64;
/** Steps × d³: a budget in arithmetic rather than in time, so that results do not depend on the machine. */
const WORK = 1e8;
const MAX_STEPS = 4000;
const TOLERANCE = 3e-4;
const RELAXATION = 1.7;
const BALANCE = 1.5;

/** A dual matrix S ⪰ 0. It proves a bound for any state, and a tight one for its own. Null if there is none. */
export type CoherenceWitness = Matrix | null;

/** The completion is the optimum while the whole chain turns by at most a right angle. */
export function completionIsExact(state: PartialState): boolean {
  return cumulativeAngles(state)[state.coherences.length] <= Math.PI / 2;
}

/** Σ|σ| ≥ Σ(|σ_jk| − S_jk·σ_jk) for S ⪰ 0, and the right side can be minimised entry by entry. */
function dualValue(dual: Matrix, amplitudes: number[], cosines: number[]): number {
  let total = 0;
  for (let j = 0; j < dual.length; j++) {
    total += amplitudes[j] ** 2 * (1 - dual[j][j]) - 1e-14 * dual.length * dual[j][j];
    for (let k = j + 1; k < dual.length; k++) {
      const slope = 1 - dual[j][k];
      const least = k === j + 1 ? Math.min(slope, slope * cosines[j]) : Math.min(0, 1 - Math.abs(dual[j][k]));
      total += 2 * amplitudes[j] * amplitudes[k] * least;
    }
  }
  return total;
}

function chain(state: PartialState): [amplitudes: number[], cosines: number[]] {
  return [populations(state).map(Math.sqrt), linkCosines(state).map((cosine) => clamp(cosine, 0, 1))];
}

function norm(rows: (number[] | Float64Array)[]): number {
  let squares = 0;
  for (const row of rows) for (let k = 0; k < row.length; k++) squares += row[k] ** 2;
  return Math.sqrt(squares);
}

/** N ⪰ 0 such that `symmetric` + N is the nearest positive matrix. */
function negativePart(symmetric: Matrix): Float64Array[] {
  const spectrum = spectrumOf(symmetric);
  return withEigenvalues(
    spectrum,
    spectrum.values.map((value) => Math.max(0, -value)),
  );
}

/**
 * Minimises Σ|σ_jk| over σ ⪰ 0 with the known diagonal and neighbours, by ADMM on the cosines σ_jk/√(p_j p_k):
 * clip the eigenvalues, then shrink entry by entry. What the clipping removes is a dual matrix at every step.
 */
export function coherenceWitness(state: PartialState): CoherenceWitness {
  const d = state.diagonal.length;
  if (d > EXACT_COHERENCE_DIMENSION || completionIsExact(state) || sum(populations(state)) === 0) return null;
  const [amplitudes, cosines] = chain(state);
  let penalty = (4 * sum(populations(state))) / d;
  const weights = matrix(d, (j, k) => amplitudes[j] * amplitudes[k]);
  const shrink = (value: number, j: number, k: number): number => {
    if (j === k) return 1;
    const threshold = weights[j][k] / penalty;
    if (Math.abs(j - k) === 1) return clamp(value - threshold, cosines[Math.min(j, k)], 1);
    return Math.sign(value) * clamp(Math.abs(value) - threshold, 0, 1);
  };

  let point = matrix(d, () => 0);
  const [feasible, reflected, residual] = range(3).map(() => matrix(d, () => 0));
  let best: { dual: CoherenceWitness; value: number } = { dual: null, value: 0 };
  for (let step = 1; step <= Math.min(MAX_STEPS, WORK / d ** 3); step++) {
    for (let j = 0; j < d; j++) {
      for (let k = 0; k < d; k++) {
        feasible[j][k] = shrink(point[j][k], j, k);
        reflected[j][k] = 2 * feasible[j][k] - point[j][k];
      }
    }
    const clipped = negativePart(reflected);
    for (let j = 0; j < d; j++) {
      for (let k = 0; k < d; k++) {
        residual[j][k] = feasible[j][k] - point[j][k] + clipped[j][k];
        point[j][k] += RELAXATION * residual[j][k];
      }
    }
    if (step % 10 !== 0) continue;

    const dual = matrix(d, (j, k) => (weights[j][k] > 0 ? (penalty * clipped[j][k]) / weights[j][k] : 0));
    const value = dualValue(dual, amplitudes, cosines);
    if (value > best.value) best = { dual, value };
    const primal = matrixSum(matrix(d, (j, k) => weights[j][k] * Math.abs(feasible[j][k])));
    if (Math.abs(primal - best.value) + penalty * norm(clipped) * norm(residual) < TOLERANCE) break;

    // ADMM is quickest when the primal and the scaled dual are of like size.
    const change = clamp((BALANCE * norm(clipped)) / norm(feasible), 0.7, 2);
    const primalPart = matrix(d, (j, k) => shrink(point[j][k], j, k));
    point = matrix(d, (j, k) => primalPart[j][k] + (point[j][k] - primalPart[j][k]) / change);
    penalty *= change;
  }
  return best.dual;
}

/** The bound on the coherence sum that a witness, or else the completion, proves for a state. */
export function witnessedCoherenceSum(state: PartialState, witness: CoherenceWitness): number {
  const coherence = completion(state);
  let completed = sum(populations(state));
  for (let j = 0; j < state.diagonal.length; j++) for (let k = 0; k < j; k++) completed += 2 * coherence(j, k);
  return witness ? Math.max(completed, dualValue(witness, ...chain(state))) : completed;
}

/** A lower bound on Σ_jk |⟨jj|ρ|kk⟩|, which is at most k for a state of Schmidt number k. */
export function coherenceSum(state: PartialState): number {
  return witnessedCoherenceSum(state, coherenceWitness(state));
}
