import { range, sum } from '../numeric/arrays.js';
import { completion } from '../state/completion.js';
import { hasLongLinks, type PartialState } from '../state/state.js';
import { ROUNDING_MARGIN } from './margin.js';

/** EoF ≥ −log₂(1 − B²/2), with B = 2·Σ_C t_jk / √|C| for any set C of pairs j < k. */
export function eofFromPairs(termSum: number, pairs: number): number {
  const b = (2 * termSum) / Math.sqrt(pairs) - ROUNDING_MARGIN;
  return b > 0 ? -Math.log2(1 - (b * b) / 2) : 0;
}

/**
 * A lower bound on the entanglement of formation, in bits (Huber and de Vicente 2013, as used by Bergmayr-Mann et al.).
 * Each pair contributes t_jk = |σ_jk| − √(c_jk·c_kj). Of all sets C of one size the largest terms are best, so the
 * best prefix of the sorted terms is the exact maximum.
 */
export function entanglementOfFormation(state: PartialState): number {
  const c = state.diagonal;
  const coherence = completion(state);
  const terms: number[] = [];
  for (let j = 0; j < c.length; j++) {
    for (let k = j + 1; k < c.length; k++) {
      const bound = coherence(j, k);
      if (bound === 0 && !hasLongLinks(state)) break;
      const term = bound - Math.sqrt(c[j][k] * c[k][j]);
      if (term > 0) terms.push(term);
    }
  }
  const ascending = new Float64Array(terms).sort();
  let total = 0;
  let best = { total: 0, pairs: 1 };
  for (let pairs = 1; pairs <= terms.length; pairs++) {
    total += ascending[terms.length - pairs];
    if (total * total * best.pairs > best.total * best.total * pairs) best = { total, pairs };
  }
  return eofFromPairs(best.total, best.pairs);
}

/** For each band k − j = n from 1 on, the least that Σ|σ_jk| can be. */
export function bandGains(state: PartialState): number[] {
  const d = state.diagonal.length;
  const coherence = completion(state);
  const gains = range(d - 1).fill(0);
  for (let n = 1; n < d && (n === 1 || gains[n - 2] > 0 || hasLongLinks(state)); n++)
    gains[n - 1] = sum(range(d - n).map((j) => coherence(j, j + n)));
  return gains;
}

/** The same bound over whole bands, the most coherent first. `cost` is the most that Σ√(c_jk·c_kj) is on one. */
export function eofByBands(gains: number[], cost: (n: number) => number, sharedCost = 0): number {
  const bands = gains
    .map((gain, i) => ({ n: i + 1, gain, size: gains.length - i }))
    .filter(({ gain }) => gain > 0)
    .sort((a, b) => b.gain / b.size - a.gain / a.size);
  let [termSum, pairs, best] = [-sharedCost, 0, 0];
  for (const { n, gain, size } of bands) {
    termSum += gain - cost(n);
    pairs += size;
    best = Math.max(best, eofFromPairs(termSum, pairs));
  }
  return best;
}
