import { areaAround, BARS_PER_BIN, delayOf, type Peaks, widthInBins } from '../clicks/peaks.js';
import { addLists } from '../numeric/arrays.js';
import { fewestDigits } from '../numeric/digits.js';
import { PARTIES, type PartyName, partyLabel } from '../parties.js';
import { MIXED } from '../state/paths.js';
import { formatTime } from '../units.js';
import { type Assumption, assumed, failed, passed, SURE } from './check.js';
import { sharpPeaks, slackOf, towardLongArm } from './shapes.js';

/** Of a bin. The side peaks lose as much as the delay is off, which allows for this. */
const TOLERANCE = 0.1;
/** Beside a peak of this many pairs, one under this share of it is not there. */
const [PLENTY, FAINTEST_ARM] = [100, 0.1];

/** A party's delay in bins; `none` where one arm alone shows, and null where the data cannot tell. */
type Measured = { delay: number; error: number } | 'none' | null;

function measure(peaks: Peaks, party: PartyName): Measured {
  const outputs = MIXED[party].map((name) => towardLongArm(peaks[name] ?? [], party));
  const found = outputs.map((bars) => sharpPeaks(bars) ?? []);
  const spacings = found.flatMap(([first, ...others]) =>
    others.slice(0, 2).map((other) => ({
      delay: Math.abs(other.position - first.position),
      // Each peak's flank pulls the other.
      error: Math.hypot(slackOf(first), slackOf(other)) + first.width / 2,
    })),
  );
  // An echo or a second pair adds peaks of its own, so the spacing that fits is taken if there is one.
  const fitting = spacings.find(({ delay, error }) => Math.abs(delay - 1) <= TOLERANCE + error);
  const both = addLists(outputs);
  const [short, long] = [0, 1].map((lag) => areaAround(both, lag, 1));
  // A coarse tick splinters a peak. A delay that was really that short would leave nothing a bin later.
  const isSplintered = spacings[0]?.delay < 0.3 && long.area > short.area / 3;
  if (fitting || (spacings.length > 0 && !isSplintered)) return fitting ?? spacings[0];

  // Lopsided splitters leave one peak standing out on each output, and a short delay merges the two.
  if (short.area > PLENTY && long.area + SURE * Math.sqrt(long.variance) < FAINTEST_ARM * short.area) return 'none';
  const isAt = (lag: number): boolean => found.some(([peak]) => Math.abs(peak?.position - lag) <= TOLERANCE);
  return isAt(0) && isAt(1) ? { delay: 1, error: TOLERANCE } : null;
}

/** The interferometer must join neighbouring bins. Its delay is the distance between its two peaks against toa. */
export const INTERFEROMETER_DELAY: Assumption = {
  code: 'interferometer-delay',
  masksLater: true,
  test(clicks) {
    const [{ peaks, lag = 1 }, binSize] = [clicks, delayOf(clicks)];
    const untested = assumed('The delay of both interferometers is binSize.');
    if (!peaks || !PARTIES.every((party) => MIXED[party].every((name) => peaks[name]))) return untested;
    const measured = PARTIES.map((party) => measure(peaks, party));
    const tolerance = Math.min(TOLERANCE, widthInBins(clicks) / 2);
    const [alice, bob] = measured.map((one) => {
      if (one === 'none') return 'shows one peak where two arms give two: an arm is blocked, or the delay is far off';
      if (!one || Math.abs(one.delay - 1) <= tolerance + one.error) return null;
      const delay = one.delay * binSize;
      return `has a delay of ${formatTime(Number(delay.toPrecision(fewestDigits(delay, binSize / BARS_PER_BIN / 2))))}`;
    });
    if (!alice && !bob) return measured.includes(null) ? untested : passed(untested.message);
    const causes =
      alice === bob
        ? [`each interferometer ${alice}`]
        : [alice, bob].flatMap((cause, i) => (cause ? `${partyLabel(PARTIES[i])}'s interferometer ${cause}` : []));
    const remedy = `Set ${lag > 1 ? 'lag and ' : ''}framing.binSize to the delay, which timebin init measures`;
    return failed(
      'coherence',
      `${lag > 1 ? 'lag × ' : ''}binSize is ${formatTime(binSize)}, but ${causes.join(', and ')}. ${remedy}.`,
    );
  },
};
