import type { PerParty } from '../../core/parties.js';
import { SLICE_FIELDS } from '../../core/result/diagnostics.js';
import { countBefore, labelOf, type Run, SLOTS } from '../tags/run.js';
import type { Counter, Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import { cellOf, emptyFrameCounts, type FrameCounts } from './frame-counts.js';
import { DETECTORS_AT, sliceAt } from './timeline.js';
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

function fieldOf(alice: number, bob: number): number {
  if (alice >> 1 !== bob >> 1) return SLICE_FIELDS.indexOf('other');
  const [same, different] =
    alice < 2 ? (['toaSame', 'toaDifferent'] as const) : (['tsupSame', 'tsupOpposite'] as const);
  return SLICE_FIELDS.indexOf(alice === bob ? same : different);
}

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
  /** The timeline's slice of the last pair, until the next run changes the slices or the epoch. */
  private slice: { counts: Float64Array; end: number } | null = null;
  private readonly latest = [noClick(), noClick()];
  /** Two clicks that coincide, and count unless another follows either. */
  private pending: [alice: Click, bob: Click] | null = null;

  constructor(
    private readonly window: number,
    { from, to }: Share,
    deadTimes?: PerParty<number>,
  ) {
    this.sifter = deadTimes && new WindowSifter(window, deadTimes, { from, to });
    this.counts.sifted = this.sifter?.counts;
    this.crowded = crowdFilter(window + 2);
    this.margin = this.sifter?.margin ?? 4 * window;
    // A thread sees every tag from the start of its share on, and deciding on a click takes those just before it.
    const lead = 2n * BigInt(window);
    this.share = { from: from + lead, to: to + lead };
  }

  push(run: Run): void {
    if (run.keys.length === 0) return;
    this.sifter?.push(run);
    this.countClicks(run);
    this.slice = null;
    const { keys, epoch } = this.crowded(run);
    // Times stay exact only near their epoch, so a pair that no click can still spoil is counted now.
    const step = Number(epoch - this.base.epoch);
    if (this.pending && step + keys[0] - this.pending[0].time > 4 * this.window) this.settle();
    for (const click of new Set([...this.latest, ...(this.pending ?? [])])) click.time -= step;
    this.slice = null;
    this.base = { epoch, from: Number(this.share.from - epoch), to: Number(this.share.to - epoch) };
    for (const key of keys) this.take(Math.floor(key), labelOf(key, SLOTS));
  }

  finish(): void {
    this.sifter?.finish();
    this.settle();
  }

  /** Every click starts out as single-sided. */
  private countClicks(run: Run): void {
    const end = countBefore(run, this.share.to);
    for (let from = countBefore(run, this.share.from); from < end; ) {
      const slice = sliceAt(this.counts.timeline, run.epoch + BigInt(Math.floor(run.keys[from])));
      const to = Math.min(end, countBefore(run, slice.end));
      slice.counts[SLICE_FIELDS.indexOf('clicks')] += to - from;
      this.counts.tallies.singleSided += to - from;
      from = to;
    }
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
      this.settle();
      this.pending = party === 0 ? [click, partner] : [partner, click];
    }
  }

  /** Counts the pending pair. By the time of the next pair, each party's next click is known. */
  private settle(): void {
    const { pending, counts } = this;
    this.pending = null;
    if (!pending?.every(isAlone) || !this.owns(pending[0])) return;
    const [alice, bob] = [pending[0].outcome, pending[1].outcome];
    counts.cells[cellOf(alice, bob)]++;
    counts.tallies.kept++;
    counts.tallies.singleSided -= 2;
    const slice = this.sliceOf(pending[0].time);
    slice[fieldOf(alice, bob)]++;
    slice[DETECTORS_AT + alice]++;
    slice[DETECTORS_AT + 4 + bob]++;
  }

  /** Pairs come in order, so most are in the slice of the one before. */
  private sliceOf(time: number): Float64Array {
    if (!this.slice || time >= this.slice.end) {
      const { counts, end } = sliceAt(this.counts.timeline, this.base.epoch + BigInt(time));
      this.slice = { counts, end: Number(end - this.base.epoch) };
    }
    return this.slice.counts;
  }
}
