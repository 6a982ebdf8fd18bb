import { dataError, type Warning } from '../../core/errors.js';
import { PARTIES, perParty } from '../../core/parties.js';
import type { Calibration, ClockSummary } from '../../core/result/calibration.js';
import { anchorOf, type Detector, inOrderOf } from '../../core/setups/detectors.js';
import type { Role } from '../../core/setups/setup.js';
import { formatTime } from '../../core/units.js';
import { type Clock, shifted, summarizeClock } from './clock/clock.js';
import { lapseWarnings } from './clock/lapses.js';
import {
  inconsistentDelays,
  type Misfit,
  misfitText,
  pairChannels,
  placeChannels,
  timesOf,
  unplacedChannels,
  windowAround,
} from './delays.js';
import { echoWarning } from './echoes.js';
import { interferometerDelay, interferometerWarnings } from './interferometers.js';
import { swappedBases, withSwaps } from './swaps.js';
import type { Synchronized } from './synchronize.js';

export interface Calibrated {
  detectors: Detector[];
  /** The clock that goes with those detectors' delays. */
  clock: Clock | null;
  calibration: Calibration;
  warnings: Warning[];
}

/** τ in seconds, or the coincidence window of a bench without interferometers. */
export interface TimeScale {
  binSize: number;
  isWindow?: boolean;
}

/** What is to be calibrated. */
export interface Uncalibrated {
  /** By party, and then in the order of the `outcomes`. */
  detectors: Detector[];
  outcomes: readonly Role[];
  scale: TimeScale;
  /** Whether plus and minus stay as they are named, whatever coincides. */
  keepsOutputs?: boolean;
}

/** Seconds by which Bob's anchor is later than Alice's. */
export function anchorLag(detectors: Detector[]): number {
  return anchorOf(detectors, 'bob').delay - anchorOf(detectors, 'alice').delay;
}

/** A tracked clock takes up the delay between the anchors, and leaves only the differences among Bob's. */
function withoutAnchorLag(detectors: Detector[]): Detector[] {
  const lag = anchorLag(detectors);
  return detectors.map((one) =>
    one.party === 'bob' ? { ...one, delay: Number(`${Math.round((one.delay - lag) * 1e15)}e-15`) } : one,
  );
}

function* sourceWarnings({ quirks }: Synchronized, clock: ClockSummary | null): Generator<Warning> {
  for (const party of PARTIES) for (const echo of quirks[party].echoes) yield echoWarning(echo, party);
  if (clock) yield* lapseWarnings(clock);
}

/** Between bins a misplaced peak gives errors. Outside a window it hides them, which must not happen. */
function misfitWarnings(name: string, misfits: Misfit[], scale: TimeScale): Warning[] {
  if (misfits.length === 0) return [];
  const needed = windowAround(misfits) / 1e12;
  const remedy = "look for a path that depends on the other party's outcome";
  if (scale.isWindow && needed > scale.binSize) {
    const cause = `the best delays miss ${misfitText(misfits)}, so errors could fall outside the window and go uncounted`;
    throw dataError(name, cause, `Widen framing.window past ${formatTime(needed, 2)}, or ${remedy}`);
  }
  const effect = scale.isWindow
    ? `The window still holds them; to narrow it, ${remedy}`
    : `Those coincidences will count as errors: ${remedy}, or use fewer channels`;
  const message = `No set of delays fits all channel pairs. The strongest pairs were aligned, which misses ${misfitText(misfits)}. ${effect}.`;
  return [{ code: 'inconsistent-delays', message }];
}

/** Finds the delays, interferometer delays and swapped outcomes. `name` is for messages. */
export function calibrateDetectors(
  name: string,
  tags: Synchronized,
  { detectors: given, outcomes, scale, keepsOutputs }: Uncalibrated,
): Calibrated {
  const tau = scale.isWindow ? undefined : scale.binSize * 1e12;
  const hinted = tags.clock ? withoutAnchorLag(given) : given;
  // A silent channel is reported once the whole input has been counted.
  const active = hinted.filter((detector) => timesOf(tags.samples, detector).length > 0);
  const pairings = pairChannels(tags, active, tau);
  const anchor = anchorOf(hinted, 'alice');
  const placed = placeChannels(active.includes(anchor) ? anchor : active[0], pairings);
  const unplaced = unplacedChannels(
    name,
    tags,
    active.filter((detector) => !placed.has(detector)),
    pairings,
  );
  const misfits = misfitWarnings(name, inconsistentDelays(pairings, placed), scale);

  const delayed = hinted.map((detector) => ({
    ...detector,
    delay: (placed.get(detector)?.delay ?? detector.delay * 1e12) / 1e12,
  }));
  const swaps = keepsOutputs ? [] : swappedBases(tags.samples, delayed, scale.binSize * 0.5e12);
  const detectors = withSwaps(tags.clock ? withoutAnchorLag(delayed) : delayed, swaps);
  const clock = tags.clock && shifted(tags.clock, anchorLag(delayed) * 1e12);
  const summary = clock && summarizeClock(clock);

  const warnings = [
    ...misfits,
    ...unplaced,
    ...(tau ? interferometerWarnings(pairings, tau) : []),
    ...sourceWarnings(tags, summary),
  ];
  for (const roles of swaps) {
    const message = `Opposite outcomes coincide more often than equal ones, so Bob's ${roles.join(' and ')} were swapped for this run. Exchange them under detectors to make that permanent.`;
    warnings.push({ code: 'swapped-outputs', message });
  }

  const channels = detectors.flatMap(({ party, outcome, channel, delay }, i) => {
    const peak = placed.get(hinted[i])?.via.peak;
    return peak
      ? [{ party, outcome, channel, delay, peakWidth: peak.width / 1e12, significance: peak.significance }]
      : [];
  });
  const inSeconds = (time: number | null): number | null => time && time / 1e12;
  const { repeat } = tags.quirks.alice;
  return {
    detectors: inOrderOf(outcomes, detectors),
    clock,
    warnings,
    calibration: {
      channels,
      interferometerDelay: perParty((party) => inSeconds(interferometerDelay(pairings, party))),
      swapped: swaps.length > 0,
      clock: summary,
      ...(repeat && { repeat: { period: repeat.period / 1e12, kind: repeat.isSteady ? 'beacon' : 'pulses' } }),
    },
  };
}
