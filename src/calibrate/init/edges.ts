import { findPeaks, type Peak, type PeakHints } from '../../correlate/peaks.js';
import type { Sample } from '../sample.js';

/** The peaks between two channels, as the second's time minus the first's. */
export interface Edge {
  ends: [number, number];
  peaks: Peak[];
}

export const strength = ({ peaks }: Edge): number => peaks[0].counts;

/** The pairs of channels that show a peak around `centre`. Within one sample, each pair is tried once. */
export function edgesBetween(first: Sample, second: Sample, centre: number, hints: PeakHints): Edge[] {
  return [...first].flatMap(([a, early]) =>
    [...second]
      .filter(([b]) => first !== second || a < b)
      .map(([b, late]): Edge => ({ ends: [a, b], peaks: findPeaks(early, late, centre, hints) }))
      .filter(({ peaks }) => peaks.length > 0),
  );
}
