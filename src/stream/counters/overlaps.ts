import { OUTPUT_PAIRS } from '../../core/clicks/clicks.js';
import { withRoom } from '../../core/numeric/arrays.js';
import { countBefore, labelOf, type Run, SLOTS } from '../tags/run.js';
import { type Counter, laterBy, type Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import type { Bins } from './grid.js';

/** A tag with this many others within reach before it is left out, which keeps the time linear in the tags. */
const CROWD = 1024;

/**
 * Counts a Franson bench's T_m for each pair of outputs. Over all frame origins, two tags u apart fall into bins that
 * differ by m with the weight max(0, 1 − |u − mτ|/w).
 */
export class OverlapCounter implements Counter<Float64Array> {
  /** For each pair of outputs and each m from −`farthest` up, w times the weights. Whole numbers add exactly. */
  readonly counts: Float64Array;
  readonly margin: number;
  private readonly share: Share;
  private readonly crowded: (run: Run) => Run;
  /** The last keys so far, and then those of the run in hand. */
  private held = { epoch: 0n, keys: new Float64Array(0) as Float64Array, length: 0 };

  constructor(
    private readonly bins: Bins,
    private readonly farthest: number,
    share: Share,
  ) {
    this.counts = new Float64Array(OUTPUT_PAIRS.length * (2 * farthest + 1));
    this.margin = farthest * bins.binSize + bins.binWidth + 1;
    this.crowded = crowdFilter(this.margin);
    // A pair belongs to its later tag.
    this.share = laterBy(share, this.margin);
  }

  push(whole: Run): void {
    const run = this.crowded(whole);
    if (run.keys.length === 0) return;
    const { held } = this;
    const [before, step] = [Math.min(CROWD, held.length), Number(run.epoch - held.epoch)];
    held.keys = withRoom(held.keys, before + run.keys.length);
    for (let i = 0; i < before; i++) held.keys[i] = held.keys[held.length - before + i] - step;
    held.keys.set(run.keys, before);
    Object.assign(held, { epoch: run.epoch, length: before + run.keys.length });
    this.count(before + countBefore(run, this.share.from), before + countBefore(run, this.share.to));
  }

  finish(): void {}

  private count(from: number, to: number): void {
    const { counts: sums, margin: reach, farthest } = this;
    const [{ keys }, { binSize, binWidth }] = [this.held, this.bins];
    for (let i = from; i < to; i++) {
      const [time, label] = [Math.floor(keys[i]), labelOf(keys[i], SLOTS)];
      if (i >= CROWD && time - keys[i - CROWD] < reach) continue;
      for (let j = i - 1; j >= 0 && time - keys[j] < reach; j--) {
        const other = labelOf(keys[j], SLOTS);
        if (label < 4 === other < 4) continue;
        // Alice's outputs have the labels 2 and 3, and Bob's 5 and 6.
        const middle = (2 * Math.min(label, other) + Math.max(label, other) - 9) * (2 * farthest + 1) + farthest;
        const [apart, sign] = [time - Math.floor(keys[j]), label < 4 ? -1 : 1];
        const m = Math.floor(apart / binSize);
        const rest = apart - m * binSize;
        if (rest < binWidth && m <= farthest) sums[middle + sign * m] += binWidth - rest;
        if (binSize - rest < binWidth && m < farthest) sums[middle + sign * (m + 1)] += binWidth - binSize + rest;
      }
    }
  }
}
