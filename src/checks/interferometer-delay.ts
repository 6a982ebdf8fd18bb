import { areaAround, BARS_PER_BIN, type Peaks } from '../clicks/peaks.js';
import { addLists, bestOf } from '../numeric/arrays.js';
import { fewestDigits } from '../numeric/digits.js';
import { PARTIES, type PartyName, partyLabel } from '../parties.js';
import { MIXED } from '../state/paths.js';
import { formatTime } from '../units.js';
import { type Assumption, assumed, failed, passed, SURE } from './check.js';
import { sharpPeaks, slackOf, towardLongArm } from './shapes.js';

/** Of a bin. The side peaks lose as much as the delay is off, which allows for this. */
const TOLERANCE = 0.1;
/** A peak with this many pairs would show its other arm, even at a tenth of its height. */
const PLENTY = 200;

/** A party's delay in bins; `none` where one arm alone shows, and null where the data cannot tell. */
type Measured = { delay: number; error: number } | 'none' | null;

function measure(peaks: Peaks, party: PartyName): Measured {
  const outputs = MIXED[party].map((name) => towardLongArm(peaks[name] ?? [], party));
  const found = outputs.map((bars) => sharpPeaks(bars) ?? []);
  const spacings = found.flatMap(([first, ...others]) =>
    others.slice(0, 2).map((other) => ({
      delay: Math.abs(other.position - first.position),
      error: Math.hypot(slackOf(first), slackOf(other)),
    })),
  );
  // An echo or a second pair adds peaks of its own, so the spacing that fits is taken if there is one.
  const fitting = spacings.find(({ delay, error }) => Math.abs(delay - 1) <= TOLERANCE + error);
  if (spacings.length > 0) return fitting ?? spacings[0];

  // Lopsided splitters or arms leave one peak standing out on each output.
  const strongest = bestOf(found, ([peak]) => peak?.counts ?? 0)[0];
  if (!strongest) return null;
  const both = addLists(outputs);
  const hasPeakAt = (lag: number): boolean => {
    const { area, variance } = areaAround(both, lag, 2 * TOLERANCE + 4 * strongest.width);
    return area > SURE * Math.sqrt(variance) && area > 0.05 * strongest.counts;
  };
  if (hasPeakAt(0) && hasPeakAt(1)) return { delay: 1, error: TOLERANCE };
  return strongest.counts > PLENTY && strongest.significance > 10 * SURE ? 'none' : null;
}

/** The interferometer must join neighbouring bins. Its delay is the distance between its two peaks against toa. */
export const INTERFEROMETER_DELAY: Assumption = {
  code: 'interferometer-delay',
  test({ peaks, binSize = 1, binWidth = binSize }) {
    const untested = assumed('The delay of both interferometers is binSize.');
    if (!peaks || !PARTIES.every((party) => MIXED[party].every((name) => peaks[name]))) return untested;
    const measured = PARTIES.map((party) => measure(peaks, party));
    const tolerance = Math.min(TOLERANCE, binWidth / binSize / 2);
    const [alice, bob] = measured.map((one) => {
      if (one === 'none') return 'shows one peak where two arms give two: an arm is blocked, or the delay is far off';
      if (!one || Math.abs(one.delay - 1) <= tolerance + one.error) return null;
      const delay = one.delay * binSize;
      return `has a delay of ${formatTime(delay, fewestDigits(delay, binSize / BARS_PER_BIN / 2))}`;
    });
    if (!alice && !bob) return measured.includes(null) ? untested : passed(untested.message);
    const causes =
      alice === bob
        ? [`each interferometer ${alice}`]
        : [alice, bob].flatMap((cause, i) => (cause ? `${partyLabel(PARTIES[i])}'s interferometer ${cause}` : []));
    const remedy = 'Set framing.binSize to the delay, which timebin init measures';
    return failed('coherence', `binSize is ${formatTime(binSize)}, but ${causes.join(', and ')}. ${remedy}.`);
  },
};
