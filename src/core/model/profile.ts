import type { Counts } from '../clicks/counts.js';
import type { Stretch } from '../clicks/stretch.js';
import { clamp, lowerBound, range } from '../numeric/arrays.js';
import { remembered } from '../numeric/once.js';
import { PARTIES, type PartyName, perParty } from '../parties.js';
import type { Channel, Link, ProfilePoint } from './model.js';

/** A link that changes is taken as constant within this many equal steps. */
export const PROFILE_STEPS = 60;

/** What a point says of one party, which may be nothing. */
export function channelOf({ time, alice = {}, ...bob }: ProfilePoint, party: PartyName): Channel {
  return party === 'alice' ? alice : bob;
}

/** A party's channel at a moment. Between two points the loss is interpolated in decibels. */
export function channelAt(profile: ProfilePoint[], time: number, party: PartyName): Channel {
  const next = clamp(
    lowerBound(
      profile.map((point) => point.time),
      time,
    ),
    1,
    profile.length - 1,
  );
  const share = clamp((time - profile[next - 1].time) / (profile[next].time - profile[next - 1].time), 0, 1);
  const [before, after] = [channelOf(profile[next - 1], party), channelOf(profile[next], party)];
  const channel: Channel = {};
  if (before.loss !== undefined) channel.loss = 1 - (1 - before.loss) ** (1 - share) * (1 - (after.loss ?? 0)) ** share;
  if (before.backgroundRate !== undefined)
    channel.backgroundRate = (1 - share) * before.backgroundRate + share * (after.backgroundRate ?? 0);
  return channel;
}

/** The parameters that a profile sets, such as bob.loss. */
export function profiledKeys([first]: ProfilePoint[]): [party: PartyName, key: keyof Channel][] {
  return PARTIES.flatMap((party) =>
    Object.keys(channelOf(first, party)).map((key): [PartyName, keyof Channel] => [party, key as keyof Channel]),
  );
}

/** The steady link that a changing one is at a moment. */
export function linkAt({ profile, ...link }: Link, time: number): Link {
  if (!profile) return link;
  const parties = perParty((party) => ({ ...link.model[party], ...channelAt(profile, time, party) }));
  return { ...link, model: { ...link.model, ...parties } };
}

/** The first and the last time of a profile. */
export function spanOfProfile(profile: ProfilePoint[]): [from: number, to: number] {
  return [profile[0].time, profile[profile.length - 1].time];
}

/** The model in the middle of each step. A search over framings gets the very same ones each time, and so keeps their light. */
const modelsOf = remembered(
  (link: Link, start: number, step: number, steps: number) => [link.model, link.profile, start, step, steps],
  (link, start, step, steps) => range(steps).map((i) => linkAt(link, start + (i + 0.5) * step).model),
);

/** Equal steps from one time of a profile to another, each with what `countsOf` expects of the steady link in its middle. */
export function stepsOf<Own extends Counts>(
  link: Link,
  start: number,
  stop: number,
  countsOf: (steady: Link, seconds: number) => Own,
  steps = PROFILE_STEPS,
): Stretch<Own>[] {
  const step = (stop - start) / steps;
  return modelsOf(link, start, step, steps).map((model, i) => ({
    from: start + i * step,
    to: start + (i + 1) * step,
    counts: countsOf({ ...link, profile: undefined, model }, step),
  }));
}

/** Whether a pipeline's model names a profile's table, or lists its points. */
export const hasProfile = (model?: { profile?: unknown; profilePoints?: unknown }): boolean =>
  Boolean(model?.profile ?? model?.profilePoints);
