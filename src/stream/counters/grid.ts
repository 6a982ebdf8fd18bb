import type { Bench } from '../../core/bench.js';
import type { Framing } from '../../core/clicks/framing.js';
import { isWindowed, type Tally } from '../../core/clicks/tally.js';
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
import type { Route } from '../tags/recover-order.js';
import { FIRST_FRAME_LABEL, runSpan, SLOTS } from '../tags/run.js';

/** Bins may be multiples of this, which covers binary fractions of a nanosecond, or else are rounded to femtoseconds. */
const FINEST_BIN = ratio(1n, 64_000n);

/** τ and w in whole time units. */
export interface Bins {
  binSize: number;
  binWidth: number;
}

/** A framing in whole time units. */
export interface Grid extends Bins {
  dimension: number;
  lanes: number;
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

/** The largest time unit in which all ticks and all bin edges are whole. With a window it is at most a picosecond. */
export function gridUnit(ticks: Ratio[], tallies: Tally[]): Ratio {
  const lengths = tallies.flatMap(({ kind, framing }) => [
    ...exactBins(framing),
    ...(kind === 'windows' ? [PICOSECOND] : []),
  ]);
  return commonUnit([...ticks, ...lengths]);
}

export function binsIn(framing: Framing, unit: Ratio): Bins {
  const [binSize, binWidth] = exactBins(framing).map((time) => Number(floorIn(time, unit)));
  return { binSize, binWidth };
}

/** A coincidence window in whole time units. */
export function windowIn(framing: Framing, unit: Ratio): number {
  const window = binsIn(framing, unit).binSize;
  if (4 * window > runSpan(SLOTS))
    throw usageError(
      'framing.window',
      'it is too long for times as fine as these',
      'Check its unit: a bare number is in seconds',
    );
  return window;
}

export function gridOf(framing: Framing, unit: Ratio): Grid {
  const { binSize, binWidth } = binsIn(framing, unit);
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
  return { dimension, lanes, binSize, binWidth, period };
}

/**
 * Routes that also move the frame origin to 0. Tags and bin edges are whole units, so rounding a delay up to a whole
 * unit moves no tag across an edge: any delay is exact.
 */
export function routesOf({ setup, detectors, framing }: Bench, unit: Ratio): Route[] {
  const firstLabel = { ...FIRST_FRAME_LABEL, ...(isWindowed(setup) && { alice: 0 }) };
  return detectors.map(({ party, outcome, channel, delay }) => ({
    channel,
    label: firstLabel[party] + setup.outcomes.indexOf(outcome),
    delay: ceilIn(plus(exactTime(delay), exactTime(framing.origin ?? 0)), unit),
  }));
}
