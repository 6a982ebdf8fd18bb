import { isNews, type Repeat } from '../../core/correlate/repeat.js';
import { once } from '../../core/numeric/once.js';
import { PARTIES, type PerParty, perParty } from '../../core/parties.js';
import { onOtherClock } from '../tags/clock-map.js';
import { type Clock, isConstant, mapOf } from './clock/clock.js';
import {
  type ClockHints,
  type ClockOutcome,
  type ClockRequest,
  findClock,
  followClock,
  glanceAtClock,
} from './clock/find.js';
import { STRIDE } from './clock/follow.js';
import { firstDrift } from './clock/motion.js';
import { type Fixed, fixedPeak, isWorthAGlance } from './fixed-peak.js';
import { cleaned, findQuirks, longestIn, type Quirks, type Sample, takeSample } from './sample.js';
import { firstTag, type Tagger } from './tagger.js';

export interface SyncRequest extends Pick<ClockRequest, 'name' | 'taggers' | 'motion' | 'onProgress' | 'onTracking'> {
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

/** The same repeat on a clock that runs `factor` times as fast. */
function scaled(repeat: Repeat | null, factor: number): Repeat | null {
  return repeat && { ...repeat, period: repeat.period * factor };
}

/** Where a sample of some length has the most pairs; at the start, unless that has under half as many. */
function brightest({ knots }: Clock, length: number): number {
  // On a bright link a knot stands for all the time up to the next.
  const pairs = knots.map(({ time, span, coincidences }, i) => {
    const step = (knots[i + 1]?.time ?? time) - time;
    return coincidences * Math.max(1, Math.min(step, STRIDE.longest) / span);
  });
  let [best, atStart, inside, next] = [{ from: 0, pairs: 0 }, 0, 0, 0];
  for (const [i, { time }] of knots.entries()) {
    if (time < length) atStart += pairs[i];
    for (; next < knots.length && knots[next].time < time + length; next++) inside += pairs[next];
    if (inside > best.pairs) best = { from: time, pairs: inside };
    inside -= pairs[i];
  }
  return best.pairs > 2 * atStart && knots.length > 2 ? best.from : 0;
}

/** Where to sample: from `after` on, if Bob's tags have begun by then. His clock has a `lead`. Quirks are found unless they are `known`. */
interface Sampling {
  lead?: number;
  after?: number;
  known?: PerParty<Quirks>;
}

async function sampled(
  taggers: PerParty<Tagger>,
  starts: PerParty<bigint>,
  { lead = 0, after = 0, known }: Sampling,
): Promise<Omit<Synchronized, 'clock'>> {
  const from = Math.max(after, Number(starts.bob - starts.alice) - lead);
  const raw = {
    alice: await takeSample(taggers.alice, starts.alice, from, known?.alice.step),
    bob: await takeSample(taggers.bob, starts.alice, from + lead, known?.bob.step),
  };
  const quirks = known ?? perParty((party) => findQuirks(raw[party].sample, raw[party].step));
  return { quirks, samples: perParty((party) => cleaned(raw[party].sample, quirks[party])) };
}

/** A clock, with the picoseconds that a sample lasts. */
interface Parted {
  clock: Clock;
  quirks: PerParty<Quirks>;
  length: number;
}

/** The samples as they are, if one clock serves both parties, or else Bob's clock. It starts again if the pairs turn out to be periodic. */
async function compareClocks(
  request: SyncRequest,
  starts: PerParty<bigint>,
  known?: PerParty<Quirks>,
): Promise<Synchronized | Parted> {
  const { taggers, delays, separate, hints, motion } = request;
  const first = await sampled(taggers, starts, { lead: hints.offset, known });
  const { quirks } = first;
  const views = perParty((party) => ({
    ...quirks[party],
    repeat: scaled(quirks[party].repeat, party === 'alice' ? 1 + firstDrift(motion) : 1),
    delays: new Map(taggers[party].channels.map((channel) => [channel, delays?.[party].get(channel) ?? 0])),
  }));
  const [period, sought] = [periodOf(first), { ...request, views, starts }];
  const length = Math.min(...PARTIES.map((party) => longestIn(first.samples[party])));
  // To rule out a faint peak at a fixed offset takes longer than to find a bright link's clock.
  const glances = (separate || motion) && isWorthAGlance(first.samples, views, hints, period);

  // The samples make way for a search, and are taken again if they are needed after it.
  const held: Partial<typeof first> = first;
  const samples = async (): Promise<PerParty<Sample>> =>
    (held.samples ??= (await sampled(taggers, starts, { lead: hints.offset, known: quirks })).samples);
  const searching = <T>(search: () => T): T => {
    held.samples = undefined;
    return search();
  };
  const fixed = once(
    async (): Promise<Fixed> =>
      motion ? { views, repeat: null } : fixedPeak(await samples(), views, hints.offset, period),
  );
  const unmoved = async (): Promise<Synchronized> => ({ samples: await samples(), quirks, clock: null });
  const again = (repeat: Repeat, drift: number): Promise<Synchronized | Parted> =>
    searching(() =>
      compareClocks(request, starts, {
        alice: { ...quirks.alice, repeat },
        bob: { ...quirks.bob, repeat: scaled(repeat, 1 + drift) },
      }),
    );

  let found: ClockOutcome | null = glances ? await searching(() => glanceAtClock(sought)) : null;
  if (!found) {
    const { repeat, lock, views: pair } = await fixed();
    if (isNews(repeat, quirks.alice.repeat ?? quirks.bob.repeat)) return again(repeat, 0);
    if (lock && !separate) return unmoved();
    found = await searching(async () =>
      lock ? { clock: await followClock(request, starts.alice, pair, lock) } : findClock(sought),
    );
  }
  if ('repeat' in found) return again(found.repeat, found.drift);
  if ('failure' in found) {
    if (!found.isAmbiguous && (await fixed()).peak) return unmoved();
    throw found.failure;
  }
  return isConstant(found.clock) && (await fixed()).peak ? unmoved() : { clock: found.clock, quirks, length };
}

/** Samples both parties, on one clock if they have two. Null if either has no tags; an error if they share no pairs. */
export async function synchronize(request: SyncRequest): Promise<Synchronized | null> {
  const { taggers, motion } = request;
  const [alice, bob] = [await firstTag(taggers.alice), await firstTag(taggers.bob)];
  if (alice === null || bob === null) return null;
  const compared = await compareClocks(request, { alice, bob });
  if ('samples' in compared) return compared;

  const { clock, quirks, length } = compared;
  const map = mapOf(clock);
  const retimed = { ...taggers.bob, open: async () => onOtherClock(await taggers.bob.open(), map) };
  const starts = { alice, bob: (await firstTag(retimed)) ?? alice };
  const drift = clock.knots[0].slope + firstDrift(motion);
  const known = { ...quirks, bob: { ...quirks.bob, repeat: scaled(quirks.bob.repeat, 1 / (1 + drift)) } };
  const { samples } = await sampled({ ...taggers, bob: retimed }, starts, { after: brightest(clock, length), known });
  return { samples, quirks, clock };
}
