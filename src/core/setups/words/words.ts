import type { Clicks, MatrixName } from '../../clicks/clicks.js';
import type { Prose } from './prose.js';

/**
 * The ways in which a report can show counts and the state that they bound:
 * - `matrices`: a heat map of each click matrix;
 * - `slots`: one of the three slots behind a pulse, for each pair of outputs;
 * - `bases`: each basis's error rate, and the coincidences by detector;
 * - `state`: the populations, the coherences, and each link's visibility;
 * - `evenState`: a state whose bins and links are all alike.
 */
export type View = 'matrices' | 'slots' | 'bases' | 'state' | 'evenState';

/** What a report calls things, in the language of one set-up. */
export interface Words {
  /** The bench, where it is not the paper's. */
  bench?: string;
  /** The basis that gives the key, and the one that tests the coherence. */
  bases: { time: string; phase: string };
  /** The choice of how tags are grouped. */
  grouping: string;
  /** What they are grouped into, and what those are called that count. Absent where every pair of tags counts. */
  groups?: string;
  kept?: string;
  /** The coincidences that the key comes from, and their errors. */
  coincidences: string;
  /** The captions of the timeline's charts. */
  errorRate?: { caption: string; axis: string };
  visibility?: string;
  /** A chart for each group of correlation peaks. Its caption says what a good bench shows, and its series name the matrices behind each line. */
  peaks: { id: string; caption: string; series: Record<string, MatrixName[]> }[];
  assumptions: string[];
  /** What must be fixed before the counts are seen. */
  independence: string;
  /** For a paper: what was measured, and how the counts bound the state. One sentence each. */
  methods(clicks: Clicks): Prose[];
  /** Why it gives no key, if it gives none. */
  noKey?: string;
  views: View[];
  /** The comments that `init` writes at these keys. It offers `slices` and `toaProbability` only where they have one. */
  init?: Partial<Record<'detectors' | 'slices' | 'toaProbability', string>>;
}
