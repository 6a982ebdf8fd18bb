import { lowerBound } from '../numeric/arrays.js';
import { deviance, significance } from '../numeric/poisson.js';
import { SIGNIFICANT } from './peaks.js';

/** Bins `from` to `to` − 1. */
export interface Stretch {
  from: number;
  to: number;
}

/** The upper half of a peak at one scale. */
interface Top extends Stretch {
  /** How far it reaches before a valley that is no chance. */
  basin: Stretch;
  strength: number;
}

/** Standard deviations between a top and its valleys. Noise on the flat top of a wide peak stays below this. */
const PROMINENT = 5.5;
/** The share of its height by which a top must rise from another peak's flank, which a tagger's uneven steps ripple. */
const SHOULDER = 0.1;

/** For each value, the lowest between it and the nearest earlier one that `outranks` it, or else the start. */
function valleys(values: Float64Array, outranks: (earlier: number, value: number) => boolean): Float64Array {
  const lowest = values.slice();
  const tops: number[] = [];
  for (let i = 0; i < values.length; i++) {
    while (tops.length > 0 && !outranks(values[tops[tops.length - 1]], values[i]))
      lowest[i] = Math.min(lowest[i], lowest[tops.pop() as number]);
    tops.push(i);
  }
  return lowest;
}

function risesAbove(top: number, valley: number): boolean {
  const mean = (top + valley) / 2;
  return top > valley && deviance(top, mean) + deviance(valley, mean) > PROMINENT ** 2;
}

/** The tops that stand out when the counts are summed over `width` bins. */
function topsAt(running: Float64Array, width: number, background: number, evenness: number): Top[] {
  const stride = Math.ceil(width / 2);
  const sums = new Float64Array(Math.floor((running.length - 1 - width) / stride) + 1);
  const floor = background * width;
  let most = 0;
  for (let i = 0; i < sums.length; i++) {
    sums[i] = running[i * stride + width] - running[i * stride];
    most = Math.max(most, sums[i]);
  }
  if (significance(evenness * most, floor) < SIGNIFICANT) return [];
  const left = valleys(sums, (earlier, value) => earlier >= value);
  const right = valleys(sums.toReversed(), (earlier, value) => earlier > value).reverse();
  const tops: Top[] = [];
  for (let i = 0; i < sums.length; i++) {
    const [top, valley] = [evenness * sums[i], Math.max(left[i], right[i])];
    if (top - valley <= SHOULDER * Math.abs(top - floor)) continue;
    if (significance(top, floor) < SIGNIFICANT || !risesAbove(top, valley)) continue;
    const half = (sums[i] + Math.max(valley, floor)) / 2;
    const around = (isInside: (sum: number) => boolean): Stretch => {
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
export function prominentStretches(counts: Float64Array, background: number, unevenStep = 0): Stretch[] {
  const running = new Float64Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) running[i + 1] = running[i] + counts[i];
  const found: Top[] = [];
  const middle = ({ from, to }: Stretch): number => (from + to) / 2;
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
