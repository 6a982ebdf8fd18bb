import { median } from 'simple-statistics';
import { range, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { combLevel, combPeriod } from './comb.js';
import { recoveryAt } from './dead-time.js';
import type { Histogram } from './histogram.js';
import { type BinRange, prominentStretches } from './prominent.js';
import { FWHM, type Gaussian, type Shape, shapeOf } from './shape.js';

/** A peak as people quote it. Times are in the unit of its histogram. */
export interface PeakFigures {
  /** The centre of the Gaussian that fits it best. */
  position: number;
  /** That Gaussian's full width at half maximum. */
  width: number;
  /** The pairs in the window, less the flat background. */
  area: number;
  /** All pairs in the window over the accidental ones: the background, or a pulsed source's neighbouring peaks. */
  car: number;
  /** Three σ to each side, and further along a tail. */
  window: [from: number, to: number];
  /** Standard deviations above the accidentals. */
  significance: number;
  standardError: { position: number; area: number; car: number };
}

/** What is known of a histogram besides its counts. Times are in its unit. */
export interface HistogramFacts {
  /** The accidentals in a bin, if both channels' rates were steady. */
  expected: number;
  /** The step of the tagger's clock, if the bins do not all hold the same number of them. */
  unevenStep?: number;
  /** Where both channels are one detector: shorter lags than its dead time are empty. */
  detector?: { deadTime: number; rate: number };
  /** The lags whose peaks are wanted. The others only show the accidentals. */
  within?: [from: number, to: number];
}

export interface Description {
  /** The largest area first. */
  peaks: PeakFigures[];
  /** Pairs in a bin, away from the peaks. */
  background: number;
  /** The time after which a pulsed source repeats the peaks. */
  period?: number;
}

const MOST_PEAKS = 32;
const BLOCKS = 32;
/** Points in a bin at which a detector's recovery is worked out. */
const PARTS = 16;
/** Standard deviations by which a background must differ from what the singles give, which is far more precise. */
const CONTRADICTION = 3;

/** The mean count in a bin, and how many bins it is the mean of. */
interface Floor {
  level: number;
  bins: number;
}

/** Neighbours share the bins between them in the ratio of their widths. None reaches into a `blind` stretch. */
function roomsOf(peaks: Gaussian[], length: number, blind: BinRange): BinRange[] {
  const borders = peaks.slice(1).map(({ centre, sigma }, i) => {
    const before = peaks[i];
    return Math.round((before.centre * sigma + centre * before.sigma) / (sigma + before.sigma));
  });
  return peaks.map(({ centre }, i) => ({
    from: Math.max(borders[i - 1] ?? 0, centre > blind.to ? blind.to : 0),
    to: Math.min(borders[i] ?? length, centre < blind.from ? blind.from : length),
  }));
}

function shapesIn(counts: Float64Array, background: number, unevenStep: number, blind: BinRange): Shape[] {
  const tops = prominentStretches(counts, background, unevenStep);
  const fitted = (guesses: Gaussian[]): Shape[] =>
    roomsOf(guesses, counts.length, blind).map((room, i) => shapeOf(counts, background, guesses[i], room));
  return fitted(fitted(tops.map(({ from, to }) => ({ centre: (from + to) / 2, sigma: (to - from) / 2 / FWHM }))));
}

function outside(counts: Float64Array, stretches: BinRange[]): Float64Array {
  if (stretches.every(({ from, to }) => to <= from)) return counts;
  const isInside = new Uint8Array(counts.length);
  for (const { from, to } of stretches) isInside.fill(1, from, to);
  const kept = new Float64Array(counts.length);
  let length = 0;
  for (let i = 0; i < counts.length; i++) if (!isInside[i]) kept[length++] = counts[i];
  return kept.subarray(0, length);
}

/** A first guess that peaks do not move. */
function usualLevel(counts: Float64Array, expected: number): number {
  const block = Math.max(1, Math.floor(counts.length / BLOCKS));
  const blocks = range(Math.floor(counts.length / block)).map((i) => sum(counts.subarray(i * block, (i + 1) * block)));
  const usual = blocks.length > 0 ? median(blocks) : 0;
  return usual >= 4 && Math.abs(significance(usual, expected * block)) > 1 ? usual / block : expected;
}

/** What lies just outside the window of a strong peak can outweigh the background. */
function withFeet({ from, to, sigma }: Shape): BinRange {
  return { from: Math.max(0, from - Math.ceil(2 * sigma)), to: to + Math.ceil(2 * sigma) };
}

function floorBeside(counts: Float64Array, stretches: BinRange[], expected: number): Floor {
  const clear = outside(counts, stretches);
  const isUnsteady = Math.abs(significance(sum(clear), expected * clear.length)) > CONTRADICTION;
  return isUnsteady && clear.length > counts.length / 8
    ? { level: Math.max(1, sum(clear)) / clear.length, bins: clear.length }
    : { level: expected, bins: Number.POSITIVE_INFINITY };
}

function figuresOf({ start, step, counts }: Histogram, shape: Shape, floor: Floor, period?: number): PeakFigures {
  const bins = shape.to - shape.from;
  const [all, flat] = [sum(counts.subarray(shape.from, shape.to)), floor.level * bins];
  const comb = period === undefined ? null : combLevel(counts, shape, period);
  const [accidental, samples] = comb ? [comb.level, comb.repeats] : [flat, floor.bins / bins];
  const area = all - flat;
  return {
    position: start + shape.centre * step,
    width: FWHM * shape.sigma * step,
    area,
    car: all / accidental,
    window: [start + shape.from * step, start + shape.to * step],
    significance: significance(all, accidental) / Math.sqrt(1 + 1 / samples),
    standardError: {
      // The variance of a Gaussian's least-squares centre, with the noise of the peak and of the background.
      position: shape.sigma * step * Math.sqrt(1.54 / area + (7.09 * floor.level * shape.sigma) / area ** 2),
      area: Math.sqrt(all + (flat * bins) / floor.bins),
      car: (all / accidental) * Math.sqrt(1 / all + 1 / (accidental * samples)),
    },
  };
}

/** The counts less the bump that follows any dead time, which is no afterpulsing. */
function withoutRecovery({ start, step, counts }: Histogram, { expected, detector }: HistogramFacts): Float64Array {
  if (!detector) return counts;
  return counts.map((count, i) => {
    const lagAt = (part: number): number => Math.abs(start + (i + (part + 0.5) / PARTS) * step);
    const usual = sum(range(PARTS).map((part) => recoveryAt(lagAt(part), detector.deadTime, detector.rate))) / PARTS;
    return usual > 0 ? Math.max(0, count - expected * (usual - 1)) : count;
  });
}

/** The peaks of a histogram of time differences. */
export function describeHistogram(given: Histogram, facts: HistogramFacts): Description {
  const { expected, unevenStep = 0, detector: { deadTime = 0 } = {} } = facts;
  const histogram = { ...given, counts: withoutRecovery(given, facts) };
  const { start, step, counts } = histogram;
  const [from, to] = [Math.ceil((-deadTime - start) / step), Math.floor((deadTime - start) / step)];
  const blind = deadTime > step ? { from: Math.max(0, from), to: Math.max(0, to) } : { from: 0, to: 0 };
  const usual = usualLevel(outside(counts, [blind]), expected);
  const rough = shapesIn(counts, usual, unevenStep / step, blind);
  const floor = floorBeside(counts, [blind, ...rough.map(withFeet)], expected);
  const shapes =
    rough.length > 0 && floor.level !== usual ? shapesIn(counts, floor.level, unevenStep / step, blind) : rough;
  const period = combPeriod(counts, floor.level, shapes);
  const [first, last] = facts.within ?? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  const peaks = shapes
    .map((shape) => figuresOf(histogram, shape, floor, period))
    .filter(({ area, position }) => area > 0 && position >= first - step && position <= last + step);
  return {
    peaks: peaks.sort((a, b) => b.area - a.area).slice(0, MOST_PEAKS),
    background: floor.level,
    ...(period && { period: period * step }),
  };
}

/** Whether a peak is more than one of a pulsed source's repeats, which differ a little from each other. */
export function isCorrelation(peak: PeakFigures, { period }: Pick<Description, 'period'>): boolean {
  return period === undefined || (peak.significance > 5 && peak.car > 1.15);
}
