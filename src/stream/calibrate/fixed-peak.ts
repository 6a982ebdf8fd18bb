import { findPeaks, REACHES } from '../../core/correlate/find-peaks.js';
import type { Peak } from '../../core/correlate/peaks.js';
import { type Repeat, repeatOfPairs } from '../../core/correlate/repeat.js';
import { bestOf } from '../../core/numeric/arrays.js';
import type { PartyName, PerParty } from '../../core/parties.js';
import { BLIND_WITHIN, type ClockHints } from './clock/find.js';
import type { Lock } from './clock/lock.js';
import { narrowed, type View } from './clock/view.js';
import { longestIn, SAMPLE_TAGS, type Sample, tagsIn } from './sample.js';
import { steadyPeak } from './steady.js';

/** Of one channel: enough for the peak of a bright link. */
const FIRST_TAGS = 2 ** 16;

/** A peak at a fixed offset, in the channels that show it. */
export interface Fixed {
  peak?: Peak;
  lock?: Lock;
  views: PerParty<View>;
  repeat: Repeat | null;
}

/** Alice's busiest channel with each of Bob's two busiest, since one of those may be its opposite and stay dark. */
function busiestPairs(samples: PerParty<Sample>, views: PerParty<View>) {
  const busiest = (party: PartyName): [number, Float64Array][] =>
    [...samples[party]].sort((a, b) => b[1].length - a[1].length);
  const [[aliceChannel, alice]] = busiest('alice');
  return busiest('bob')
    .slice(0, 2)
    .map(([bobChannel, bob]) => {
      const pair = { alice: narrowed(views.alice, aliceChannel), bob: narrowed(views.bob, bobChannel) };
      const lateness = (pair.bob.delays.get(bobChannel) ?? 0) - (pair.alice.delays.get(aliceChannel) ?? 0);
      return { alice, bob, lateness, views: pair };
    });
}

/** Whether a search would go through many tags, and the first of them show no peak nearby. */
export function isWorthAGlance(
  samples: PerParty<Sample>,
  views: PerParty<View>,
  hints: ClockHints,
  period?: number,
): boolean {
  const { offset, within = BLIND_WITHIN } = hints;
  const hasPeak = ({ alice, bob, lateness }: ReturnType<typeof busiestPairs>[0]): boolean =>
    findPeaks(alice.subarray(0, FIRST_TAGS), bob, offset + lateness, { period, reaches: REACHES.slice(0, 1) }).length >
    0;
  const isBright = tagsIn(samples.alice) > SAMPLE_TAGS / 2 && longestIn(samples.alice) < 3 * within;
  return isBright && !busiestPairs(samples, views).some(hasPeak);
}

export function fixedPeak(samples: PerParty<Sample>, views: PerParty<View>, centre: number, period?: number): Fixed {
  const tries = busiestPairs(samples, views).map(({ lateness, ...pair }) => {
    const { peak, lock } = steadyPeak(pair.alice, pair.bob, centre + lateness, period);
    return { ...pair, peak, lock: lock && { ...lock, offset: lock.offset - lateness } };
  });
  const { alice, bob, ...best } = bestOf(tries, ({ peak }) => peak?.significance ?? 0);
  return { ...best, repeat: best.peak ? repeatOfPairs(alice, bob, best.peak.position, 2.5 * best.peak.width) : null };
}
