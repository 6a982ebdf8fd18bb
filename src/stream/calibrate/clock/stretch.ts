// The tags that a search looks at. Near the start of a run the windows do not keep many of them besides, since reading
// them again is quick. Times are in picoseconds.
import { type Line, offsetAt, tangentOf } from '../../../core/correlate/line.js';
import { PARTIES, type PerParty } from '../../../core/parties.js';
import { emptyList, makeRoom } from '../spacious.js';
import type { TagWindow } from '../window.js';
import type { Interval, Scene } from './look.js';
import { gather, marginOf, type View, withoutBunches } from './view.js';

/** Alice's tags to search: this many, within this many picoseconds, from the middle of at most this many. */
export const STRETCH = { tags: 2 ** 22, time: 1e13, among: 2 ** 24 };
/** Tags that are gathered at once, that a window keeps in any case, and that Bob may have in a stretch. */
const [SLICE, FEW, MOST] = [2 ** 16, 2 ** 19, 2 ** 25];

/** The time from `start` to `end`, in which Alice has so many tags. */
export interface Extent {
  start: number;
  end: number;
  tags: number;
}

/** The parties' intervals in an extent. */
export type Searched = Extent & PerParty<Interval>;

const mayForget = (start: number): boolean => start < STRETCH.time;

/** Starts a window again if it has forgotten tags from some time on. */
async function backTo(window: TagWindow, from: number): Promise<void> {
  if (window.kept > Math.max(from, window.first)) await window.rewind();
}

/** Reads Alice's tags from `start` for so long that Bob's overlap with the middle ones at any offset within `reach`. */
export async function extentOf(
  { windows: { alice }, views }: Scene,
  start: number,
  reach: number,
  mostTags: number,
): Promise<Extent> {
  const from = start - marginOf(views.alice);
  await backTo(alice, from);
  await alice.slide(from, start + 3 * reach, FEW);
  const [before, skips] = [alice.passed - alice.held, mayForget(start) && alice.held >= FEW];
  const readOn = (length: number, most: number): Promise<void> =>
    skips ? alice.skip(start + length, before + most - alice.passed) : alice.slide(from, start + length, most);
  await readOn(3 * reach, mostTags);
  await readOn(STRETCH.time, Math.min(mostTags, STRETCH.tags / 2));
  return { start, end: alice.reached, tags: alice.passed - before };
}

/** The middle `tags` of an extent, and the interval in which their partners may be. */
export function stretchOf(extent: Extent, reach: number, tags: number): Searched {
  const { start, end } = extent;
  const length = Math.min(Math.max(3 * reach, STRETCH.time), end - start);
  const span = Math.min(length, ((end - start) * tags) / extent.tags);
  const from = start + (length - span) / 2;
  const beyond = reach + 2e-3 * (from + span);
  return { ...extent, alice: [from, from + span], bob: [from - beyond, from + span + beyond] };
}

async function timesIn(window: TagWindow, view: View, [from, to]: Interval, extent: Extent): Promise<Float64Array> {
  const margin = marginOf(view);
  const slice = Math.max(8 * margin, (to - from) / 1000, ((extent.end - extent.start) * SLICE) / extent.tags);
  const list = emptyList();
  await backTo(window, from - margin);
  for (let at = from; at < to && list.length < MOST; at += slice) {
    const end = Math.min(to, at + slice);
    await window.slide(Number.NEGATIVE_INFINITY, end + margin, FEW);
    if (window.held >= FEW) await window.slide((mayForget(extent.start) ? at : from) - margin, end + margin);
    const part = gather(window, view, at, end);
    const expected = Math.min(MOST, Math.ceil((1.1 * part.length * (to - at)) / slice));
    if (list.length + part.length > list.times.length) makeRoom(list, Math.max(part.length, expected));
    list.times.set(part, list.length);
    list.length += part.length;
  }
  return withoutBunches(list.times.subarray(0, list.length));
}

/** Both parties' times in a stretch, without bunches. */
export async function tagsIn({ windows, views }: Scene, stretch: Searched): Promise<PerParty<Float64Array>> {
  return {
    alice: await timesIn(windows.alice, views.alice, stretch.alice, stretch),
    bob: await timesIn(windows.bob, views.bob, stretch.bob, stretch),
  };
}

/** Has the windows hold the tags along a line again, up to the end of the stretch in which it was found. */
export async function restore(
  { windows, views }: Scene,
  { start, alice: [, end] }: Searched,
  line: Line,
): Promise<void> {
  if (!mayForget(start)) return;
  for (const party of PARTIES) {
    const margin = marginOf(views[party]) + 2e-3 * (end - start);
    const own = (time: number): number => time + (party === 'bob' ? offsetAt(tangentOf(line), time) : 0);
    await backTo(windows[party], own(start));
    await windows[party].slide(own(start) - margin, own(end) + margin);
  }
}
