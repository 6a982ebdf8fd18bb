import { mixedSlots } from '../clicks/slots.js';
import { dot, type Matrix } from '../numeric/arrays.js';
import type { CountLimits } from '../numeric/poisson.js';

// The angle of a pulsed qubit pair, from the counts n of its slots. Write s, l and s′, l′ for the weights of the short
// and long arms on the way to a pair of outputs, and v_jk for the Gram vectors of ρ. At the dark fringe,
//   n₁₁ = ‖√(ll′)·v₀₀ − √(ss′)·v₁₁ + √(ls′)·v₀₁ − √(sl′)·v₁₀‖²,
// and the first two terms alone give at least 2√(n₀₀n₂₂)·(1 − cos α), whatever the weights are.

/** How many limits the bound takes on the counts. */
export const SLOT_LIMITS = 7;

/** λ = ls′/sl′. */
function armRatio(n: Matrix): number {
  return Math.sqrt(((n[1][0] + 1) * (n[2][1] + 1)) / ((n[0][1] + 1) * (n[1][2] + 1)));
}

/**
 * The most that 1 − cos α can be, from one or both dark pairs of outputs. The errors v₀₁ and v₁₀ have opposite signs
 * in the two pairs, so they cancel as far as the pairs are alike. With one pair they are charged in full.
 */
export function slotLoss(dark: Matrix[], { low, high }: CountLimits): number {
  const scales = dark.map((n) => Math.min(Math.sqrt(low(n[0][0]) * low(n[2][2])), mixedSlots(n)));
  const least = Math.min(...scales);
  if (!(least > 0)) return Number.POSITIVE_INFINITY;
  /** The root of the mean of a count over the pairs, each on its own scale. */
  const length = (counts: number[], weights = counts.map(() => 1)): number => {
    const relative = weights.map((weight, i) => weight / scales[i]);
    const heaviest = Math.max(...relative);
    return Math.sqrt((heaviest * high(dot(counts, relative) / heaviest)) / dark.length);
  };
  const ratios = dark.map(armRatio);
  const errorTerm = (row: number, sign: number): number => {
    const [first, second = 0] = ratios.map((ratio) => ratio ** (sign / 4));
    const counts = dark.map((n) => n[row][2 - row]);
    return (
      (Math.abs(first - second) / dark.length) *
      length(
        counts,
        ratios.map((ratio) => ratio ** (sign / 2)),
      )
    );
  };
  return (length(dark.map((n) => n[1][1])) + errorTerm(0, 1) + errorTerm(2, -1)) ** 2 / 2;
}

/**
 * At most 1: how much less even the source's two bins are than they look. Uneven arms can level the outer slots, but
 * cancel in the mixed ones.
 */
export function hiddenUnevenness(n: Matrix): number {
  const evenness = (a: number, b: number): number => (2 * Math.sqrt(a * b)) / (a + b);
  const source = evenness(Math.sqrt(n[0][1] * n[1][0]), Math.sqrt(n[1][2] * n[2][1]));
  return Math.min(1, source / evenness(n[0][0], n[2][2])) || 0;
}
