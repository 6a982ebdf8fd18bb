import { type Line, lineAt, movedTo } from '../../../core/correlate/line.js';
import { fitPolynomial, type Polynomial } from '../../../core/numeric/polynomial.js';
import { type Lock, noiseOf } from './lock.js';

/** How many knots a polynomial is fitted to: the first of these that it explains. */
export const WINDOWS = [64, 32, 16, 8, 6, 4];
/** A polynomial explains knots that miss it by less than this many times their noise. */
const MISFIT = 1.4;

/** The polynomial through some consecutive knots, if one of at most this degree explains them. */
export function fitKnots(knots: Lock[], degree: number): Polynomial | null {
  const series = {
    times: knots.map(({ time }) => time),
    values: knots.map(({ offset }) => offset),
    weights: knots.map((knot) => 1 / noiseOf(knot) ** 2),
  };
  const fit = fitPolynomial(series, { least: 1, most: Math.min(degree, knots.length - 2), variance: 1 });
  return fit.misfit < MISFIT ? fit : null;
}

/** The standard error of a knot's own slope. */
const slopeNoise = (knot: Lock): number => (Math.sqrt(12) * noiseOf(knot)) / knot.span;

/** Whether a polynomial runs along a knot, and does not just cross it, as it can the first one after a gap. */
export function runsAlong(fit: Polynomial, knot: Lock): boolean {
  return Math.abs(fit.at(knot.time, 1) - knot.slope) < 5 * slopeNoise(knot);
}

/** Where a line is expected beyond its last knot. */
export interface Heading {
  lineAt(time: number): Line;
  /** The standard error of its offset. */
  errorAt(time: number): number;
}

/** Straight on from one lock, with the bend that it has. */
export function headingOf(lock: Lock): Heading {
  return {
    lineAt: (time) => movedTo(lock, time),
    errorAt: (time) => Math.hypot(noiseOf(lock), slopeNoise(lock) * (time - lock.time)),
  };
}

/**
 * The heading after some knots, from as many of the last as one quartic explains, and at most `most`. It also gives
 * how many those were. After a jump of the clock, or on one that is rough, there is only the last to go by.
 */
export function headingAfter(knots: Lock[], most: number): [Heading, used: number] {
  const last = knots[knots.length - 1];
  for (const count of WINDOWS) {
    if (count > Math.min(most, knots.length)) continue;
    const fit = fitKnots(knots.slice(-count), 4);
    if (fit && runsAlong(fit, last)) return [{ lineAt: (time) => lineAt(fit.at, time), errorAt: fit.errorAt }, count];
  }
  return [headingOf(last), 2];
}
