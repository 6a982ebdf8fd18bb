import type { PerParty } from '../../core/parties.js';

/** A channel that makes another, or itself, fire too. */
export interface Crosstalk {
  from: number;
  to: number;
  probability: number;
  /** Seconds after the real tag. */
  delay: number;
}

/** What a real bench has, and the pipeline does not say. Times are in seconds, and maps are by channel. */
export interface OpticalFaults {
  /** The share of the short arm's light that leaves by plus, and of the long arm's by minus. Default ½. */
  splitter?: PerParty<number>;
  /** The share of the light that the long arm loses. */
  armLoss?: PerParty<number>;
  /** Default binSize. */
  interferometerDelay?: number;
  /** The two interferometers' phases together, in radians. */
  phase?: number;
  /** How far that turns, evenly, from the start to the end. */
  phaseSweep?: number;
  /** Default the detector's own `efficiency`. */
  efficiencies?: Record<string, number>;
  /** Extra clicks a second. */
  strayLight?: Record<string, number>;
  crosstalk?: Crosstalk[];
  /** A detector fires again, after a time that is exponential with this mean. */
  afterpulsing?: { probability: number; delay: number };
}
