import { KINDS } from '../../core/clicks/named.js';
import type { PerParty } from '../../core/parties.js';
import { countBefore, labelOf, type Run, SLOTS } from '../tags/run.js';
import { type Counter, laterBy, type Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import { cellOf, emptyFrameCounts, type FrameCounts } from './frame-counts.js';
import { WindowSifter } from './window-sifter.js';

/** A party's latest click. */
interface Click {
  time: number;
  /** An index into `QUBIT_OUTCOMES`. */
  outcome: number;
  /** Whether the party's click before it was more than a window earlier. */
  isFirst: boolean;
  /** Whether the next has come within a window. */
  isFollowed: boolean;
}

const noClick = (): Click => ({ time: Number.NEGATIVE_INFINITY, outcome: 0, isFirst: false, isFollowed: false });
const isAlone = ({ isFirst, isFollowed }: Click): boolean => isFirst && !isFollowed;

/** The place among `KINDS` for 4·(Alice's detector) + Bob's. */
const KIND_OF = Uint8Array.from({ length: 16 }, (_, index) => {
  const [alice, bob] = [index >> 2, index & 3];
  if (alice >> 1 !== bob >> 1) return KINDS.indexOf('other');
  if (alice < 2) return KINDS.indexOf(alice === bob ? 'toaSame' : 'toaDifferent');
  return KINDS.indexOf(alice === bob ? 'tsupSame' : 'tsupOpposite');
});

/**
 * Counts a qubit receiver's coincidences: a click of Alice's and one of Bob's at most half a window apart. A click
 * counts only if its party has no other within a whole window. Each party can decide that alone, and no click can
 * then have two partners.
 */
export class WindowCounter implements Counter<FrameCounts> {
  readonly counts = emptyFrameCounts(2);
  readonly margin: number;
  private readonly crowded: (run: Run) => Run;
  private readonly sifter?: WindowSifter;
  private readonly share: Share;
  /** The time from which clicks are counted, and the share in those terms. */
  private base = { epoch: 0n, from: 0, to: 0 };
  private readonly latest = [noClick(), noClick()];
  /** Clicks that coincide, and count unless another follows either. They wait for as long as the sifter does. */
  private readonly pending: [alice: Click, bob: Click][] = [];

  constructor(
    private readonly window: number,
    share: Share,
    deadTimes?: PerParty<number>,
  ) {
    this.sifter = deadTimes && new WindowSifter(window, deadTimes, share);
    this.counts.sifted = this.sifter?.counts;
    this.crowded = crowdFilter(window + 2);
    this.margin = this.sifter?.margin ?? 4 * window;
    this.share = laterBy(share, 2 * window);
  }

  push(run: Run): void {
    if (run.keys.length === 0) return;
    this.sifter?.push(run);
    // Every click starts out as single-sided.
    this.counts.tallies.singleSided += countBefore(run, this.share.to) - countBefore(run, this.share.from);
    const { keys, epoch } = this.crowded(run);
    // Times stay exact only near their epoch, so a pair that no click can still spoil is counted now.
    const step = Number(epoch - this.base.epoch);
    this.settle(step + Math.floor(keys[0]));
    for (const click of new Set([...this.latest, ...this.pending.flat()])) click.time -= step;
    this.base = { epoch, from: Number(this.share.from - epoch), to: Number(this.share.to - epoch) };
    for (const key of keys) this.take(Math.floor(key), labelOf(key, SLOTS));
  }

  cut(time: bigint): void {
    this.sifter?.cut(time);
    this.settle(Number(time - this.base.epoch));
  }

  finish(): void {
    this.sifter?.finish();
    this.settle(Number.POSITIVE_INFINITY);
  }

  private owns({ time }: Click): boolean {
    return time >= this.base.from && time < this.base.to;
  }

  private take(time: number, label: number): void {
    const { latest, counts } = this;
    const party = label >> 2;
    const [before, partner] = [latest[party], latest[1 - party]];
    const click = { time, outcome: label & 3, isFirst: time - before.time > this.window, isFollowed: false };
    latest[party] = click;
    if (!click.isFirst) {
      before.isFollowed = true;
      const opening = Number(before.isFirst && this.owns(before));
      counts.tallies.multiClick += opening;
      counts.tallies.singleSided -= opening + Number(this.owns(click));
    } else if (2 * (time - partner.time) <= this.window) {
      this.settle(time);
      this.pending.push(party === 0 ? [click, partner] : [partner, click]);
    }
  }

  /** Counts the pending pairs that no click from a time on can spoil. */
  private settle(time: number): void {
    const { pending, counts } = this;
    while (pending.length > 0 && pending[0][0].time < time - 2 * this.window - 1) {
      const [alice, bob] = pending.shift() as [Click, Click];
      if (!(isAlone(alice) && isAlone(bob) && this.owns(alice))) continue;
      counts.cells[cellOf(alice.outcome, bob.outcome)]++;
      counts.tallies.kept++;
      counts.tallies.singleSided -= 2;
      counts.kinds[KIND_OF[4 * alice.outcome + bob.outcome]]++;
      counts.kinds[KINDS.length + alice.outcome]++;
      counts.kinds[KINDS.length + 4 + bob.outcome]++;
    }
  }
}
