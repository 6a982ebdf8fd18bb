import { MATRIX_NAMES } from '../clicks/clicks.js';
import { BARS_PER_BIN, PEAK_BARS, SIDE_BARS } from '../clicks/peaks.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { BATCH_SIZE } from '../tags/batch.js';
import { countBefore, type Run } from '../tags/run.js';
import type { Share } from './framer.js';

/** A tag with this many others within reach before it is left out, which keeps the time linear in the tags. */
const CROWD = 256;

/** Counts all pairs of Alice's and Bob's tags by their time difference. */
export class PairCounter {
  /** A histogram for each click matrix, as in `Peaks`. */
  readonly bars = new Float64Array(MATRIX_NAMES.length * PEAK_BARS);
  /** The longest lag that counts, in the grid's units. */
  readonly reach: number;
  private readonly share: Share;
  /** The last keys so far. */
  private readonly tail = { epoch: 0n, keys: new Float64Array(CROWD).fill(Number.NEGATIVE_INFINITY) };

  constructor(
    readonly binSize: number,
    { from, to }: Share,
  ) {
    this.reach = Math.ceil(((SIDE_BARS + 1) * binSize) / BARS_PER_BIN) + 3;
    // A thread sees every tag from the start of its share on, and a pair belongs to its later tag.
    this.share = { from: from + BigInt(this.reach), to: to + BigInt(this.reach) };
  }

  push(run: Run): void {
    const { epoch, keys } = run;
    if (keys.length === 0) return;
    const { tail } = this;
    const step = Number(epoch - tail.epoch);
    if (step !== 0) for (let i = 0; i < CROWD; i++) tail.keys[i] -= step;
    tail.epoch = epoch;

    const [first, end] = [countBefore(run, this.share.from), countBefore(run, this.share.to)];
    this.remember(keys.subarray(0, first));
    for (let from = first; from < end; from += 4 * BATCH_SIZE) {
      const part = keys.subarray(from, Math.min(end, from + 4 * BATCH_SIZE));
      this.count(part);
      this.remember(part);
    }
  }

  private remember(keys: Float64Array): void {
    const last = keys.subarray(-CROWD);
    this.tail.keys.copyWithin(0, last.length).set(last, CROWD - last.length);
  }

  private count(keys: Float64Array): void {
    const { run, put, get } = kernels();
    const keysAt = AREA.first + 8 * CROWD;
    put(AREA.first, this.tail.keys);
    put(keysAt, keys);
    put(AREA.second, this.bars);
    const perBar = BARS_PER_BIN / this.binSize;
    run.countPairs({ keys: keysAt, count: keys.length, crowd: CROWD, perBar, side: SIDE_BARS, bars: AREA.second });
    get(AREA.second, this.bars);
  }
}
