import { lowerBound } from '../numeric/arrays.js';
import { deviance, significance } from '../numeric/poisson.js';
import { SIGNIFICANT } from './densest.js';

/** Bins `from` to `to` − 1. */
export interface BinRange {
  from: number;
  to: number;
}

/** The upper half of a peak at one scale. */
interface Top extends BinRange {
  /** How far it reaches before a valley that is no chance. */
  basin: BinRange;
  strength: number;
}

/** Standard deviations between a top and its valleys. Noise on the flat top of a wide peak stays below this. */
const PROMINENT = 5.5;
/** The share of its height by which a top must rise from another peak's flank, which a tagger's uneven steps ripple. */
const SHOULDER = 0.1;

/**
 * For each value, the lowest between it and the nearest one before it that is at least `margin` higher, or else the end.
 * A `direction` of −1 looks the other way.
 */
function valleys(values: Float64Array, direction: 1 | -1, margin: number): Float64Array {
  const [lowest, tops] = [values.slice(), new Int32Array(values.length)];
  for (let i = direction > 0 ? 0 : values.length - 1, count = 0; i >= 0 && i < values.length; i += direction) {
    while (count > 0 && values[tops[count - 1]] < values[i] + margin)
      lowest[i] = Math.min(lowest[i], lowest[tops[--count]]);
    tops[count++] = i;
  }
  return lowest;
}

/** The sums over `width` bins, `stride` apart, from the running total. */
function boxSums(running: Float64Array, width: number, stride: number): Float64Array {
  const sums = new Float64Array(Math.floor((running.length - 1 - width) / stride) + 1);
  for (let i = 0; i < sums.length; i++) sums[i] = running[i * stride + width] - running[i * stride];
  return sums;
}

function placesAbove(values: Float64Array, least: number): number[] {
  const places: number[] = [];
  for (let i = 0; i < values.length; i++) if (values[i] > least) places.push(i);
  return places;
}

function risesAbove(top: number, valley: number): boolean {
  const mean = (top + valley) / 2;
  return top > valley && deviance(top, mean) + deviance(valley, mean) > PROMINENT ** 2;
}

/** The tops that stand out when the counts are summed over `width` bins. */
function topsAt(running: Float64Array, width: number, background: number, evenness: number): Top[] {
  const stride = Math.ceil(width / 2);
  const [sums, floor] = [boxSums(running, width, stride), background * width];
  // No lower count can be significant, or rise clearly from a valley.
  const high = placesAbove(sums, Math.max(floor + SIGNIFICANT * Math.sqrt(floor), PROMINENT ** 2 / 2) / evenness);
  if (high.length === 0) return [];
  // Of equal tops, the first counts.
  const [left, right] = [valleys(sums, 1, 0), valleys(sums, -1, 1e-6)];
  const tops: Top[] = [];
  for (const i of high) {
    const [top, valley] = [evenness * sums[i], Math.max(left[i], right[i])];
    if (top - valley <= SHOULDER * Math.abs(top - floor)) continue;
    if (significance(top, floor) < SIGNIFICANT || !risesAbove(top, valley)) continue;
    const half = (sums[i] + Math.max(valley, floor)) / 2;
    const around = (isInside: (sum: number) => boolean): BinRange => {
      let [from, to] = [i, i];
      while (from > 0 && isInside(sums[from - 1])) from--;
      while (to + 1 < sums.length && isInside(sums[to + 1])) to++;
      return { from: from * stride, to: to * stride + width };
    };
    const basin = around((sum) => sum > half || (sum > floor && !risesAbove(top, sum)));
    tops.push({ ...around((sum) => sum > half), basin, strength: significance(top, floor) });
  }
  return tops;
}

/**
 * Where a histogram has peaks, from left to right. A peak must stand out from both the background and the valleys
 * beside it, and is taken at the scale that shows it best without merging it with another. `unevenStep` is the tagger's step in bins, if the bins do not all hold as many.
 */
export function prominentStretches(counts: Float64Array, background: number, unevenStep = 0): BinRange[] {
  const running = new Float64Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) running[i + 1] = running[i] + counts[i];
  const found: Top[] = [];
  const middle = ({ from, to }: BinRange): number => (from + to) / 2;
  for (let width = 1; width === 1 || width <= counts.length / 6; width *= 2) {
    // Of n steps or n + 1, a sum may hold the greater number.
    const evenness = unevenStep > 0 ? 1 - 1 / (1 + Math.floor(width / unevenStep)) : 1;
    const middles = found.map(middle);
    for (const top of topsAt(running, width, background, evenness)) {
      const [first, end] = [top.basin.from, top.basin.to].map((edge) => lowerBound(middles, edge));
      if (first === end) found.push(top);
      else if (end - first === 1 && top.strength > found[first].strength) found[first] = top;
    }
    found.sort((a, b) => middle(a) - middle(b));
  }
  return found;
}
