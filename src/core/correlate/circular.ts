import { range } from '../numeric/arrays.js';
import { type Band, type Line, offsetAt } from './line.js';
import { spanOf } from './times.js';

/** A spectral value this many standard deviations from 0 is no noise. */
const CLIP = 4.5;

/** The index, up to a half, at which `length` values from `from` have their highest peak of one or two bins. */
function highest(values: Float32Array, from: number, length: number): { lag: number; height: number } {
  const mask = values.length - 1;
  let [lag, height] = [0, 0];
  for (let i = from, end = from + length, here = values[from & mask]; i < end; i++) {
    const next = values[(i + 1) & mask];
    if (here > height) [lag, height] = [i, here];
    if ((here + next) * Math.SQRT1_2 > height) [lag, height] = [i + 0.5, (here + next) * Math.SQRT1_2];
    here = next;
  }
  return { lag, height };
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
  const [ours, theirs, product, work] = range(4).map(() => fft._pffft_aligned_malloc(4 * bins));
  const view = (address: number): Float32Array => fft.HEAPF32.subarray(address / 4, address / 4 + bins);
  const turn = Math.max(spanOf(a), spanOf(b), bins);
  const step = turn / bins;

  /** The spectrum of tags at the bins first + scale·(time − times[0]). */
  function transform(address: number, times: Float64Array, first: number, scale: number): void {
    const values = view(address).fill(0);
    for (let i = 0; i < times.length; i++) values[Math.floor(first + scale * (times[i] - times[0])) & (bins - 1)]++;
    fft._pffft_transform(setup, address, address, work, 0);
    const limit = CLIP * Math.sqrt(times.length / 2);
    for (let i = 0; i < bins; i++) if (Math.abs(values[i]) > limit) values[i] = 0;
  }

  transform(theirs, b, 0, 1 / step);
  return (line, reach) => {
    // Winding the first stream backward turns the convolution into a correlation, with the line at lag 0.
    transform(ours, a, 1 - (a[0] + offsetAt(line, a[0]) - b[0]) / step, -(1 + line.slope) / step);
    const correlation = view(product).fill(0);
    fft._pffft_zconvolve_accumulate(setup, ours, theirs, product, 1 / bins);
    fft._pffft_transform(setup, product, product, work, 1);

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
