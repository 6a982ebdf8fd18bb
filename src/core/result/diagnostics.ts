import type { MatrixName } from '../clicks/clicks.js';
import type { KINDS } from '../clicks/named.js';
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

/** How a run went over time, and where its peaks lie. Times are in seconds. */
export interface Diagnostics {
  /** All clicks, and the coincidences by kind, in blocks of length `step`. The last may be shorter or longer. */
  timeline: { step: number } & Record<'clicks' | (typeof KINDS)[number], number[]>;
  /** For each party's outcomes, how long its detector is blind after a tag; null where the first tags do not show it. */
  deadTimes?: PerParty<(number | null)[]>;
  /** Histograms of Bob's time minus Alice's after delays, from the first tags. `first` is the middle of bar 0. */
  peaks: {
    first: number;
    step: number;
    counts: Partial<Record<MatrixName, number[]>>;
    /** A click is left out if its party has another within this time; 0 or absent where none is. */
    apart?: number;
  };
}
