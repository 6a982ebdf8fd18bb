import type { MatrixName } from '../../clicks/clicks.js';

/** What a report calls things, in the language of one set-up. */
export interface Words {
  /** The bench, where it is not the paper's. */
  bench?: string;
  /** The basis that gives the key, and the one that tests the coherence. */
  bases: { time: string; phase: string };
  /** What tags are grouped into, and what those are called that count. */
  groups: string;
  kept: string;
  /** The coincidences that the key comes from, and their errors. */
  coincidences: string;
  /** These two are absent where the run's timeline cannot show them. */
  errorRate?: { caption: string; axis: string };
  visibility?: string;
  /** A chart for each group of correlation peaks, with the matrices behind each line. */
  peaks: { id: string; caption: string; series: Record<string, MatrixName[]> }[];
  assumptions: string[];
  /** What must be fixed before the counts are seen. */
  independence: string;
}

export const ASYMPTOTIC =
  'Key rates are asymptotic, against collective attacks, with ideal error correction. Only the key length is finite and composable.';
