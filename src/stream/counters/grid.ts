import { OUTCOMES } from '../../core/clicks/clicks.js';
import type { CoincidenceWindow, Framing, Grouping } from '../../core/clicks/framing.js';
import { QUBIT_OUTCOMES } from '../../core/clicks/qubits.js';
import { usageError } from '../../core/errors.js';
import {
  ceilIn,
  commonUnit,
  exactTime,
  FEMTOSECOND,
  floorIn,
  isMultiple,
  PICOSECOND,
  plus,
  type Ratio,
  ratio,
  roundIn,
  times,
  toSeconds,
} from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { PARTIES } from '../../core/parties.js';
import type { Detector } from '../../core/setups/detectors.js';
import type { Role } from '../../core/setups/setup.js';
import type { Route } from '../tags/recover-order.js';
import { runSpan, SLOTS } from '../tags/run.js';

/** Bins may be multiples of this, which covers binary fractions of a nanosecond, or else are rounded to femtoseconds. */
const FINEST_BIN = ratio(1n, 64_000n);

/** A framing in whole time units. */
export interface Grid {
  dimension: number;
  lanes: number;
  binSize: number;
  binWidth: number;
  period: number;
  /** The interferometer delay in bins. */
  lag?: number;
}

/** A coincidence window in whole time units. */
export interface WindowGrid {
  window: number;
  /** The longest stretch whose tags can decide on one coincidence. */
  period: number;
}

/** τ and w as they are used. Rounding w down cannot cost a lane. */
export function exactBins({
  binSize,
  binWidth = binSize,
}: Pick<Framing, 'binSize' | 'binWidth'>): [size: Ratio, width: Ratio] {
  const usable = (time: Ratio, toWhole: typeof roundIn): Ratio =>
    isMultiple(time, FINEST_BIN) ? time : times(FEMTOSECOND, toWhole(time, FEMTOSECOND));
  const size = usable(exactTime(binSize), roundIn);
  const width = binWidth === binSize ? size : usable(exactTime(binWidth), floorIn);
  if (width.n === 0n)
    throw usageError('framing', 'bins under a femtosecond cannot be applied to tags', 'Give a unit, as in 2 ns');
  return [size, width];
}

/** The window as it is used. */
export function exactWindow({ window }: CoincidenceWindow): Ratio {
  return exactBins({ binSize: window })[0];
}

/** The largest time unit in which all ticks and all bin edges are whole. With a window it is at most a picosecond. */
export function gridUnit(ticks: Ratio[], groupings: Grouping[]): Ratio {
  const lengths = groupings.flatMap((one) => ('window' in one ? [exactWindow(one), PICOSECOND] : exactBins(one)));
  return commonUnit([...ticks, ...lengths]);
}

export function windowGrid(grouping: CoincidenceWindow, unit: Ratio): WindowGrid {
  const window = Number(floorIn(exactWindow(grouping), unit));
  if (4 * window > runSpan(SLOTS))
    throw usageError(
      'framing.window',
      'it is too long for times as fine as these',
      'Check its unit: a bare number is in seconds',
    );
  return { window, period: 4 * window };
}

export function gridOf(framing: Framing, unit: Ratio): Grid {
  const [binSize, binWidth] = exactBins(framing).map((time) => Number(floorIn(time, unit)));
  const { dimension, guardBins, framesPerSync = 1 } = framing;
  const period = (dimension + guardBins) * binSize;
  const lanes = Math.floor(binSize / binWidth);
  if (period * framesPerSync > runSpan(SLOTS)) {
    const longest = toSeconds(times(unit, BigInt(runSpan(SLOTS)))).toPrecision(2);
    throw usageError(
      'framing',
      `a frame may last at most ${longest} s`,
      'Check the unit of binSize: a bare number is in seconds',
    );
  }
  if (lanes > LIMITS.lanes)
    throw usageError('framing.binWidth', `${lanes} lanes are over the limit of ${LIMITS.lanes}`, 'Widen the bins');
  return { dimension, lanes, binSize, binWidth, period, ...(framing.lag && { lag: framing.lag }) };
}

/**
 * Routes that also move the frame origin to 0. Tags and bin edges are whole units, so rounding a delay up to a whole
 * unit moves no tag across an edge: any delay is exact.
 */
export function routesOf(detectors: Detector[], grouping: Grouping, unit: Ratio): Route[] {
  const [firstLabel, roles, origin]: [number, readonly Role[], number | string] =
    'window' in grouping ? [0, QUBIT_OUTCOMES, 0] : [1, OUTCOMES, grouping.origin ?? 0];
  return detectors.map(({ party, outcome, channel, delay }) => ({
    channel,
    label: firstLabel + roles.length * PARTIES.indexOf(party) + roles.indexOf(outcome),
    delay: ceilIn(plus(exactTime(delay), exactTime(origin)), unit),
  }));
}
