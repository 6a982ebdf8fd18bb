import { deviance, significance } from '../numeric/poisson.js';
import { SIGNIFICANT } from './peaks.js';

/** Bins `from` to `to` − 1. */
export interface Stretch {
  from: number;
  to: number;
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

/** The upper halves of the tops that stand out when the counts are summed over `width` bins. */
function topsAt(running: Float64Array, width: number, background: number, evenness: number): Stretch[] {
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
  const tops: Stretch[] = [];
  for (let i = 0; i < sums.length; i++) {
    const [top, valley] = [evenness * sums[i], Math.max(left[i], right[i])];
    if (top - valley <= SHOULDER * Math.abs(top - floor)) continue;
    if (significance(top, floor) < SIGNIFICANT || !risesAbove(top, valley)) continue;
    const half = (sums[i] + Math.max(valley, floor)) / 2;
    let [from, to] = [i, i];
    while (sums[from - 1] > half) from--;
    while (sums[to + 1] > half) to++;
    tops.push({ from: from * stride, to: to * stride + width });
  }
  return tops;
}

/**
 * Where a histogram has peaks, from left to right. Each is found at the finest scale at which it stands out from both the
 * background and the valleys beside it. `unevenStep` is the tagger's step in bins, if the bins do not all hold as many.
 */
export function prominentStretches(counts: Float64Array, background: number, unevenStep = 0): Stretch[] {
  const running = new Float64Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) running[i + 1] = running[i] + counts[i];
  const found: Stretch[] = [];
  const isTaken = new Uint8Array(counts.length);
  for (let width = 1; width === 1 || width <= counts.length / 6; width *= 2) {
    // Of n steps or n + 1, a sum may hold the greater number.
    const evenness = unevenStep > 0 ? 1 - 1 / (1 + Math.floor(width / unevenStep)) : 1;
    for (const top of topsAt(running, width, background, evenness)) {
      if (isTaken.subarray(top.from, top.to).includes(1)) continue;
      isTaken.fill(1, top.from, top.to);
      found.push(top);
    }
  }
  return found.sort((a, b) => a.from - b.from);
}
