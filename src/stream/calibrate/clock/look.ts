import { type Line, offsetAt, tangentOf } from '../../../core/correlate/line.js';
import { spanOf } from '../../../core/correlate/times.js';
import { type PerParty, perParty } from '../../../core/parties.js';
import type { TagWindow } from '../window.js';
import { judge, standsOut } from './judge.js';
import { findLine, LAGGING, type Lock } from './lock.js';
import { materialOf, planSearch } from './plan.js';
import { locksOf } from './stages.js';
import { gather, type View, withoutBunches } from './view.js';

/** Both parties' tags, as a tracker sees them. */
export interface Scene {
  windows: PerParty<TagWindow>;
  views: PerParty<View>;
}

/** A stretch of Alice's time, in picoseconds. */
export type Interval = [from: number, to: number];

/** Picoseconds. */
export const WIDEST_REACH = 2e7;
/** Past this many, the accidental pairs would drown a line even if it were there. */
const MOST_ACCIDENTALS = 3e4;
/** By how much a drift may change in a picosecond, and in all: a little more than on a pass at 300 km. */
const MOST = { bend: 0.7e-18, turn: 6e-5 };

function bobsTags({ windows, views }: Scene, [from, to]: Interval, guess: Line, reach: number): Float64Array {
  return gather(windows.bob, views.bob, from + offsetAt(guess, from) - reach, to + offsetAt(guess, to) + reach);
}

/** How far from a guess to look, in picoseconds. */
export interface Effort {
  reach: number;
  /** Whether to look ever farther if nothing is there. */
  widens: boolean;
  /** The coincidences that are due. */
  expected: number;
  /** Whether the step before had the line. If not, or with few pairs, a line must show that it is no mere repeat. */
  isHeld: boolean;
}

/** A straight correction of the guess, or a bent one where the pairs curve away from that. */
function knotNear(
  { alice, bob }: PerParty<Float64Array>,
  guess: Line,
  reach: number,
  span: number,
  due: number,
): Lock | null {
  let knot = findLine(alice, bob, guess, reach, span);
  const isPoor = ({ lag = 0, span: own, coincidences }: Lock): boolean =>
    lag > LAGGING / 2 || (own < 0.7 * span && coincidences < due);
  for (let pass = 0; knot && isPoor(knot) && pass < 3; pass++) {
    const next = findLine(alice, bob, knot, Math.min(4 * reach, 100 * knot.scatter), span, 3);
    if (!next || next.strength <= knot.strength) return next && next.scatter < 0.8 * knot.scatter ? next : knot;
    knot = next;
  }
  return knot;
}

/** The knot that the pairs of an interval make near a guess. It is `idle` where a party has tags in only a part of it. */
export function lookNear(scene: Scene, interval: Interval, guess: Line, effort: Effort): Lock | 'missed' | 'idle' {
  const { windows, views } = scene;
  const length = interval[1] - interval[0];
  const alice = gather(windows.alice, views.alice, ...interval);
  const repeat = views.alice.repeat ?? views.bob.repeat;
  const isTrue = (knot: Lock): boolean =>
    !repeat ||
    repeat.isSteady ||
    (effort.isHeld && knot.coincidences >= effort.expected / 2) ||
    standsOut({ alice, bob: bobsTags(scene, interval, guess, WIDEST_REACH) }, knot, repeat.period, 0);
  for (let reach = Math.min(effort.reach, WIDEST_REACH); ; reach *= 8) {
    const bob = bobsTags(scene, interval, guess, reach);
    if (alice.length === 0 || bob.length === 0) return 'idle';
    const spans = [spanOf(alice), spanOf(bob)];
    const accidentals = (alice.length * bob.length * reach) / length;
    const isAffordable = accidentals < 8 * MOST_ACCIDENTALS || reach === effort.reach;
    const knot = isAffordable && knotNear({ alice, bob }, guess, reach, Math.max(1, ...spans), effort.expected);
    if (knot && isTrue(knot)) return knot;
    if (Math.min(...spans) < length / 2) return 'idle';
    if (!effort.widens || reach > WIDEST_REACH || accidentals > MOST_ACCIDENTALS) return 'missed';
  }
}

/** How far the offset and the drift may be from those of a knot's tangent at another time. */
export function strayFrom(knot: Line, time: number): { reach: number; tilt: number } {
  const since = Math.abs(time - knot.time);
  const tilt = 1e-6 + Math.min(MOST.turn, MOST.bend * since);
  return { reach: WIDEST_REACH + tilt * since, tilt };
}

/**
 * Searches an interval for a line that was last seen at a knot, as the clock was first searched for. It may since have
 * made a `jump` of so many picoseconds.
 */
export async function searchAgain(scene: Scene, [from, to]: Interval, last: Lock, jump = 0): Promise<Lock | null> {
  const tangent = tangentOf(last);
  const { reach: stray, tilt } = strayFrom(last, last.time < from ? to : from);
  const reach = stray + jump;
  // The stages expect no offset at time 0.
  const shift = offsetAt(tangent, 0);
  const gathered = {
    alice: gather(scene.windows.alice, scene.views.alice, from, to),
    bob: bobsTags(scene, [from, to], tangent, reach),
  };
  for (let i = 0; i < gathered.bob.length; i++) gathered.bob[i] -= shift;
  const tags = perParty((party) => withoutBunches(gathered[party]));
  const material = materialOf(tags, reach);
  if (!material) return null;
  const drifts = { drift: last.slope, tilt, effort: 0, budget: 0.02 + 0.04e-12 * (to - from) };
  for await (const lock of locksOf(tags, planSearch({ ...material, lead: 0 }, [drifts])))
    if (judge(tags, lock, scene.views, reach).kind === 'found') return { ...lock, offset: lock.offset + shift };
  return null;
}
