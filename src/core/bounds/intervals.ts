import { betaLogOdds } from '../numeric/beta.js';

// Clopper and Pearson's limits. Each is wrong with a chance of at most its `risk`.

/** Above this many counts on each side, Hoeffding's inequality is nearly as tight as the exact limit, and instant. */
const MANY = 1e9;

/** The least that the odds of a hit can be. A limit near 0 or 1 keeps its digits in this form. */
function leastOdds(hits: number, misses: number, risk: number): number {
  if (!(hits > 0)) return 0;
  const margin = Math.sqrt((-Math.log(risk) * (hits + misses)) / 2);
  if (Math.min(hits, misses) > MANY) return Math.max(0, hits - margin) / (misses + margin);
  return Math.min(Math.exp(betaLogOdds(risk, hits, misses + 1)), hits / misses) || 0;
}

/** The least that a probability can be. */
export function lowerLimit(hits: number, trials: number, risk: number): number {
  return 1 / (1 + 1 / leastOdds(hits, Math.max(0, trials - hits), risk));
}

/** The most that it can be. */
export function upperLimit(hits: number, trials: number, risk: number): number {
  return 1 / (1 + leastOdds(trials - hits, Math.max(0, hits), risk));
}

/** The most that the ratio of two Poisson means can be. */
export function oddsLimit(count: number, against: number, risk: number): number {
  return 1 / leastOdds(against, count, risk);
}
