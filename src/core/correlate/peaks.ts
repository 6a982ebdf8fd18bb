import { median, quickselect } from 'simple-statistics';
import { range, withRoom } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { SIGNIFICANT, Windows } from './densest.js';
import type { Histogram } from './histogram.js';

/** A peak in the histogram of one channel's times minus another's. Times are in picoseconds. */
export interface Peak {
  position: number;
  /** σ. */
  width: number;
  /** Coincidences above the background. */
  counts: number;
  /** In standard deviations of the background. */
  significance: number;
}

const MOST_PEAKS = 8;
export const FAINTEST = 0.2;

/** The sum of the counts above the background, each times a power, up to 2, of its bin's distance from `about`. */
function momentOf(counts: Float64Array, background: number, power: number, about: number): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) {
    const away = i + 0.5 - about;
    total += (counts[i] - background) * (power === 0 ? 1 : power === 1 ? away : away * away);
  }
  return total;
}

/** Grows a window to ±2.5σ about its centroid, within `widest` bins, then flattens the peak to the background. */
function extractPeak(
  { start, step, counts }: Histogram,
  background: number,
  window: [number, number],
  widest: number,
): { peak: Peak; flattened: [from: number, to: number] } {
  let [centre, half] = [(window[0] + window[1]) / 2, (window[1] - window[0]) / 2];
  const within = (reach: number): [number, number] => [
    Math.max(0, Math.floor(centre - reach)),
    Math.min(counts.length, Math.ceil(centre + reach)),
  ];
  let peak: Peak | null = null;
  for (let pass = 0; pass < 8; pass++) {
    const [from, to] = within(half);
    const moment = (power: number, about = 0): number => momentOf(counts.subarray(from, to), background, power, about);
    const total = moment(0);
    const strength = significance(total + background * (to - from), background * (to - from));
    if (peak && strength < Math.min(SIGNIFICANT, peak.significance)) break;
    centre = from + Math.min(to - from, Math.max(0, moment(1) / total));
    const variance = moment(2, centre - from) / total;
    const sigma = Math.sqrt(Math.max(variance, 1 / 12));
    peak = { position: start + centre * step, width: sigma * step, counts: total, significance: strength };
    half = Math.min(Math.max(2.5 * sigma, 1.5), widest);
  }
  const [from, to] = within(Math.min(1.6 * half, widest));
  counts.fill(background, from, to).fill(background, ...window);
  return { peak: peak as Peak, flattened: [Math.min(from, window[0]), Math.max(to, window[1])] };
}

/** Used again by each search, for the counts that it flattens and their running sums. */
let room: Float64Array = new Float64Array(0);

/** The main peaks, strongest first. What is much weaker than the first is the tail of a detector's response. */
export function peaksIn(histogram: Histogram, separation = Number.POSITIVE_INFINITY, faintest = FAINTEST): Peak[] {
  const { step } = histogram;
  const { length } = histogram.counts;
  room = withRoom(room, 2 * length + 1);
  room.set(histogram.counts);
  const counts = room.subarray(0, length);
  const windows = new Windows(counts, room.subarray(length, 2 * length + 1));
  const block = Math.max(1, Math.floor(counts.length / 64));
  const blocks = range(Math.floor(counts.length / block)).map((i) => windows.inside(i * block, block));
  const background = Math.max(median(blocks), 0.7) / block;
  const peaks: Peak[] = [];
  while (peaks.length < MOST_PEAKS) {
    const window = windows.densest(background);
    if (!window) break;
    const { peak, flattened } = extractPeak(
      { ...histogram, counts },
      background,
      window,
      Math.max(1, separation / 2 / step),
    );
    peaks.push(peak);
    windows.changed(...flattened);
  }
  peaks.sort((a, b) => b.counts - a.counts);
  return peaks.filter((peak) => peak.counts > faintest * peaks[0].counts);
}

/** The sums of each so many bins. */
function stretchesOf(counts: Float64Array, bins: number): number[] {
  const stretches: number[] = [];
  for (let from = 0; from + bins <= counts.length; from += bins) {
    let total = 0;
    for (let i = from; i < from + bins; i++) total += counts[i];
    stretches.push(total);
  }
  return stretches;
}

/** The value that sorting would put at an index. It shuffles the values. */
function ranked(values: number[], index: number): number {
  quickselect(values, index);
  return values[index];
}

/**
 * A pulsed source makes a comb of accidental peaks. This gives the counts, above the background, that a peak of this
 * width needs to stand out from it: from the fullest stretch that is too far down the list to be a correlation.
 */
export function toothHeight({ step, counts }: Histogram, { width }: Peak): number {
  const bins = Math.min(Math.ceil((6 * width) / step) + 1, counts.length >> 6);
  const stretches = stretchesOf(counts, bins);
  const [middle, high] = [stretches.length >> 1, stretches.length - 2 * MOST_PEAKS];
  const tooth = ranked(stretches, high);
  return tooth + 4 * Math.sqrt(tooth) - ranked(stretches, middle);
}

/** The main peaks of a histogram that are no teeth of a comb. */
export function peaksAboveComb(histogram: Histogram, faintest?: number): Peak[] {
  const peaks = peaksIn(histogram, undefined, faintest);
  const level = peaks.length > 0 ? toothHeight(histogram, peaks[0]) : 0;
  return peaks.filter(({ counts }) => counts > level);
}

/** The uncertainty of a peak's position. */
export function positionError({ width, counts }: Peak): number {
  return (2 * width) / Math.sqrt(counts);
}
