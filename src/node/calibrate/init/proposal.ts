import type { Detector } from '../../../core/setups/detectors.js';
import type { TimeScale } from '../../../stream/calibrate/calibrate.js';

/** A guess at what each channel measures. */
export interface Proposal {
  detectors: Detector[];
  scale: TimeScale;
  /** What speaks against it. */
  doubts: string[];
}

/** Picoseconds as seconds, rounded to some digits and to whole picoseconds. */
export function roundedSeconds(picoseconds: number, digits: number): number {
  return Number(`${Math.max(1, Math.round(Number(picoseconds.toPrecision(digits))))}e-12`);
}
