import { KEY_BITS } from '../bounds/figure-names.js';
import type { KeySettings } from '../bounds/key-length.js';
import type { Link, ProfilePoint } from '../model/model.js';
import { bestOf } from '../numeric/arrays.js';
import { framingGoal, optimizeLink } from './optimize.js';
import { plannedKey, plannedRun } from './planned-run.js';

/** A stretch of a profile with a framing, and the key length that they give. Times are in seconds. */
export interface Stretch {
  from: number;
  to: number;
  dimension: number;
  binSize: number;
  binWidth: number;
  bits: number;
}

/** What to keep of a link that changes over time. */
export interface ProfilePlan extends Stretch {
  /** The key length if nothing is left out. */
  wholeBits: number;
  /** With the best dimension and bin width as well. */
  best: Stretch;
  points: ProfilePoint[];
}

function stretchOf(link: Link, key: KeySettings): Stretch & { wholeBits: number } {
  const { from, to, clicks, whole } = plannedRun(link, key);
  const { dimension, binSize, binWidth = binSize } = link.framing;
  return {
    from,
    to,
    dimension,
    binSize,
    binWidth,
    bits: plannedKey(clicks, key).bits,
    wholeBits: plannedKey(whole, key).bits,
  };
}

export function planProfile(link: Link, points: ProfilePoint[], key: KeySettings): ProfilePlan {
  const given = stretchOf(link, key);
  const tuned = optimizeLink(link, { ...framingGoal(link), maximize: KEY_BITS, key }).link;
  const { wholeBits, ...best } = bestOf([given, stretchOf(tuned, key)], ({ bits }) => bits);
  return { ...given, best, points };
}
