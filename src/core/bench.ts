import type { Framing } from './clicks/framing.js';
import type { Tally } from './clicks/tally.js';
import type { PerParty } from './parties.js';
import type { Detector } from './setups/detectors.js';
import type { Setup } from './setups/setup.js';

/** One run of a pipeline, resolved: it holds no paths, and no defaults are left to apply. */
export interface Bench {
  setup: Setup;
  /** By party, and then in the order of the set-up's outcomes. */
  detectors: Detector[];
  /** With this run's lag. A coincidence window is one bin, in a frame of two without a guard. */
  framing: Framing;
  /** Seconds for which the pipeline says that each party's detectors are blind after a tag. */
  deadTimes?: PerParty<number>;
  /** For one of several runs: what it is called, and the interferometers' phases in radians, if they are known. */
  setting?: { name?: string; phase?: PerParty<number> };
}

export function talliesOf({ setup, framing }: Pick<Bench, 'setup' | 'framing'>): Tally[] {
  return setup.tallies.map((kind) => ({ kind, framing }));
}
