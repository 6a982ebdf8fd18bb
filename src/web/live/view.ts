import type { Check } from '../../core/checks/check.js';
import type { Matrix } from '../../core/numeric/arrays.js';
import type { Verdict } from '../../core/result/verdict.js';

/** Lines over one axis. Null is a gap. */
export interface Lines {
  x: number[];
  series: { name: string; y: (number | null)[]; isDots?: boolean }[];
  /** Values that each axis must reach. */
  include?: { x?: number[]; y?: number[] };
}

/** Lines with a caption, over an axis in some `unit`. */
export interface Chart extends Lines {
  caption: string;
  unit: string;
}

/** One of the numbers that people tune by. */
export interface Gauge {
  label: string;
  /** Over the last seconds, short enough to read from afar. */
  value: string;
  /** With its error, over those seconds and over all the sums. */
  recent: string;
  overall: string;
  /** Against the seconds from now. */
  history: Lines;
}

/** The states after which nothing more comes: the tags ended, timebin was told to stop, or there was an error. */
export const FINAL_STATES = ['ended', 'stopped', 'failed'] as const;

export type LiveState =
  'waiting' | 'live' | 'behind' | 'paused' | 'searching' | 'lost' | 'finishing' | (typeof FINAL_STATES)[number];

/** What the checks and the bounds make of the sums. It takes longer than the rest. */
export interface Judged {
  verdicts: Verdict[];
  checks: Check[];
  warnings: string[];
  /** The sums block by block, and what changed in them. */
  timeline: { charts: Chart[]; changes: string[] };
}

/** All that the page and the terminal show. The page reads it as JSON. */
export interface LiveView extends Judged {
  name: string;
  state: LiveState;
  /** The state in words, with what to do about it. */
  status: string;
  /** Where the delays or Bob's clock are searched for, or that clock is followed. */
  clock: { state: 'searching' | 'locked' | 'lagging' | 'lost'; text: string } | null;
  /** What the sums hold. */
  tags: number;
  seconds: number;
  extent: string;
  /** The tags that the verdicts are for, which may be fewer. */
  basis: string;
  provisional: string;
  /** Of the abbreviations in the rest. */
  glossary: string;
  gauges: Gauge[];
  singles: { caption: string; rates: { name: string; value: string; overall: string }[]; history: Lines };
  peaks: Chart[];
  matrices: { caption: string; values: Matrix; names: string[] }[];
}
