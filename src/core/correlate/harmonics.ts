import { bestOf, range, sum } from '../numeric/arrays.js';

const BINS = 2 ** 20;
/** In units of the noise. Chance exceeds this in one spectrum of some ten thousand. */
const SIGNIFICANT_POWER = 23;

/**
 * How many times a pattern repeats around a circle, from the places of some events on it, each from 0 to 1: the
 * largest n for which nearly all of their harmonics are multiples of n. 0 if they show no pattern.
 * Detail below the share `finest` of the circle is ignored, since a tagger's steps make a pattern of their own.
 */
export async function repeatsAround(places: Float64Array, finest: number): Promise<number> {
  const fft = await (await import('@echogarden/pffft-wasm/simd')).default();
  const setup = fft._pffft_new_setup(BINS, 0);
  const [address, work] = range(2).map(() => fft._pffft_aligned_malloc(4 * BINS));
  const values = fft.HEAPF32.subarray(address / 4, address / 4 + BINS).fill(0);
  for (const place of places) values[Math.floor(place * BINS) % BINS]++;
  fft._pffft_transform_ordered(setup, address, address, work, 0);

  const lines: { harmonic: number; power: number }[] = [];
  for (let harmonic = 1; harmonic < Math.min(BINS / 2, 1 / finest); harmonic++) {
    const power = (values[2 * harmonic] ** 2 + values[2 * harmonic + 1] ** 2) / places.length;
    if (power > SIGNIFICANT_POWER) lines.push({ harmonic, power });
  }
  if (lines.length === 0) return 0;
  const total = sum(lines.map(({ power }) => power));
  const { harmonic: strongest } = bestOf(lines, ({ power }) => power);
  const holdsAll = (n: number): boolean =>
    strongest % n === 0 && sum(lines.map(({ harmonic, power }) => (harmonic % n ? 0 : power))) > 0.9 * total;
  return range(strongest + 1).findLast(holdsAll) ?? 1;
}
