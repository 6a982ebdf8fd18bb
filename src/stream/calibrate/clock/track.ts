import { offsetAt, tangentOf } from '../../../core/correlate/line.js';
import { clamp } from '../../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../../core/parties.js';
import type { TagWindow } from '../window.js';
import { Follower } from './follow.js';
import { type Track, trackOf } from './lapses.js';
import type { Lock } from './lock.js';
import { type Interval, type Scene, searchAgain, strayFrom, WIDEST_REACH } from './look.js';
import { marginOf, type View } from './view.js';

/** While the line is lost, the tags of this many picoseconds are kept, up to this many from a party. */
const HOLD = { time: 1e13, tags: 1.5e6 };
/** It is searched for each time that it has been lost for a quarter longer, within these limits in picoseconds and the tags that are kept. */
const SEARCH_EVERY = [2.5e11, 4e12] as const;
/** A tagger may slip by up to `size`. That is searched for in the last `span`, between these intervals, all in picoseconds. */
const JUMP = { size: 1e12, span: 3e12, every: [2e12, 8e12] } as const;
/** Going back past the tags at hand means reading them again: so many, this often at most, and not once it is lost for this long. */
const REWINDS = { tags: 3e6, most: 48, lost: 2e13 };

/** Which way a tracker goes, and how often it may read the tags again. */
interface Course {
  direction?: 1 | -1;
  rewinds?: number;
}

/**
 * Follows the coincidence line from a lock, a step at a time. Where it is lost it is searched for again, and then
 * followed back to where it reappeared. Times are Alice's, in picoseconds from her window's reference.
 */
export class Tracker {
  private readonly scene: Scene;
  private readonly follower: Follower;
  private rewinds: number;
  /** Where both parties' tags begin, once it has been back there. */
  private start?: number;
  /** Up to where the last search went. */
  private searched: number;
  private searchedWide: number;
  private hold = HOLD.time;

  constructor(windows: PerParty<TagWindow>, views: PerParty<View>, lock: Lock, course: Course = {}) {
    this.scene = { windows, views };
    this.follower = new Follower(this.scene, lock, course.direction ?? 1);
    this.rewinds = course.rewinds ?? 0;
    this.searched = lock.time;
    this.searchedWide = lock.time;
  }

  /** Goes on from the end of a known track, in windows that need not reach back before that. */
  static after(windows: PerParty<TagWindow>, known: Track & { views: PerParty<View> }): Tracker {
    const { knots, gaps = [], views } = known;
    const tracker = new Tracker(windows, views, knots[knots.length - 1]);
    tracker.start = Math.min(gaps[0]?.from ?? Number.POSITIVE_INFINITY, knots[0].time - knots[0].span / 2);
    tracker.follower.resume(
      knots,
      gaps.map(({ from, to }) => (from + to) / 2),
    );
    return tracker;
  }

  get reached(): number {
    return this.follower.reached;
  }

  /** Null while it has the line. */
  get lostSince(): number | null {
    return this.follower.misses > 2 ? this.follower.held : null;
  }

  get track(): Track {
    const { knots, missed, last, reached } = this.follower;
    const span: Interval = [this.start ?? last.time, Math.min(this.overlap()[1], reached)];
    return trackOf(knots.length > 0 ? knots : [last], missed, span);
  }

  /** Takes one step, waiting for the tags that it needs; the first also goes back to the start. False at their end. */
  async advance(): Promise<boolean> {
    const { follower } = this;
    if (this.start === undefined && follower.direction > 0) await this.fillStart();
    const isOver = !(await (follower.direction > 0 ? this.readOn() : this.readBack()));
    if (!isOver) follower.advance(this.hold);
    if (follower.misses > 0 && (await this.regained(isOver))) return true;
    if (follower.direction > 0 && follower.reached !== follower.held) this.skipPause();
    return !isOver;
  }

  /** The time for which both parties have tags, as far as they have been read. */
  private overlap(): Interval {
    const { alice, bob } = this.scene.windows;
    const { last } = this.follower;
    const onAlice = (time: number): number => time - offsetAt(tangentOf(last), time - last.offset);
    return [Math.max(alice.first, onAlice(bob.first)), Math.min(alice.reached, onAlice(bob.reached))];
  }

  /** What each window must hold for an interval to be looked at or searched. */
  private needed([from, to]: Interval): PerParty<Interval> {
    const { views } = this.scene;
    const margin = Math.max(marginOf(views.alice), marginOf(views.bob));
    const { last } = this.follower;
    const onBob = (time: number, side: number): number =>
      time + offsetAt(tangentOf(last), time) + side * (strayFrom(last, time).reach + 8 * WIDEST_REACH + margin);
    return { alice: [from - margin, to + margin], bob: [onBob(from, -1), onBob(to, 1)] };
  }

  private async slide(interval: Interval): Promise<void> {
    const { windows } = this.scene;
    const needed = this.needed(interval);
    for (const party of PARTIES) {
      const window = windows[party];
      await window.slide(...needed[party]);
      if (window.held > HOLD.tags) this.hold = Math.min(this.hold, interval[1] - interval[0]);
    }
  }

  private async readOn(): Promise<boolean> {
    const { reached, held, step } = this.follower;
    await this.slide([Math.max(held, reached - this.hold) - step, reached + step]);
    const { alice, bob } = this.scene.windows;
    return !((alice.ended || bob.ended) && reached > this.overlap()[1]);
  }

  private async readBack(): Promise<boolean> {
    const { windows } = this.scene;
    const { reached, held, step } = this.follower;
    if (reached < this.overlap()[0]) return false;
    const needed = this.needed([reached - step, reached]);
    const short = PARTIES.filter((party) => windows[party].kept > Math.max(windows[party].first, needed[party][0]));
    if (short.length === 0) return true;
    if (this.rewinds-- <= 0 || held - reached > REWINDS.lost) {
      this.follower.missed.push(reached - step);
      return false;
    }
    const rate = Math.max(...PARTIES.map((party) => rateIn(windows[party])));
    const length = Math.max(4 * step, REWINDS.tags / rate);
    for (const party of PARTIES) await windows[party].rewind();
    await this.slide([reached - length, Math.min(held, reached + length / 3)]);
    return true;
  }

  private async fillStart(): Promise<void> {
    const { follower, scene, rewinds } = this;
    const needed = this.needed([follower.reached, follower.reached + follower.step]);
    for (const party of PARTIES) await scene.windows[party].slide(Number.NEGATIVE_INFINITY, needed[party][1]);
    const back = new Tracker(scene.windows, scene.views, follower.last, { direction: -1, rewinds });
    while (await back.advance());
    this.adopt(back.follower);
    [this.start] = back.overlap();
  }

  /** Takes over what a follower found on its way back from this one's lock. */
  private adopt({ knots, missed }: Follower): void {
    for (const knot of knots.toReversed()) this.follower.knots.push(knot);
    for (const time of missed) this.follower.missed.push(time);
  }

  /** Searches for a lost line if that is due, and fills in the knots back to where it was lost. */
  private async regained(isLastChance: boolean): Promise<boolean> {
    const { follower, scene } = this;
    const { reached, held, step, last, direction } = follower;
    const [lost, unsearched] = [held, this.searched].map((time) => Math.abs(reached - time));
    const every = Math.min(this.hold / 1.5, clamp(lost / 4, ...SEARCH_EVERY));
    const due = Math.max(3 * step, isLastChance ? 0 : every);
    if (Math.min(lost, unsearched) < due) return false;
    this.searched = reached;
    const lock =
      (await searchAgain(scene, follower.behind(Math.min(lost, 1.5 * unsearched, this.hold)), last)) ??
      (await this.afterJump(lost));
    if (!lock || follower.isSmear(lock)) return false;
    const back = new Follower(scene, lock, direction > 0 ? -1 : 1);
    const room = (): number =>
      Math.min(direction * (back.reached - held), this.hold - Math.abs(reached - back.reached));
    while (room() > back.step) back.advance(this.hold);
    this.adopt(back);
    follower.setOut(lock);
    return true;
  }

  /** Now and then, searches as far as a tagger may have slipped. */
  private async afterJump(lost: number): Promise<Lock | null> {
    const { follower, scene } = this;
    if (Math.min(lost, Math.abs(follower.reached - this.searchedWide)) < clamp(lost / 2, ...JUMP.every)) return null;
    this.searchedWide = follower.reached;
    return searchAgain(scene, follower.behind(Math.min(lost, JUMP.span, this.hold)), follower.last, JUMP.size);
  }

  /** Jumps over a pause in Alice's tags. */
  private skipPause(): void {
    const { follower } = this;
    const { alice } = this.scene.windows;
    const channels = [...this.scene.views.alice.delays.keys()];
    const next = alice.between(channels, follower.reached)[0] ?? alice.reached;
    follower.reached = Math.max(follower.reached, next - follower.step);
  }
}

const rateIn = ({ held, reached, kept, first }: TagWindow): number => held / (reached - Math.max(kept, first));

/** Follows the coincidence line from a lock to both ends of the run. `onProgress` hears the share of Alice's tags that it has read. */
export async function trackClock(
  windows: PerParty<TagWindow>,
  views: PerParty<View>,
  lock: Lock,
  onProgress?: TagWindow['onProgress'],
): Promise<Track> {
  windows.alice.onProgress = onProgress;
  const tracker = new Tracker(windows, views, lock, { rewinds: REWINDS.most });
  while (await tracker.advance());
  return tracker.track;
}
