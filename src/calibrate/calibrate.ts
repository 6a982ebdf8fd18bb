import type { Warning } from '../errors.js';
import { recordOf } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import { type Detector, detectorsOf } from '../setups/detectors.js';
import { formatPercent } from '../units.js';
import { type ClockSummary, summarizeClock } from './clock.js';
import { inconsistentDelays, type Placement, pairChannels, placeChannels, timesOf } from './delays.js';
import { interferometerDelay, interferometerWarnings, outputsAreSwapped } from './interferometers.js';
import type { Synchronized } from './synchronize.js';

/** What calibration found. Times are in seconds. */
export interface Calibration {
  channels: {
    party: PartyName;
    outcome: Detector['outcome'];
    channel: number;
    delay: number;
    /** σ of the peak that gave the delay. */
    peakWidth: number;
    /** That peak's height, in standard deviations of the background. */
    significance: number;
  }[];
  /** Null where the two peaks are not resolved. */
  interferometerDelay: PerParty<number | null>;
  /** Whether Bob's plus and minus were exchanged. */
  swapped: boolean;
  /** Null if one clock serves both parties. */
  clock: ClockSummary | null;
}

export interface Calibrated {
  detectors: Detector[];
  calibration: Calibration;
  warnings: Warning[];
}

const OPPOSITE = { toa: 'toa', plus: 'minus', minus: 'plus', zero: 'zero', one: 'one' } as const;

/** With a tracked clock Bob's toa is already aligned, so only the differences between his delays remain as hints. */
function startingPoint(detectors: Detector[], { clock }: Synchronized): Detector[] {
  const toaDelay = (party: PartyName): number => detectorsOf(detectors, party, 'toa')[0].delay;
  const absorbed = clock ? toaDelay('bob') - toaDelay('alice') : 0;
  return detectors.map((one) => (one.party === 'bob' ? { ...one, delay: one.delay - absorbed } : one));
}

/** Finds the delays, interferometer delays and swapped outputs. `binSize` is in seconds; `name` is for messages. */
export function calibrateDetectors(
  name: string,
  synchronized: Synchronized,
  given: Detector[],
  binSize: number,
): Calibrated {
  const { samples, clock } = synchronized;
  const tau = binSize * 1e12;
  const hinted = startingPoint(given, synchronized);
  // A silent channel is reported once the whole input has been counted.
  const active = hinted.filter((detector) => timesOf(samples, detector).length > 0);
  const pairings = pairChannels(samples, active, tau);
  const placed = placeChannels(name, active, pairings);
  const delayed = hinted.map((detector) => ({
    ...detector,
    delay: (placed.get(detector)?.delay ?? detector.delay * 1e12) / 1e12,
  }));
  const swapped = outputsAreSwapped(samples, delayed, tau);
  const detectors = delayed.map((one) =>
    swapped && one.party === 'bob' ? { ...one, outcome: OPPOSITE[one.outcome] } : one,
  );

  const warnings = [...inconsistentDelays(pairings, placed), ...interferometerWarnings(pairings, tau)];
  if (swapped) {
    const message =
      "Opposite outputs coincide more often than equal ones, so Bob's plus and minus were swapped for this run. Exchange them under detectors to make that permanent.";
    warnings.push({ code: 'swapped-outputs', message });
  }
  if (clock && clock.locked < 0.95) {
    const message = `The clock could be followed for only ${formatPercent(clock.locked, 2)} of the run, and was interpolated in between. Expect more errors there; raise the pair rate or steady the clocks.`;
    warnings.push({ code: 'clock-lost', message });
  }

  const channels = active.map((detector) => {
    const { party, outcome, channel, delay } = detectors[hinted.indexOf(detector)];
    const { peak } = (placed.get(detector) as Placement).via;
    return { party, outcome, channel, delay, peakWidth: peak.width / 1e12, significance: peak.significance };
  });
  const inSeconds = (time: number | null): number | null => time && time / 1e12;
  return {
    detectors,
    warnings,
    calibration: {
      channels,
      interferometerDelay: recordOf(PARTIES, (party) => inSeconds(interferometerDelay(pairings, party))),
      swapped,
      clock: clock && summarizeClock(clock),
    },
  };
}
