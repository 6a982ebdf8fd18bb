import { clamp, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import type { BinRange } from './prominent.js';

/** A Gaussian's full width at half its height, in σ. */
export const FWHM = 2 * Math.sqrt(2 * Math.LN2);
/** Bins. A narrower weight would settle on one bin, whatever its neighbours hold. */
const NARROWEST = 0.6;
/** Standard deviations that a further stretch of a tail must have above the background. */
const TAIL = 3;

/** In units of bins, where bin i reaches from i to i + 1. */
export interface Gaussian {
  centre: number;
  sigma: number;
}

/** A peak, and the stretch that holds its counts. */
export type Shape = Gaussian & BinRange;

/**
 * The Gaussian that fits best by least squares. It is the one under whose weight the excess has its centre and half its
 * variance, so the background far away adds no noise.
 */
function bestGaussian(counts: Float64Array, background: number, guess: Gaussian, room: BinRange): Gaussian {
  let { centre, sigma } = guess;
  for (let pass = 0; pass < 30; pass++) {
    const width = Math.max(sigma, NARROWEST);
    const end = Math.min(room.to, centre + 5 * width);
    let [total, first, second] = [0, 0, 0];
    for (let i = Math.max(room.from, Math.floor(centre - 5 * width)); i < end; i++) {
      const away = i + 0.5 - centre;
      const excess = (counts[i] - background) * Math.exp(-0.5 * (away / width) ** 2);
      total += excess;
      first += excess * away;
      second += excess * away ** 2;
    }
    if (!(total > 0)) break;
    centre = clamp(centre + first / total, room.from, room.to);
    sigma = Math.min(Math.sqrt(2 * Math.max(0, second / total - (first / total) ** 2)), room.to - room.from);
  }
  return { centre, sigma };
}

/** The shape of the peak near a `guess`, which has `room` between its neighbours. */
export function shapeOf(counts: Float64Array, background: number, guess: Gaussian, room: BinRange): Shape {
  const { centre, sigma } = bestGaussian(counts, background, guess, room);
  const half = 3 * Math.max(sigma, 0.4);
  const step = Math.ceil(sigma + 0.01);
  const hasTail = (from: number): boolean =>
    from >= room.from &&
    from + step <= room.to &&
    significance(sum(counts.subarray(from, from + step)), background * step) > TAIL;
  let [from, to] = [Math.max(room.from, Math.round(centre - half)), Math.min(room.to, Math.round(centre + half))];
  while (hasTail(from - step)) from -= step;
  while (hasTail(to)) to += step;
  // The bins themselves spread a peak by a twelfth of a bin squared.
  return { from, to, centre, sigma: Math.sqrt(Math.max(sigma ** 2 - 1 / 12, 1 / 12)) };
}
