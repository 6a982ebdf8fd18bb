import type { PeakFigures } from '../correlate/describe.js';
import type { Warning } from '../errors.js';

/** The histogram of one pair of channels. Times are in seconds. */
export interface ChannelPair {
  start: number;
  stop: number;
  /** All pairs of tags with from + i·bin ≤ stop − start < from + (i + 1)·bin. No tag is paired with itself. */
  counts: number[];
  /** The largest area first. */
  peaks: PeakFigures[];
  /** Pairs in a bin, away from the peaks. */
  background: number;
  /** The tags of the two channels. */
  singles: { start: number; stop: number };
  /** The time after which a pulsed source repeats the peaks. */
  period?: number;
  /** Of a channel with itself, where its first tags show one. */
  deadTime?: number;
}

/** What `correlate` finds. Times are in seconds. */
export interface Correlation {
  bin: number;
  /** The lower edge of the first bin: minus the range, plus the offset if there is one. */
  from: number;
  pairs: ChannelPair[];
  duration: number;
  /** With two, starts are from the first and stops from the second. */
  files: string[];
  warnings: Warning[];
}
