import type { Counts } from '../clicks/counts.js';
import type { Stretch } from '../clicks/stretch.js';
import { clamp, lowerBound, range } from '../numeric/arrays.js';
import type { Link, ProfilePoint } from './model.js';

/** A link that changes is taken as constant within this many equal steps. */
export const PROFILE_STEPS = 60;

/** A profile at a moment. Between two points the loss is interpolated in decibels. */
export function pointAt(profile: ProfilePoint[], time: number): ProfilePoint {
  const next = clamp(
    lowerBound(
      profile.map((point) => point.time),
      time,
    ),
    1,
    profile.length - 1,
  );
  const [before, after] = [profile[next - 1], profile[next]];
  const share = clamp((time - before.time) / (after.time - before.time), 0, 1);
  const loss = 1 - (1 - before.loss) ** (1 - share) * (1 - after.loss) ** share;
  if (before.backgroundRate === undefined) return { time, loss };
  return { time, loss, backgroundRate: (1 - share) * before.backgroundRate + share * (after.backgroundRate ?? 0) };
}

/** The steady link that a changing one is at a moment. */
export function linkAt({ profile, ...link }: Link, time: number): Link {
  if (!profile) return link;
  const { time: _, ...bob } = pointAt(profile, time);
  return { ...link, model: { ...link.model, bob: { ...link.model.bob, ...bob } } };
}

/** The first and the last time of a profile. */
export function spanOfProfile(profile: ProfilePoint[]): [from: number, to: number] {
  return [profile[0].time, profile[profile.length - 1].time];
}

/** Equal steps from one time of a profile to another, each with what `countsOf` expects of the steady link in its middle. */
export function stepsOf<Own extends Counts>(
  link: Link,
  start: number,
  stop: number,
  countsOf: (steady: Link, seconds: number) => Own,
): Stretch<Own>[] {
  const step = (stop - start) / PROFILE_STEPS;
  return range(PROFILE_STEPS).map((i) => ({
    from: start + i * step,
    to: start + (i + 1) * step,
    counts: countsOf(linkAt(link, start + (i + 0.5) * step), step),
  }));
}
