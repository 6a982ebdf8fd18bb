import type { Framing } from './framing.js';

/** M, the largest difference of bins that a Franson bench's bounds need: a whole frame, and three times the delay. */
export function farthestOverlap({ dimension, lag = 1 }: Pick<Framing, 'dimension' | 'lag'>): number {
  return Math.max(dimension, 3 * lag);
}

/** T_m, from a list that runs from −M to M. */
export function overlapAt(overlaps: number[], m: number): number {
  return overlaps[(overlaps.length - 1) / 2 + m];
}
