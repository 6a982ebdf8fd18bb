import type { MatrixName } from '../clicks/clicks.js';
import type { PerParty } from '../parties.js';

/** Frames that held at least one click. */
export interface FrameTallies {
  /** Exactly one click for each party. */
  kept: number;
  /** One click in all. */
  singleSided: number;
  /** More than one click for a party. */
  multiClick: number;
}

/** What a slice counts: all clicks, then kept frames by what they show. */
export const SLICE_FIELDS = ['clicks', 'toaSame', 'toaDifferent', 'tsupSame', 'tsupOpposite', 'other'] as const;

/** How a run went over time, and where its peaks lie. Times are in seconds. */
export interface Diagnostics {
  /** Counts in consecutive slices of length `step`. The first and the last are only partly filled. */
  timeline: { step: number } & Record<(typeof SLICE_FIELDS)[number], number[]>;
  /** For each party's outcomes, how long its detector is blind after a tag; null where the first tags do not show it. */
  deadTimes?: PerParty<(number | null)[]>;
  /** Histograms of Bob's time minus Alice's after delays, from the first tags. `first` is the middle of bar 0. */
  peaks: { first: number; step: number; counts: Partial<Record<MatrixName, number[]>> };
}
