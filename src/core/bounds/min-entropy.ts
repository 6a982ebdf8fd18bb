import { sum } from '../numeric/arrays.js';
import { cumulativeAngles } from '../state/completion.js';
import { hasLongLinks, type PartialState, populations } from '../state/state.js';
import { type GuessWitness, guessWitness, witnessedGuess } from './long-guess.js';
import { ROUNDING_MARGIN } from './margin.js';

/**
 * Eve's chance from the links between neighbours: the optimal witness for the constraints of Kanitschar and
 * Huber (PRL 135, 010802). Put point k at radius p_k and polar angle 2A_k, and pull a string taut around the points
 * from the first to the last. Then p_guess = 1 − Σp + (p_0 + length + p_{d−1}) / 2.
 */
function alongChain(state: PartialState): number {
  const p = populations(state);
  const angles = cumulativeAngles(state);

  /** Whether the chord from i to k passes on or outside m. */
  const clears = (i: number, m: number, k: number): boolean => {
    const span = 2 * (angles[k] - angles[i]);
    if (span >= Math.PI) return false;
    if (span === 0) return p[m] <= Math.max(p[i], p[k]);
    const inner = p[i] * Math.sin(2 * (angles[m] - angles[i])) + p[k] * Math.sin(2 * (angles[k] - angles[m]));
    return p[i] * p[k] * Math.sin(span) >= p[m] * inner;
  };
  const chord = (i: number, k: number): number =>
    Math.sqrt((p[i] - p[k]) ** 2 + 4 * p[i] * p[k] * Math.sin(angles[k] - angles[i]) ** 2);

  const touched = [0];
  for (let k = 1; k < p.length; k++) {
    while (touched.length > 1 && clears(touched[touched.length - 2], touched[touched.length - 1], k)) touched.pop();
    touched.push(k);
  }
  const length = sum(touched.slice(1).map((k, n) => chord(touched[n], k)));
  return Math.min(1, 1 - sum(p) + (p[0] + length + p[p.length - 1]) / 2);
}

/** What longer delays prove about Eve's chance. It is empty without them. */
export function guessWitnessOf(state: PartialState): GuessWitness {
  return hasLongLinks(state) ? guessWitness(state) : [];
}

export function witnessedGuessingProbability(state: PartialState, witness: GuessWitness): number {
  return Math.min(alongChain(state), witness.length > 0 ? witnessedGuess(state, witness) : 1);
}

/** An upper bound on Eve's chance of guessing Alice's bin. */
export function guessingProbability(state: PartialState): number {
  return witnessedGuessingProbability(state, guessWitnessOf(state));
}

/** H_min(A|E) ≥ −log₂ p_guess, in bits. */
export function minEntropyAt(guess: number): number {
  return Math.max(0, -Math.log2(guess) - ROUNDING_MARGIN);
}

export function minEntropy(state: PartialState): number {
  return minEntropyAt(guessingProbability(state));
}
