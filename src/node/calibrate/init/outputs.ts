import { median } from 'simple-statistics';
import { SIGNIFICANT } from '../../../core/correlate/densest.js';
import { type Peak, positionError } from '../../../core/correlate/peaks.js';
import { fewestDigits } from '../../../core/numeric/digits.js';
import { PARTIES } from '../../../core/parties.js';
import { FAINTEST_OF_THREE, isDoublet } from '../../../stream/calibrate/delays.js';
import { periodOf, type Synchronized } from '../../../stream/calibrate/synchronize.js';
import { channelsAt, type Edge, edgesBetween } from './edges.js';
import { guessed, type Proposal, roundedSeconds } from './proposal.js';

/** The interferometer delay that a pair of outputs shows, and whether its middle peak was seen too. */
interface Spacing {
  delay: number;
  error: number;
  /** Where the middle peak is, or would be. */
  middle: number;
  hasMiddle: boolean;
}

export const TWO_PEAKS_ONLY = 'there are two peaks only, which were taken for the side peaks of a dark fringe';

function between(weak: Peak, strong: Peak, hasMiddle: boolean): Spacing {
  const middle = (weak.position + strong.position) / 2;
  return { delay: Math.abs(weak.position - strong.position) / 2, error: positionError(weak), middle, hasMiddle };
}

export function spacingOf({ peaks }: Edge): Spacing | null {
  const [early, middle, late] = peaks.slice(0, 3).sort((a, b) => a.position - b.position);
  if (
    late &&
    Math.abs(early.position + late.position - 2 * middle.position) <
      0.1 * (late.position - early.position) + middle.width
  ) {
    const [weak, strong] = [early, late].sort((a, b) => a.counts - b.counts);
    // The ripples beside one sharp peak are fainter than side peaks can be.
    if (weak.counts > 0.1 * strong.counts && strong.counts > 0.1 * middle.counts) return between(weak, strong, true);
  }
  return isDoublet(peaks) ? between(peaks[1], peaks[0], false) : null;
}

/** Whether any of these pairs of channels shows the three peaks of two interferometers. */
export function hasThreePeaks(edges: Edge[]): boolean {
  return edges.some((edge) => spacingOf(edge)?.hasMiddle);
}

/** A bench of interferometer outputs alone, if each party has at most two channels and no pair shows a lone peak. */
export function proposeOutputs(tags: Synchronized, centre: number): Proposal | null {
  const edges = edgesBetween(tags.samples.alice, tags.samples.bob, centre, {
    period: periodOf(tags),
    faintest: FAINTEST_OF_THREE,
  });
  const channels = PARTIES.map((_, end) => channelsAt(edges, end));
  const spacings = edges.flatMap((edge) => spacingOf(edge) ?? []);
  const clear = edges.filter(({ peaks }) => peaks[0].significance > 4 * SIGNIFICANT);
  if (spacings.length === 0 || channels.some(({ length }) => length > 2) || clear.some((edge) => !spacingOf(edge)))
    return null;
  // A toa detector against two outputs shows two peaks on each, but two outputs are never dark together.
  const hasMiddle = hasThreePeaks(edges);
  if (!hasMiddle && spacings.length > 1) return null;

  const delay = median(spacings.filter((one) => one.hasMiddle === hasMiddle).map((one) => one.delay));
  const doubts = [
    !hasMiddle && TWO_PEAKS_ONLY,
    spacings.some((one) => Math.abs(one.delay - delay) > 0.05 * delay + 4 * one.error) &&
      'the pairs of outputs do not agree on the delay',
  ].filter((doubt) => doubt !== false);
  const detectors = PARTIES.flatMap((party, end) =>
    channels[end].map((channel, i) => guessed(party, i ? 'minus' : 'plus', channel, centre)),
  );
  const digits = fewestDigits(delay, median(spacings.map(({ error }) => error)));
  return { detectors, scale: { binSize: roundedSeconds(delay, digits) }, doubts };
}
