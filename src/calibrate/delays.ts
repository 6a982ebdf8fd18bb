import { findPeaks, type Peak, positionError } from '../correlate/peaks.js';
import { dataError, type Warning } from '../errors.js';
import { bestOf } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';
import { type Detector, detectorLabel, detectorsOf } from '../setups/detectors.js';
import { formatTime } from '../units.js';
import type { Sample } from './sample.js';

/** What the correlation of one of Alice's channels with one of Bob's shows. At least one of them is toa. */
export interface Pairing {
  alice: Detector;
  bob: Detector;
  /** The peak of the short path: Bob's delay minus Alice's. */
  peak: Peak;
  /** For a TSUP channel, how much later the long path's peak is; null if it was not resolved. */
  longPath: number | null;
}

/** A channel's delay in picoseconds, and the pairing that gave it. */
export interface Placement {
  delay: number;
  via: Pairing;
}

export function timesOf(samples: PerParty<Sample>, { party, channel }: Detector): Float64Array {
  return samples[party].get(channel) ?? new Float64Array(0);
}

/** Whether the two strongest peaks are alike, as those of an interferometer's two arms are. */
export function isDoublet(peaks: Peak[]): boolean {
  return peaks.length >= 2 && peaks[1].counts > 0.35 * peaks[0].counts;
}

/** toa–toa shows one peak. toa–TSUP shows two, and the short path is the one with the earlier TSUP click. */
function pair(samples: PerParty<Sample>, alice: Detector, bob: Detector, binSize: number): Pairing[] {
  const peaks = findPeaks(timesOf(samples, alice), timesOf(samples, bob), (bob.delay - alice.delay) * 1e12, binSize);
  if (peaks.length === 0) return [];
  if (alice.outcome === bob.outcome) return [{ alice, bob, peak: peaks[0], longPath: null }];
  const later = bob.outcome === 'toa' ? -1 : 1;
  if (isDoublet(peaks)) {
    const [short, long] = peaks.slice(0, 2).sort((a, b) => later * (a.position - b.position));
    return [{ alice, bob, peak: short, longPath: Math.abs(long.position - short.position) }];
  }
  // Two peaks that jitter has merged are at least τ/2 wide, and have the short path τ/2 from their middle.
  const shift = peaks[0].width > 0.4 * binSize ? (later * binSize) / 2 : 0;
  return [{ alice, bob, peak: { ...peaks[0], position: peaks[0].position - shift }, longPath: null }];
}

/** Correlates every channel with the other party's toa. `binSize` is in picoseconds. */
export function pairChannels(samples: PerParty<Sample>, detectors: Detector[], binSize: number): Pairing[] {
  return detectorsOf(detectors, 'alice').flatMap((alice) =>
    detectorsOf(detectors, 'bob')
      .filter((bob) => alice.outcome === 'toa' || bob.outcome === 'toa')
      .flatMap((bob) => pair(samples, alice, bob, binSize)),
  );
}

/** Places one channel after another by the strongest peak that reaches it. Alice's first toa keeps its delay. */
export function placeChannels(name: string, detectors: Detector[], pairings: Pairing[]): Map<Detector, Placement> {
  const strongest = (list: Pairing[]): Pairing => bestOf(list, ({ peak }) => peak.counts);
  const [anchor] = detectorsOf(detectors, 'alice', 'toa');
  const own = pairings.filter(({ alice }) => alice === anchor);
  const placed = new Map<Detector, Placement>();
  if (own.length > 0) placed.set(anchor, { delay: anchor.delay * 1e12, via: strongest(own) });
  for (;;) {
    const reaching = pairings.filter(({ alice, bob }) => placed.has(alice) !== placed.has(bob));
    if (reaching.length === 0) break;
    const via = strongest(reaching);
    const [known, next, sign] = placed.has(via.alice) ? [via.alice, via.bob, 1] : [via.bob, via.alice, -1];
    placed.set(next, { delay: Math.round((placed.get(known) as Placement).delay + sign * via.peak.position), via });
  }
  const lost = detectors.filter((detector) => !placed.has(detector));
  if (lost.length === 0) return placed;
  throw dataError(
    name,
    `no significant correlation peak was found for ${lost.map(detectorLabel).join(', ')}`,
    'Check the channels and the tick, record for longer, or give a rough delay or calibrate.offset to search around',
  );
}

/** Says which pairings no choice of one delay per channel can satisfy. */
export function inconsistentDelays(pairings: Pairing[], placed: Map<Detector, Placement>): Warning[] {
  const misfits = pairings.flatMap(({ alice, bob, peak }) => {
    const miss = peak.position - ((placed.get(bob)?.delay ?? 0) - (placed.get(alice)?.delay ?? 0));
    const allowed = Math.max(peak.width, 8 * positionError(peak), 2);
    return Math.abs(miss) > allowed
      ? [`channels ${alice.channel} and ${bob.channel} by ${formatTime(miss / 1e12, 3)}`]
      : [];
  });
  if (misfits.length === 0) return [];
  const message = `No set of delays fits all channel pairs. The strongest pairs were aligned, which misses ${misfits.join(', ')}. Those coincidences will count as errors: look for a path that depends on the other party's outcome, or use fewer channels.`;
  return [{ code: 'inconsistent-delays', message }];
}
