import { offsetAt } from '../../../core/correlate/line.js';
import { PARTIES, type PerParty, perParty } from '../../../core/parties.js';
import type { TagWindow } from '../window.js';
import { type Judged, judge } from './judge.js';
import type { Lock } from './lock.js';
import { type DriftRange, type Material, materialOf, planSearch, type Stage } from './plan.js';
import { locksOf } from './stages.js';
import { extentOf, type Searched, STRETCH, stretchOf, tagsIn } from './stretch.js';
import type { View } from './view.js';

/** Where to look. Offsets count from the windows' references, in picoseconds. */
export interface SearchRequest {
  views: PerParty<View>;
  /** How far the offset may be from 0, at Alice's first tag. */
  within: number;
  /** Good to 1 ppm, if it is known. */
  drift?: number;
  /** Bob's first tag. */
  bobStart: number;
  /** How long after the tags begin to overlap the stretch to search begins. Default 0. */
  after?: number;
  /** Seconds for the costliest stage, in place of what the tags deserve. */
  budget?: number;
  /** Set to look at only a few of Alice's tags: her first, or those that Bob's overlap with whenever he started. */
  glance?: 'first' | 'middle';
  onProgress?: (share: number) => void;
}

/** Without a find it tells how it searched, and whether both parties' tags go on after that stretch. */
export type SearchOutcome =
  (Judged & { stretch: Searched }) | { kind: 'none'; stages: Stage[]; material: Material | null; hasMore: boolean };

/** Each is a little wider than what is promised. */
const BLIND: DriftRange[] = [
  { drift: 0, tilt: 21e-6, effort: 1 },
  { drift: 0, tilt: 510e-6, effort: 0.4 },
];
const KNOWN_DRIFT = 1.2e-6;
/** Picoseconds by which delays that are not yet known may move the line. */
const DELAY_SLACK = 2e5;
/** Alice's tags at a glance. */
const GLANCE_TAGS = 2 ** 20;

/** The drift that a beacon or a pump shows, if both parties see it. */
function driftOfRepeats({ alice, bob }: PerParty<View>): number | undefined {
  const drift = alice.repeat && bob.repeat ? bob.repeat.period / alice.repeat.period - 1 : 1;
  return Math.abs(drift) < 2e-3 ? drift : undefined;
}

/** A comb's own line gives the drift, unless the parties' combs only happen to be alike. */
function driftRanges(hint: number | undefined, comb: Lock | null): DriftRange[] {
  const drift = comb?.slope ?? hint;
  if (drift === undefined) return BLIND;
  return [
    { drift, tilt: KNOWN_DRIFT, effort: 0.5 },
    { ...BLIND[1], drift: hint ?? 0, effort: 0 },
  ];
}

/** The line of a beacon or a pump itself, at the repeat that is nearest to the expected offset. */
async function combLock(tags: PerParty<Float64Array>, drift: number, period: number): Promise<Lock | null> {
  const material = materialOf(tags, Math.max(period, DELAY_SLACK));
  const stages = material ? planSearch(material, [{ drift, tilt: KNOWN_DRIFT, effort: 0 }], 'pairs') : [];
  for await (const lock of locksOf(tags, stages))
    return { ...lock, offset: lock.offset - period * Math.round(offsetAt(lock, 0) / period) };
  return null;
}

/** Finds Bob's offset and drift, trying cheap searches before costly ones. */
export async function searchClock(windows: PerParty<TagWindow>, request: SearchRequest): Promise<SearchOutcome> {
  const { views, within, bobStart, after = 0, budget, glance, onProgress } = request;
  const [scene, reach] = [{ windows, views }, 1.02 * within + DELAY_SLACK];
  const start = Math.max(0, bobStart - reach) + after;
  const extent = await extentOf(scene, start, reach, glance === 'first' ? GLANCE_TAGS : STRETCH.among);
  const stretch = stretchOf(extent, reach, glance ? GLANCE_TAGS : STRETCH.tags);

  const [combDrift, period] = [driftOfRepeats(views), views.bob.repeat?.period ?? 0];
  const withBeacon = perParty((party) => ({ ...views[party], repeat: null }));
  const comb =
    combDrift === undefined
      ? null
      : await combLock(await tagsIn({ windows, views: withBeacon }, stretch), combDrift, period);

  const tags = await tagsIn(scene, stretch);
  const material = materialOf(tags, reach);
  const ranges = driftRanges(request.drift, comb).map((range) => ({
    ...range,
    budget: budget && budget * Math.max(0.3, range.effort),
  }));
  const stages = material ? planSearch(material, ranges) : [];
  let tooth: SearchOutcome | undefined;
  for await (const lock of locksOf(tags, stages, onProgress)) {
    const outcome = judge(tags, lock, views, reach);
    if (outcome.kind !== 'ambiguous') return { ...outcome, stretch };
    if (!glance) tooth ??= { ...outcome, stretch };
  }
  const hasMore = PARTIES.every((party) => !windows[party].ended || windows[party].reached > stretch.alice[1] + 1e12);
  if (!comb || glance) return tooth ?? { kind: 'none', stages, material, hasMore };
  const isSettled = 2 * within < period && Math.abs(offsetAt(comb, 0)) <= within;
  return isSettled
    ? { kind: 'found', lock: comb, views: withBeacon, stretch }
    : { kind: 'ambiguous', lock: comb, period, stretch };
}
