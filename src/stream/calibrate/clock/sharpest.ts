import { findPeaks, REACHES } from '../../../core/correlate/find-peaks.js';
import { offsetAt, straightened } from '../../../core/correlate/line.js';
import { bestOf } from '../../../core/numeric/arrays.js';
import { type PartyName, type PerParty, perParty } from '../../../core/parties.js';
import type { TagWindow } from '../window.js';
import type { Lock } from './lock.js';
import { gather, narrowed, type View } from './view.js';

/** All channels together are followed only if that is this many times as precise as the best single pair. */
const ADVANTAGE = 3;
/** This many coincidences are plenty to compare the pairs. */
const ENOUGH = 1e4;

/** A line, and the channels that show it. */
interface Sighted {
  views: PerParty<View>;
  lock: Lock;
}

/** The inverse variance of a line's offset. */
const precision = ({ coincidences, scatter }: Lock): number => coincidences / scatter ** 2;

/**
 * The channels by which to follow a line that was found in all of them. While their delays are unknown they give
 * several parallel lines, between which a tracker would hop; the strongest pair gives one.
 */
export function sharpestViews(windows: PerParty<TagWindow>, views: PerParty<View>, lock: Lock): Sighted {
  const share = Math.min(1, ENOUGH / lock.coincidences);
  const [from, to] = [-0.5, 0.5].map((side) => lock.time + side * share * lock.span);
  const onBob = (time: number): number => time + offsetAt(lock, time);
  const channelsOf = (party: PartyName): { view: View; times: Float64Array }[] =>
    [...views[party].delays.keys()].map((channel) => {
      const view = narrowed(views[party], channel);
      if (party === 'alice') return { view, times: gather(windows.alice, view, from, to).slice() };
      return { view, times: straightened(gather(windows.bob, view, onBob(from), onBob(to)), lock) };
    });
  const channels = perParty(channelsOf);
  const hints = { period: views.alice.repeat?.period, reaches: [Math.max(REACHES[0], 1000 * lock.scatter)] };
  const busiestFirst = channels.alice
    .flatMap((alice) => channels.bob.map((bob) => ({ alice, bob, pairs: alice.times.length * bob.times.length })))
    .sort((a, b) => b.pairs - a.pairs);
  const pairs: Sighted[] = [];
  for (const { alice, bob } of busiestFirst) {
    const [peak] = findPeaks(alice.times, bob.times, 0, hints);
    if (!peak) continue;
    const own = {
      offset: lock.offset + peak.position,
      scatter: peak.width,
      coincidences: peak.counts / share,
      strength: peak.significance / Math.sqrt(share),
    };
    pairs.push({ views: { alice: alice.view, bob: bob.view }, lock: { ...lock, ...own } });
    // On a bright link, a pair that is about as good as the line itself will do.
    if (share < 1 && 2 * precision({ ...lock, ...own }) > precision(lock)) break;
  }
  if (pairs.length === 0) return { views, lock };
  const best = bestOf(pairs, (pair) => pair.lock.strength);
  return precision(lock) > ADVANTAGE * precision(best.lock) ? { views, lock } : best;
}
