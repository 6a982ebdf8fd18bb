import {
  CLICKS_FORMAT,
  type Clicks,
  framedClicks,
  MATRIX_NAMES,
  type MatrixName,
  OUTPUT_PAIRS,
  outcomesOf,
} from '../clicks/clicks.js';
import { farthestOverlap, overlapAt } from '../clicks/overlaps.js';
import { BARS_PER_BIN, PEAK_BARS, type Peaks, SIDE_BARS } from '../clicks/peaks.js';
import { tableMatrices } from '../clicks/qubits.js';
import { slotMatrices } from '../clicks/slots.js';
import { isWindowed, type TallyKind } from '../clicks/tally.js';
import { filled, recordOf } from '../numeric/arrays.js';
import { PARTIES, perParty } from '../parties.js';
import { continuousCounts, pairMeans } from './continuous.js';
import { expectedSingles } from './dead-time.js';
import { lightOf } from './light.js';
import type { Link } from './model.js';
import { paperCounts } from './paper.js';
import { pulsedCounts } from './pulsed.js';
import { windowCounts } from './windows.js';

/** Those of some matrices whose detectors a link has. `cc` is always among a run's counts. */
function watched<Name extends MatrixName>(link: Link, names: readonly Name[]): Name[] {
  const { alice, bob } = lightOf(link).watching;
  return names.filter((name) => {
    const outcomes = outcomesOf(name);
    return name === 'cc' || alice[outcomes[0]] * bob[outcomes[1]] > 0;
  });
}

/** A function giving a pair of outcomes' T_m: the true pairs, and all accidental ones. */
function overlapMeans(link: Link, seconds: number): (name: MatrixName) => number[] {
  const { binSize, binWidth = binSize } = link.framing;
  const pairs = pairMeans(link, farthestOverlap(link.framing));
  const [alice, bob] = PARTIES.map((party) => expectedSingles(link, party));
  return (name) => {
    const [a, b] = outcomesOf(name);
    return pairs[3 * a + b].map((mean) => seconds * (mean / binWidth + alice[a] * bob[b] * binWidth));
  };
}

/** The three peaks of each pair of outputs over some seconds, and the floor beside them, each as one sharp bar. */
export function expectedPeaks(link: Link, seconds: number, names: readonly MatrixName[] = OUTPUT_PAIRS): Peaks {
  const [{ lag = 1 }, overlapsOf] = [link.framing, overlapMeans(link, seconds)];
  return recordOf(watched(link, names), (name) => {
    const overlaps = overlapsOf(name);
    const bars = filled(PEAK_BARS, 0);
    for (let bins = -3; bins <= 3; bins++) bars[SIDE_BARS + bins * BARS_PER_BIN] = overlapAt(overlaps, bins * lag);
    return bars;
  });
}

/** The mean of each tally over some seconds. Peaks are costly, and `expectedPeaks` gives them where a bound needs them. */
const MEANS: Record<TallyKind, (link: Link, seconds: number) => Partial<Clicks>> = {
  frames: (link, seconds) =>
    (link.model.kind === 'paper' ? paperCounts : continuousCounts)(link, seconds, watched(link, MATRIX_NAMES)),
  slots(link, seconds) {
    const slots = pulsedCounts(link, seconds, watched(link, OUTPUT_PAIRS));
    return { ...slotMatrices(slots), slots };
  },
  windows: (link, seconds) => tableMatrices(windowCounts(link, seconds)),
  overlaps: (link, seconds) => ({ overlaps: recordOf(watched(link, OUTPUT_PAIRS), overlapMeans(link, seconds)) }),
  peaks: () => ({}),
};

/** What one steady run is expected to count in some seconds. */
export function expectedRun(link: Link, seconds: number): Clicks {
  const { setup, framing, setting } = link;
  const counts = Object.assign({}, ...setup.tallies.map((kind) => MEANS[kind](link, seconds)));
  const clicks: Clicks = isWindowed(setup)
    ? { format: CLICKS_FORMAT, dimension: 2, window: framing.binSize, duration: seconds, ...counts }
    : framedClicks(framing, seconds, counts);
  if (setup.isNamed) clicks.setup = setup.name;
  if (setting?.phase) clicks.phase = setting.phase;
  clicks.singles = perParty((party) => expectedSingles(link, party).map((rate) => rate * seconds));
  return clicks;
}
