import { clamp, dot, range, sum } from '../numeric/arrays.js';
import { maximizeOnLogScale } from '../numeric/search.js';
import { type PartialState, stateWith } from '../state/state.js';
import { blockReader, longBlocks } from './blocks.js';
import { densityOf, hamiltonianSolver } from './gibbs.js';
import { ROUNDING_MARGIN } from './margin.js';
import { linkDegrees, type Roughness } from './roughness.js';
import type { ShareLimits } from './shares.js';

/** Populations that scatter this many times more than chance would are worth a witness of their own. */
const UNEVEN = 1.5;

/** Links with these populations that are as rough as the limits allow, and all equally so. */
function designState(p: number[], roughness: Roughness[]): PartialState {
  const links = roughness.map(({ lag, limit }) => {
    const starts = range(p.length - lag);
    const cosine =
      (dot(linkDegrees(p.length, lag), p) - limit) / (2 * sum(starts.map((j) => Math.sqrt(p[j] * p[j + lag]))));
    return { lag, cosines: starts.map(() => clamp(cosine, 0, 1 - 1e-9)) };
  });
  return stateWith(p, links);
}

/**
 * For any Hamiltonian H with Gibbs state ρ, Lieb's concavity gives the linear bound, in nats,
 * S(A|E) ≥ −Tr σH − Σp_k·(ln Z + ln ρ_kk). Here H = diag h − Σy·(links), so Tr σH needs only the roughness of each delay.
 */
function witnessed(design: number[], shares: ShareLimits, roughness: Roughness[]): number {
  const state = designState(design, roughness);
  const [read, solve] = [blockReader(state), hamiltonianSolver()];
  const [scores, strongest] = [design.map(() => 0), roughness.map(() => 0)];
  for (const block of longBlocks(state)) {
    const { q, couplings } = read(block);
    const solution = solve(q, couplings);
    const [{ terms, logPartition }, density] = [solution, densityOf(solution)];
    block.bins.forEach((bin, i) => {
      scores[bin] = -terms[i] - logPartition - Math.log(density[i][i] + 1e-15) - 1e-14 * sum(terms.map(Math.abs));
    });
    couplings.forEach((edges, set) => {
      const [[{ delay }], y] = [block.links[set], terms[q.length + set]];
      strongest[delay] = Math.max(strongest[delay], y);
      for (const { from, to } of edges) for (const end of [from, to]) scores[block.bins[end]] += y;
    });
  }
  return (shares.least(scores) - sum(strongest.map((y, delay) => (y > 0 ? y * roughness[delay].limit : 0)))) / Math.LN2;
}

/** A lower bound on S(A|E) in bits, from the better of a witness for even populations and one for those that were counted. */
export function pooledEntropy(shares: ShareLimits, roughness: Roughness[], coincidences: number): number {
  const { counted } = shares;
  const even = counted.map(() => sum(counted) / counted.length);
  const scatter = (coincidences * sum(counted.map((p, k) => (p - even[k]) ** 2))) / sum(even);
  const designs = scatter > UNEVEN ? [even, counted] : [even];
  return Math.max(0, ...designs.map((design) => witnessed(design, shares, roughness) - ROUNDING_MARGIN || 0));
}

/**
 * Eve's chance is at most Tr Wσ for any W whose inverse has no diagonal entry above 1. The matrix r^|j − k| has such a
 * tridiagonal inverse, with y = r/(1 − r²) on each link.
 */
export function pooledGuess(shares: ShareLimits, { limit }: Roughness): number {
  const degrees = linkDegrees(shares.counted.length);
  const hiddenAt = (gap: number, mean: (scores: number[]) => number): number => {
    const r = 1 / (1 + gap);
    return mean(degrees.map((degree) => (degree * r) / (1 + r))) - (limit * (1 + gap)) / (gap * (2 + gap));
  };
  const { gap } = maximizeOnLogScale(
    (own) => ({ gap: own, score: hiddenAt(own, (scores) => dot(scores, shares.counted)) }),
    1e-6,
    1e3,
  ).trial;
  return Math.min(1, 1 - hiddenAt(gap, shares.least));
}
