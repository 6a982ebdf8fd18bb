import { type Clicks, outcomesOf } from '../clicks/clicks.js';
import { overlapAt } from '../clicks/overlaps.js';
import { pairsOf, partsOf } from '../clicks/parts.js';
import { BARS_PER_BIN, delayOf, floorOf, SIDE_BARS, widthInBins } from '../clicks/peaks.js';
import { clamp, diagonalOf, type Matrix, matrixSum, range, sum } from '../numeric/arrays.js';
import type { Measured } from './measured.js';
import { FLOOR_FROM } from './three-peaks.js';

/** A number of pairs, with its variance. */
interface Pairs {
  count: number;
  variance: number;
}

interface Coincidences {
  all: Pairs;
  accidental: Pairs;
  /** Of the two. */
  covariance?: number;
}

/** Delays. No path through two interferometers reaches this far. */
const FAR = 3;
/** Standard deviations by which the floor beside a peak must exceed what the singles give. */
const CONTRADICTION = 4;

const counted = (count: number, weight = 1): Pairs => ({ count: weight * count, variance: weight ** 2 * count });
const added = (list: Pairs[]): Pairs => ({
  count: sum(list.map(({ count }) => count)),
  variance: sum(list.map(({ variance }) => variance)),
});

/** With N_A·N_B·w/T accidentals, from the tags of each party. The coincidences are among those tags, so all scatter together. */
function bySingles(all: Pairs, [alice, bob]: readonly number[], width: number, duration: number): Coincidences {
  const perPair = width / duration;
  return {
    all,
    accidental: { count: alice * bob * perPair, variance: alice * bob * (alice + bob + 2 * all.count) * perPair ** 2 },
    covariance: all.count * (alice + bob) * perPair,
  };
}

/**
 * The singles give the accidentals far more precisely than two far bins do, and dead time empties those. A source that is
 * not steady has more than its singles suggest, and then the far bins count.
 */
function besideFloor(
  run: Clicks,
  [alice, bob]: readonly number[],
  width: number,
  all: Pairs,
  floor: Pairs,
): Coincidences {
  const { singles, duration } = run;
  if (singles && duration) {
    const steady = bySingles(all, [singles.alice[alice], singles.bob[bob]], width, duration);
    const { count } = steady.accidental;
    if (floor.count - count < CONTRADICTION * Math.sqrt(count / 2) + 1) return steady;
  }
  return { all, accidental: floor };
}

/** Over all origins of the frames, a pair u apart shares a bin with the chance 1 − |u|/w. */
function inPeak(run: Clicks, bars: number[]): Coincidences {
  const reach = widthInBins(run) * BARS_PER_BIN;
  const weights = range(2 * Math.floor(reach) + 1).map((i) => 1 - Math.abs(i - Math.floor(reach)) / reach);
  const pairsAt = (lag: number, share: number): Pairs => {
    const first = SIDE_BARS + lag * BARS_PER_BIN - Math.floor(reach);
    return added(weights.map((weight, i) => counted(bars[first + i] ?? 0, share * weight)));
  };
  const width = (sum(weights) * delayOf(run)) / BARS_PER_BIN;
  return besideFloor(run, outcomesOf('cc'), width, pairsAt(0, 1), added([pairsAt(-FAR, 0.5), pairsAt(FAR, 0.5)]));
}

/** The accidentals in a bin from all the far bars, which is the best that counts without singles have. */
function farFloor(run: Clicks, bars: number[]): Pairs {
  const [{ level, variance }, width] = [floorOf(bars), BARS_PER_BIN * widthInBins(run)];
  // The far bars span 1.5 delays a side. A short histogram has filled them from less than that.
  const seen = (run.histogram?.reach ?? Number.POSITIVE_INFINITY) / delayOf(run) - FLOOR_FROM;
  return { count: width * level, variance: (width ** 2 * variance) / clamp(seen / 1.5, 0.01, 1) };
}

/** The middle peak interferes. Averaged over the phase it holds the true pairs of both side peaks, on one floor. */
function inSidePeaks(run: Clicks): Coincidences[] {
  const { lag = 1, binSize = 1, binWidth = binSize } = run;
  return pairsOf(run).map((pair) => {
    const [sides, far] = [1, FAR].map((delays) =>
      sum([lag, -lag].map((step) => overlapAt(run.overlaps?.[pair] ?? [], delays * step))),
    );
    const bars = run.singles ? undefined : run.peaks?.[pair];
    const floor = bars ? farFloor(run, bars) : counted(far, 0.5);
    const found = besideFloor(run, outcomesOf(pair), binWidth, counted(sides), floor);
    return { ...found, all: { count: sides - found.accidental.count, variance: sides } };
  });
}

function inWindow({ cc, singles, duration }: Clicks, window: number): Coincidences[] {
  if (!(singles && duration)) return [];
  const tags = [singles.alice, singles.bob].map(([zero, one]) => zero + one);
  return [bySingles(counted(matrixSum(cc)), tags, window, duration)];
}

/** The counts in the cells that jitter does not reach, and the number of those. Of two bins, they are all that differ. */
export function farCells(cc: Matrix): { counts: number; cells: number } {
  const d = cc.length;
  const apart = Math.min(2, d - 1);
  const counts = sum(cc.map((row, i) => sum(row.filter((_, j) => Math.abs(i - j) >= apart))));
  return { counts, cells: (d - apart) * (d - apart + 1) };
}

/** The diagonal against as many far cells. Two bins have none, unless they are pulses. */
function inFrames({ cc, dimension: d, sync, slots }: Clicks): Coincidences[] {
  if (d === 2 && sync === undefined && !slots) return [];
  const far = farCells(cc);
  return [{ all: counted(sum(diagonalOf(cc))), accidental: counted(far.counts, d / far.cells) }];
}

function coincidencesOf(run: Clicks): Coincidences[] {
  if (run.window !== undefined) return inWindow(run, run.window);
  if (run.overlaps) return inSidePeaks(run);
  // Between the pulses that frames follow, the floor of a peak says nothing of the accidentals within them.
  return run.peaks?.cc && run.sync === undefined ? [inPeak(run, run.peaks.cc)] : inFrames(run);
}

/**
 * The coincidence-to-accidental ratio: all time-basis coincidences in one bin or window, over the accidental ones among
 * them. Unrelated photons give 1. It is null if nothing shows the accidentals, or none was seen.
 */
export function carOf(clicks: Clicks): Measured | null {
  const runs = partsOf(clicks).flatMap(coincidencesOf);
  const [all, accidental] = [added(runs.map((run) => run.all)), added(runs.map((run) => run.accidental))];
  if (!(accidental.count > 0)) return null;
  const value = Math.max(0, all.count / accidental.count);
  const covariance = sum(runs.map((run) => run.covariance ?? 0));
  const variance = Math.max(1, all.variance + value ** 2 * accidental.variance - 2 * value * covariance);
  return { value, standardError: Math.sqrt(variance) / accidental.count };
}
