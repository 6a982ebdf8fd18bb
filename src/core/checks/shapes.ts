import { BARS_PER_BIN, barsAround, floorOf, lagOf } from '../clicks/peaks.js';
import { type Peak, peaksIn, positionError } from '../correlate/peaks.js';
import { sum } from '../numeric/arrays.js';
import type { PartyName } from '../parties.js';
import { SURE } from './check.js';

// The peaks in a run's histograms. Positions and widths are in bins.

/** A narrower peak is told apart from one that is a bin away. */
const SHARP = 0.2;

/** Whether a peak falls to the floor on both sides. Among few counts, any lump of a broad peak looks narrow. */
function isSharp(bars: number[], { position, width }: Peak): boolean {
  const size = Math.max(5 * width, 3 / BARS_PER_BIN);
  const [inner, outer] = [size, 2 * size].map((reach) => barsAround(bars, position, reach));
  const [inside, beside] = [sum(inner), ((sum(outer) - sum(inner)) * inner.length) / (outer.length - inner.length)];
  const floor = floorOf(bars).level * inner.length;
  return (
    width <= SHARP && inside - beside > SURE * Math.sqrt(inside + beside) && beside - floor < 0.3 * (inside - floor)
  );
}

/** The sharp peaks that are not far below the strongest, which comes first. Null if that one is broad. */
export function sharpPeaks(bars: number[]): Peak[] | null {
  const step = 1 / BARS_PER_BIN;
  const all = peaksIn({ start: lagOf(0) - step / 2, step, counts: Float64Array.from(bars) });
  return all.length > 0 && !isSharp(bars, all[0]) ? null : all.filter((peak) => isSharp(bars, peak));
}

/** A mixed histogram by the time of the party's TSUP click, in which the long arm is at +1. */
export function towardLongArm(bars: number[], party: PartyName): number[] {
  return party === 'bob' ? bars : bars.toReversed();
}

/** How far a peak's position may be off by chance and rounding. */
export function slackOf(peak: Peak): number {
  return 2 * positionError(peak) + 1 / BARS_PER_BIN;
}
