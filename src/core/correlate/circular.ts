import { range } from '../numeric/arrays.js';
import { type Band, type Line, offsetAt } from './line.js';
import { spanOf } from './times.js';

/** A spectral value this many standard deviations from 0 is no noise. */
const CLIP = 4.5;

/** The index, up to a half, at which `length` values from `from` have their highest peak of one or two bins. */
function highest(values: Float32Array, from: number, length: number): { lag: number; height: number } {
  const mask = values.length - 1;
  let [lag, height, least] = [0, 0, 0];
  for (let i = from, end = from + length; i < end; i++) {
    const here = values[i & mask];
    // The higher bin of a higher peak is above this.
    if (!(here > least)) continue;
    const before = i > from ? values[(i - 1) & mask] : Number.NEGATIVE_INFINITY;
    const next = values[(i + 1) & mask];
    const two = (here + Math.max(before, next)) * Math.SQRT1_2;
    if (here > height) [lag, height] = [i, here];
    if (two > height) [lag, height] = [i + (next > before ? 0.5 : -0.5), two];
    least = height * Math.SQRT1_2;
  }
  return { lag, height };
}

/** Counts tags into the bins first + scale·(time − times[0]) of a circle, around which they go about once. */
function wind(bins: Float32Array, times: Float64Array, first: number, scale: number): void {
  const [mask, start] = [bins.length - 1, times[0]];
  bins.fill(0);
  // A bin's tags come in a row, so it need not be read back.
  for (let i = 0, last = -1, count = 0; i < times.length; i++) {
    const bin = Math.floor(first + scale * (times[i] - start)) & mask;
    count = (count & (0 - +(bin === last))) + 1;
    bins[bin] = count;
    last = bin;
  }
}

/** Sets the values beyond ±`limit` to 0. Without its sign, a float's bits sort as it does, and are quicker to compare. */
function clip(values: Float32Array, limit: number): void {
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const most = new Int32Array(Float32Array.of(limit).buffer)[0];
  for (let i = 0; i < bits.length; i++) if ((bits[i] & 0x7fffffff) > most) bits[i] = 0;
}

/**
 * Correlates two streams at all offsets at once, by FFT, with both wound around a circle of `bins` bins, a power of two.
 * It gives a function from a line to the strongest band parallel to it within `reach`. An offset is known only up to
 * whole turns of the circle, so that may be several bands.
 *
 * Strong spectral lines are dropped. That takes out a beacon's comb, a pulsed pump's, and slow changes of the rates.
 */
export async function circularCorrelator(
  a: Float64Array,
  b: Float64Array,
  bins: number,
): Promise<(line: Line, reach: number) => Band[]> {
  const fft = await (await import('@echogarden/pffft-wasm/simd')).default();
  const setup = fft._pffft_new_setup(bins, 0);
  const [ours, theirs, work] = range(3).map(() => fft._pffft_aligned_malloc(4 * bins));
  const view = (address: number): Float32Array => fft.HEAPF32.subarray(address / 4, address / 4 + bins);
  const turn = Math.max(spanOf(a), spanOf(b), bins);
  const step = turn / bins;

  /** The spectrum of tags at the bins first + scale·(time − times[0]). */
  function transform(address: number, times: Float64Array, first: number, scale: number): void {
    wind(view(address), times, first, scale);
    fft._pffft_transform(setup, address, address, work, 0);
    clip(view(address), CLIP * Math.sqrt(times.length / 2));
  }

  transform(theirs, b, 0, 1 / step);
  return (line, reach) => {
    // Winding the first stream backward turns the convolution into a correlation, with the line at lag 0.
    transform(ours, a, 1 - (a[0] + offsetAt(line, a[0]) - b[0]) / step, -(1 + line.slope) / step);
    const correlation = view(work).fill(0);
    fft._pffft_zconvolve_accumulate(setup, ours, theirs, work, 1 / bins);
    fft._pffft_transform(setup, work, work, ours, 1);

    let squares = 0;
    for (let i = 0; i < 4096; i++) squares += correlation[(i * bins) / 4096] ** 2;
    const side = Math.min(bins / 2, Math.ceil(reach / step) + 1);
    const { lag, height } = highest(correlation, -side, 2 * side);
    const strength = height / Math.sqrt(squares / 4096) || 0;
    // The turn at which the streams overlap most, and those beside it.
    const nearest = Math.round((b[0] - a[0] + (spanOf(b) - spanOf(a)) / 2 - line.offset - lag * step) / turn);
    return [nearest, nearest - 1, nearest + 1]
      .map((turns) => ({ ...line, offset: line.offset + lag * step + turns * turn }))
      .filter((other) => Math.abs(other.offset - line.offset) <= reach + 2 * step)
      .filter((other) => a[0] + other.offset < b[b.length - 1] && a[a.length - 1] + other.offset > b[0])
      .map((other) => ({ line: other, width: 2 * step, strength }));
  };
}
