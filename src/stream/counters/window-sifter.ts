import { withRoom } from '../../core/numeric/arrays.js';
import type { PerParty } from '../../core/parties.js';
import { SIFTED } from '../kernels/records/frames.js';
import { labelOf, type Run, SLOTS } from '../tags/run.js';
import type { Counter, Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import { cellOf } from './frame-counts.js';
import type { ByLane } from './lanes.js';

const partyOf = (key: number): number => labelOf(key, SLOTS) >> 2;
const basisOf = (key: number): number => (labelOf(key, SLOTS) >> 1) & 1;
const apart = (key: number, other: number): number => Math.abs(Math.floor(key) - Math.floor(other));

/**
 * Sifts a receiver's coincidences. A click's time is no secret here, so a coincidence is
 * dropped if one of its parties clicked within a dead time before its window.
 */
export class WindowSifter implements Counter<ByLane> {
  readonly counts = [new Float64Array(SIFTED + 36)];
  readonly margin: number;
  private readonly crowded: (run: Run) => Run;
  private readonly deadTimes: number[];
  /** Keys from `epoch`. Those before `done` have been judged, and stay while a later one may look back at them. */
  private keys: Float64Array = new Float64Array(0);
  private length = 0;
  private done = 0;
  private epoch = 0n;

  constructor(
    private readonly window: number,
    { alice, bob }: PerParty<number>,
    private readonly share: Share,
  ) {
    this.deadTimes = [alice, bob];
    this.margin = Math.max(alice, bob) + 4 * window + 2;
    this.crowded = crowdFilter(this.margin, 2);
  }

  push(run: Run): void {
    const { keys, epoch } = this.crowded(run);
    if (keys.length === 0) return;
    // Times stay exact only near their epoch, so what the new keys cannot touch is judged and forgotten first.
    const step = Number(epoch - this.epoch);
    this.judgeUpTo(step + Math.floor(keys[0]) - 2 * this.window - 1);
    const near = this.keys.subarray(0, this.length).filter((key) => key - step > keys[0] - this.margin - 1);
    this.done -= this.length - near.length;
    this.length = near.length + keys.length;
    this.keys = withRoom(this.keys, this.length);
    this.keys.set(near.map((key) => key - step));
    this.keys.set(keys, near.length);
    this.epoch = epoch;
    this.judgeUpTo(Math.floor(keys[keys.length - 1]) - 2 * this.window - 1);
  }

  cut(time: bigint): void {
    this.judgeUpTo(Number(time - this.epoch) - 2 * this.window - 1);
  }

  finish(): void {
    this.judgeUpTo(Number.POSITIVE_INFINITY);
  }

  private judgeUpTo(time: number): void {
    // A thread sees no tag before its share, and so answers for a later one.
    const [from, to] = [this.share.from, this.share.to].map(
      (end) => Number(end - this.epoch) + this.margin - 2 * this.window,
    );
    for (; this.done < this.length && this.keys[this.done] < time; this.done++)
      if (this.keys[this.done] >= from && this.keys[this.done] < to && this.mayCoincide(this.done))
        this.judge(this.done);
  }

  /** Most keys are here only for their dead time, and have no neighbour within half a window. */
  private mayCoincide(index: number): boolean {
    const { keys, length, window } = this;
    return (
      (index > 0 && 2 * apart(keys[index - 1], keys[index]) <= window) ||
      (index + 1 < length && 2 * apart(keys[index + 1], keys[index]) <= window)
    );
  }

  /** The keys within `reach` before or after the one at an index, by the sign of `step`, that pass a test: at most `most`. */
  private find(from: number, step: number, reach: number, test: (key: number) => boolean, most = 1): number[] {
    const [{ keys, length }, found] = [this, [] as number[]];
    for (
      let i = from + step;
      found.length < most && i >= 0 && i < length && apart(keys[i], keys[from]) <= reach;
      i += step
    )
      if (test(keys[i])) found.push(i);
    return found;
  }

  private near(from: number, reach: number, test: (key: number) => boolean, most = 1): number[] {
    return this.find(from, -1, reach, test, most).concat(this.find(from, 1, reach, test, most));
  }

  private isBlind(index: number): boolean {
    const [own, { window }] = [this.keys[index], this];
    const party = partyOf(own);
    const isEarlier = (key: number): boolean => partyOf(key) === party && apart(key, own) > window;
    return this.find(index, -1, this.deadTimes[party] + window, isEarlier).length > 0;
  }

  /** Judges what the other party showed beside a click, if that click is alone. */
  private judge(index: number): void {
    const [{ keys, window }, [counts]] = [this, this.counts];
    const own = keys[index];
    const isOthers = (key: number): boolean => partyOf(key) !== partyOf(own);
    const [partner] = this.near(index, window / 2, isOthers);
    if (partner === undefined || this.near(index, window, (key) => !isOthers(key)).length > 0) return;
    const [other, company] = [keys[partner], this.near(partner, window, isOthers, 2)];
    if (!(this.isBlind(index) || this.isBlind(partner))) {
      if (company.length === 1 && basisOf(keys[company[0]]) !== basisOf(other))
        counts[2 * partyOf(other) + basisOf(own)]++;
    } else if (partyOf(own) === 0 && company.length === 0) {
      counts[SIFTED + cellOf(labelOf(own, SLOTS), labelOf(other, SLOTS) & 3)]++;
      if (basisOf(own) + basisOf(other) === 0) counts[SIFTED - 1]++;
    }
  }
}
