import { findPeaks, type PeakHints, peaksWithin, REACHES } from '../../../core/correlate/find-peaks.js';
import type { Peak } from '../../../core/correlate/peaks.js';
import type { Sample } from '../../../stream/calibrate/sample.js';

/** The peaks between two channels, as the second's time minus the first's. */
export interface Edge {
  ends: [number, number];
  peaks: Peak[];
}

/** Below this many standard deviations a peak is faint. */
export const CLEAR = 10;

export const strength = ({ peaks }: Edge): number => peaks[0].counts;

/** The channels at the first or the second end of some edges, in order. */
export function channelsAt(edges: Edge[], end: number): number[] {
  return [...new Set(edges.map(({ ends }) => ends[end]))].sort((a, b) => a - b);
}

/** A pair of channels by their tags, with what the first reach showed. */
interface Tried extends Edge {
  early: Float64Array;
  late: Float64Array;
  isFlat: boolean;
}

/** Where a pair's peak would lie, as an offset from `centre`, if a chain of other pairs' peaks joins its channels. */
function impliedLag({ early, late }: Tried, all: Tried[], centre: number): number | undefined {
  const lags = new Map([[early, 0]]);
  for (const [times, lag] of lags)
    for (const other of all.filter(({ peaks }) => peaks.length > 0)) {
      const step = other.peaks[0].position - centre;
      if (other.early === times && !lags.has(other.late)) lags.set(other.late, lag + step);
      if (other.late === times && !lags.has(other.early)) lags.set(other.early, lag - step);
    }
  return lags.get(late);
}

/**
 * The pairs of channels that show a peak around `centre`. Within one sample, each pair is tried once. A pair is not
 * sought further out if the others' peaks say where its own would be, and there is nothing there.
 */
export function edgesBetween(first: Sample, second: Sample, centre: number, hints: PeakHints): Edge[] {
  const [near, ...reaches] = hints.reaches ?? REACHES;
  const tried = [...first].flatMap(([a, early]) =>
    [...second]
      .filter(([b]) => first !== second || a < b)
      .map(([b, late]): Tried => ({ ends: [a, b], early, late, ...peaksWithin(early, late, centre, near, hints) })),
  );
  return tried
    .map((pair): Edge => {
      const { ends, early, late, peaks, isFlat } = pair;
      const isSettled = peaks.length > 0 || (isFlat && Math.abs(impliedLag(pair, tried, centre) ?? near) < near / 2);
      return { ends, peaks: isSettled ? peaks : findPeaks(early, late, centre, { ...hints, reaches }) };
    })
    .filter(({ peaks }) => peaks.length > 0);
}
