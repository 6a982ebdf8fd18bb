import type { Peak } from '../../core/correlate/peaks.js';
import { isNews, type Repeat, repeatOfPairs } from '../../core/correlate/repeat.js';
import { spanOf } from '../../core/correlate/times.js';
import { bestOf, recordOf } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../../core/parties.js';
import { onOtherClock } from '../tags/clock-map.js';
import { type Clock, isConstant, mapOf } from './clock/clock.js';
import { type ClockHints, type ClockRequest, findClock, followClock } from './clock/find.js';
import type { Lock } from './clock/lock.js';
import { firstDrift } from './clock/motion.js';
import { narrowed, type View } from './clock/view.js';
import { cleaned, findQuirks, type Quirks, type Sample, takeSample } from './sample.js';
import { steadyPeak } from './steady.js';
import { firstTag, type Tagger } from './window.js';

export interface SyncRequest extends Pick<ClockRequest, 'name' | 'taggers' | 'motion' | 'onProgress'> {
  /** How late some channels are within their party, in picoseconds. */
  delays?: PerParty<Map<number, number>>;
  /** Whether the parties have a tagger each, so that their clocks may part at any time. */
  separate: boolean;
  hints: ClockHints;
}

/** Both parties' tags over the same stretch, without echoes or a beacon. */
export interface Synchronized {
  samples: PerParty<Sample>;
  quirks: PerParty<Quirks>;
  /** Null if one clock serves both; else Bob's sample has been put on Alice's. */
  clock: Clock | null;
}

/** The time after which a pump or a beacon repeats every peak. */
export function periodOf({ quirks }: Pick<Synchronized, 'quirks'>): number | undefined {
  return (quirks.alice.repeat ?? quirks.bob.repeat)?.period;
}

/** A peak at a fixed offset, in the channels that show it. */
interface Fixed {
  peak?: Peak;
  lock?: Lock;
  views: PerParty<View>;
  repeat: Repeat | null;
}

/** Tries Alice's busiest channel with Bob's two busiest, since one of those may be its opposite and stay dark. */
function fixedPeak(samples: PerParty<Sample>, views: PerParty<View>, centre: number, period?: number): Fixed {
  const busiest = (party: PartyName): [number, Float64Array][] =>
    [...samples[party]].sort((a, b) => b[1].length - a[1].length);
  const [[aliceChannel, alice]] = busiest('alice');
  const tries = busiest('bob')
    .slice(0, 2)
    .map(([bobChannel, bob]) => {
      const pair = { alice: narrowed(views.alice, aliceChannel), bob: narrowed(views.bob, bobChannel) };
      const lateness = (pair.bob.delays.get(bobChannel) ?? 0) - (pair.alice.delays.get(aliceChannel) ?? 0);
      const { peak, lock } = steadyPeak(alice, bob, centre + lateness, period);
      return { bob, peak, lock: lock && { ...lock, offset: lock.offset - lateness }, views: pair };
    });
  const { bob, ...best } = bestOf(tries, ({ peak }) => peak?.significance ?? 0);
  return { ...best, repeat: best.peak ? repeatOfPairs(alice, bob, best.peak.position, 2.5 * best.peak.width) : null };
}

/** The same repeat on a clock that runs `factor` times as fast. */
function scaled(repeat: Repeat | null, factor: number): Repeat | null {
  return repeat && { ...repeat, period: repeat.period * factor };
}

/** Where a sample of some length has the most pairs; at the start, unless that has under half as many. */
function brightest({ knots }: Clock, length: number): number {
  let [best, atStart, inside, next] = [{ from: 0, pairs: 0 }, 0, 0, 0];
  for (const { time, coincidences } of knots) {
    if (time < length) atStart += coincidences;
    for (; next < knots.length && knots[next].time < time + length; next++) inside += knots[next].coincidences;
    if (inside > best.pairs) best = { from: time, pairs: inside };
    inside -= coincidences;
  }
  return best.pairs > 2 * atStart && knots.length > 2 ? best.from : 0;
}

/** Samples both parties, on one clock if they have two. Null if either has no tags; an error if they share no pairs. */
export async function synchronize(request: SyncRequest): Promise<Synchronized | null> {
  const { taggers, delays, separate, hints, motion } = request;
  const [reference, bobFirst] = [await firstTag(taggers.alice), await firstTag(taggers.bob)];
  if (reference === null || bobFirst === null) return null;
  const sampled = async (bob: Tagger, bobStart: bigint, lead: number, steps?: PerParty<Quirks>, after = 0) => {
    const from = Math.max(after, Number(bobStart - reference) - lead);
    return {
      alice: await takeSample(taggers.alice, reference, from, steps?.alice.step),
      bob: await takeSample(bob, reference, from + lead, steps?.bob.step),
    };
  };
  const raw = await sampled(taggers.bob, bobFirst, hints.offset);

  /** Starts again if the pairs turn out to be periodic. */
  async function attempt(quirks: PerParty<Quirks>): Promise<Synchronized> {
    const again = (repeat: Repeat, drift: number): Promise<Synchronized> =>
      attempt({ alice: { ...quirks.alice, repeat }, bob: { ...quirks.bob, repeat: scaled(repeat, 1 + drift) } });
    const samples = recordOf(PARTIES, (party) => cleaned(raw[party].sample, quirks[party]));
    const views = recordOf(PARTIES, (party) => ({
      ...quirks[party],
      repeat: scaled(quirks[party].repeat, party === 'alice' ? 1 + firstDrift(motion) : 1),
      delays: new Map(taggers[party].channels.map((channel) => [channel, delays?.[party].get(channel) ?? 0])),
    }));
    const fixed: Fixed = motion
      ? { views, repeat: null }
      : fixedPeak(samples, views, hints.offset, periodOf({ quirks }));
    if (isNews(fixed.repeat, quirks.alice.repeat ?? quirks.bob.repeat)) return again(fixed.repeat, 0);
    const unmoved = { samples, quirks, clock: null };
    if (fixed.lock && !separate) return unmoved;

    const starts = { alice: reference as bigint, bob: bobFirst as bigint };
    const found = fixed.lock
      ? { clock: await followClock(taggers, starts.alice, fixed.views, fixed.lock) }
      : await findClock({ ...request, views, starts });
    if ('repeat' in found) return again(found.repeat, found.drift);
    if ('failure' in found) {
      if (fixed.peak && !found.isAmbiguous) return unmoved;
      throw found.failure;
    }
    const { clock } = found;
    if (fixed.peak && isConstant(clock)) return unmoved;

    const retimed = { ...taggers.bob, open: async () => onOtherClock(await taggers.bob.open(), mapOf(clock)) };
    const length = Math.min(...PARTIES.map((party) => Math.max(...[...raw[party].sample.values()].map(spanOf))));
    const moved = await sampled(
      retimed,
      (await firstTag(retimed)) ?? starts.alice,
      0,
      quirks,
      brightest(clock, length),
    );
    const drift = clock.knots[0].slope + firstDrift(motion);
    const bob = { ...quirks.bob, repeat: scaled(quirks.bob.repeat, 1 / (1 + drift)) };
    return {
      samples: { alice: cleaned(moved.alice.sample, quirks.alice), bob: cleaned(moved.bob.sample, bob) },
      quirks,
      clock,
    };
  }
  return attempt(recordOf(PARTIES, (party) => findQuirks(raw[party].sample, raw[party].step)));
}
