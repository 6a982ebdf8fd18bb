import type { Clicks } from '../clicks/clicks.js';
import { areaAround, lagOf, widthInBins } from '../clicks/peaks.js';
import { matrixSum, sum } from '../numeric/arrays.js';
import { linkErrors } from '../state/paths.js';
import { formatPercent, formatTime } from '../units.js';
import { type Assumption, failed, passed, SURE } from './check.js';

/** Frames that hold under this share of the pairs have missed the pulses. */
const MISSED = 0.02;

/** The share of pairs that would land in neighbouring bins, if the edges fell anywhere. */
function errorsAnywhere(bars: number[]): number {
  const near = bars.map((count, bar) => (Math.abs(lagOf(bar)) <= 1.5 ? count : 0));
  return sum(near.map((count, bar) => count * Math.min(1, Math.abs(lagOf(bar))))) / sum(near);
}

/** What to say of frames that hold only this share of the pairs. */
export const missedPulses = (share: number): string =>
  `The frames miss the pulses: they hold ${formatPercent(share, 1)} of the pairs. Correct framing.origin, which timebin init finds.`;

/** Where to move the frames' origin, so that they start some seconds later. */
export const originMove = ({ origin = 0 }: Clicks, shift: number): string =>
  typeof origin === 'number' ? `to about ${formatTime(origin + shift, 6)}` : `by ${formatTime(shift)}`;

/** A pulse on a bin's edge is parted by jitter alone. That only adds errors, so the bounds hold, but they are poor. */
export const BIN_EDGES: Assumption = {
  code: 'bin-edges',
  test(clicks) {
    const { cc, peaks, sync, binSize = 1 } = clicks;
    if (!peaks?.cc || (clicks.lag ?? 1) > 1) return null;
    const [total, { area }] = [matrixSum(cc), areaAround(peaks.cc, 0, 3)];
    if (sync !== undefined && area > 500 && total < MISSED * area * widthInBins(clicks))
      return failed(undefined, missedPulses(total / area));
    const errors = linkErrors(clicks);
    const usual = errorsAnywhere(peaks.cc);
    if (!(errors - SURE * Math.sqrt(errors) > (2 * usual + 0.02) * total))
      return passed('No pulses sit on the edges of the bins.');

    // The half of a pulse that is cut off leaves the bins at that end fuller.
    const centre = sum(cc.map((row, bin) => bin * sum(row))) / total;
    const shift = (centre <= (cc.length - 1) / 2 ? -binSize : binSize) / 2;
    const cause = `The pulses sit on the edges of the bins: ${formatPercent(errors / total, 2)} of the pairs are parted, where their jitter explains ${formatPercent(usual, 2)}`;
    return failed(undefined, `${cause}. Move framing.origin ${originMove(clicks, shift)}.`);
  },
};
