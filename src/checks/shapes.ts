import { BARS_PER_BIN, lagOf } from '../clicks/peaks.js';
import { type Peak, peaksIn, positionError } from '../correlate/peaks.js';
import type { PartyName } from '../parties.js';

// The peaks in a run's histograms. Positions and widths are in bins.

/** A narrower peak is told apart from one that is a bin away. */
const SHARP = 0.2;

/** The sharp peaks that are not far below the strongest, which comes first. Null if there is only a broad one. */
export function sharpPeaks(bars: number[]): Peak[] | null {
  const step = 1 / BARS_PER_BIN;
  const all = peaksIn({ start: lagOf(0) - step / 2, step, counts: Float64Array.from(bars) });
  return all[0]?.width > SHARP ? null : all.filter(({ width }) => width <= SHARP);
}

/** A mixed histogram by the time of the party's TSUP click, in which the long arm is at +1. */
export function towardLongArm(bars: number[], party: PartyName): number[] {
  return party === 'bob' ? bars : bars.toReversed();
}

/** How far a peak's position may be off by chance and rounding. */
export function slackOf(peak: Peak): number {
  return 2 * positionError(peak) + 1 / BARS_PER_BIN;
}
