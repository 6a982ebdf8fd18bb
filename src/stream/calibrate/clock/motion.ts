import { type ClockMap, offsetFunction, onOtherClock } from '../../tags/clock-map.js';
import type { Tagger } from '../tagger.js';

/** How a link's delay changes from Alice's first tag on, in picoseconds, straight between close times. Plain data. */
export interface Motion {
  times: Float64Array;
  values: Float64Array;
}

const asMap = (offsets: Motion, reference: bigint): ClockMap => ({
  references: { own: reference, other: reference },
  offsets,
});

/** The change of the delay at any of Alice's times. It is quickest for times that are near each other. */
export function motionFunction(motion: Motion): (time: number) => number {
  return offsetFunction(asMap(motion, 0n));
}

/** Alice's tagger with a motion added to its times, which leaves only the clocks to follow. `reference` is her first tag. */
export function withMotion(tagger: Tagger, reference: bigint, motion?: Motion): Tagger {
  if (!motion) return tagger;
  const map = asMap({ times: motion.times, values: motion.values.map((value) => -value) }, reference);
  return { ...tagger, open: async (onProgress) => onOtherClock(await tagger.open(onProgress), map) };
}

/** The drift that a motion gives in its first second. */
export const firstDrift = (motion?: Motion): number => (motion ? motionFunction(motion)(1e12) / 1e12 : 0);
