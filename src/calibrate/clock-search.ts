import FFT from 'fft.js';
import { bestOf, range, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import type { PerParty } from '../parties.js';
import { findLine, type Line, type Lock, offsetAt } from './line.js';
import type { TagWindow } from './window.js';

/** Picoseconds on either side of the expected offset, with a margin for drift. */
export const OFFSET_REACH = 1.02e12;
const DRIFT_REACH = 55e-6;

/** A quick search, and a slow one for faint links. `span` is how much of Alice's time is used, in picoseconds. */
const EFFORTS = [
  { span: 0.25e12, bins: 2 ** 20 },
  { span: 1e12, bins: 2 ** 21 },
];
/** The background is judged over this many neighbouring offsets, since the overlap of the recordings varies. */
const BLOCK = 512;

function binned(
  window: TagWindow,
  from: number,
  to: number,
  bins: number,
  binOf: (time: number) => number,
): Float64Array {
  const counts = new Float64Array(bins);
  for (const channel of window.channels) {
    for (const time of window.between(channel, from, to)) counts[Math.floor(binOf(time))]++;
  }
  return counts;
}

/** The lag whose two bins stand highest above their neighbourhood. `dispersion` is the variance per count. */
function strongestLag(correlation: Float64Array, lags: number, dispersion: number): { lag: number; strength: number } {
  let best = { lag: 0, strength: 0 };
  for (let from = 0; from < lags; from += BLOCK) {
    let [total, top, lag] = [0, 0, from];
    for (let i = from; i < from + BLOCK; i++) {
      const pair = correlation[2 * i] + correlation[2 * i + 2];
      total += pair;
      if (pair > top) [top, lag] = [pair, i];
    }
    const strength = significance(top / dispersion, Math.max(total / BLOCK, 0.05) / dispersion);
    if (strength > best.strength) best = { lag: lag + 0.5, strength };
  }
  return best;
}

/**
 * Cross-correlates all of Alice's tags in a stretch with all of Bob's, by FFT, for one drift after another.
 * Each drift is near enough to its neighbour that the peak spreads over no more than a bin or two.
 */
function* roughLines(
  { alice, bob }: PerParty<TagWindow>,
  from: number,
  span: number,
  bins: number,
): Generator<[Line, step: number]> {
  const step = (2 * OFFSET_REACH + span) / (bins - 2 * BLOCK);
  const fft = new FFT(bins);
  const spectrum = (counts: Float64Array, out: Float64Array): Float64Array => {
    fft.realTransform(out, counts);
    fft.completeSpectrum(out);
    return out;
  };
  const [theirs, ours, correlation] = range(3).map(() => new Float64Array(2 * bins));
  const start = from - OFFSET_REACH;
  spectrum(
    binned(bob, start, start + (bins - 1) * step, bins, (time) => (time - start) / step),
    theirs,
  );

  const driftStep = (1.5 * step) / span;
  const drifts = range(2 * Math.ceil(DRIFT_REACH / driftStep - 0.5) + 1).map(
    (i) => Math.ceil(i / 2) * (i % 2 ? driftStep : -driftStep),
  );
  const found: (ReturnType<typeof strongestLag> & { slope: number })[] = [];
  for (const slope of drifts) {
    const counts = binned(alice, from, from + span, bins, (time) => ((time - from) * (1 + slope)) / step);
    spectrum(counts, ours);
    for (let i = 0; i < ours.length; i += 2) {
      const real = ours[i] * theirs[i] + ours[i + 1] * theirs[i + 1];
      ours[i + 1] = ours[i] * theirs[i + 1] - ours[i + 1] * theirs[i];
      ours[i] = real;
    }
    fft.inverseTransform(correlation, ours);
    const dispersion = sum(counts.map((count) => count * count)) / Math.max(1, sum(counts));
    found.push({ slope, ...strongestLag(correlation, (2 * OFFSET_REACH) / step, 1.5 * Math.max(1, dispersion)) });
    const {
      lag,
      strength,
      slope: drift,
    } = found.length < drifts.length ? found[found.length - 1] : bestOf(found, (one) => one.strength);
    if (strength > 5.5 || found.length === drifts.length)
      yield [{ time: from, offset: lag * step - OFFSET_REACH, slope: drift }, step];
  }
}

/** Finds Bob's offset and drift, within ±1 s and ±50 ppm of the windows' references. Null if nothing is significant. */
export async function searchClock(windows: PerParty<TagWindow>, channels: PerParty<number>): Promise<Lock | null> {
  const { alice, bob } = windows;
  for (const effort of EFFORTS) {
    // Starting a second in, where the run is long enough, finds Bob even if his tagger was started later.
    await alice.slide(0, 2 * OFFSET_REACH + effort.span);
    const span = Math.min(effort.span, alice.reached);
    const from = Math.min(OFFSET_REACH, (alice.reached - span) / 2);
    if (!(span > 0)) return null;
    await bob.slide(-2 * OFFSET_REACH, from + span + OFFSET_REACH);
    for (const [rough, step] of roughLines(windows, from, span, effort.bins)) {
      const guess = { ...rough, time: from + span / 2, offset: offsetAt(rough, from + span / 2) };
      const [start, reach] = [from + guess.offset, 6 * step];
      const theirs = bob.between(channels.bob, start - reach, start + span + reach);
      const lock = findLine(alice.between(channels.alice, from, from + span), theirs, guess, reach, span);
      if (lock && lock.scatter < step / 8) return lock;
    }
    if (span < effort.span) break;
  }
  return null;
}
