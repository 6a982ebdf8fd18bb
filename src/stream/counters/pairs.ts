import { MATRIX_NAMES } from '../../core/clicks/clicks.js';
import { BARS_PER_BIN, PEAK_BARS, SIDE_BARS } from '../../core/clicks/peaks.js';
import { AREA, KEYS_PER_CALL, kernels } from '../kernels/runtime.js';
import { countBefore, type Run } from '../tags/run.js';
import { type Counter, laterBy, type Share } from './counter.js';

/** A tag with this many others within reach before it is left out, which keeps the time linear in the tags. */
const CROWD = 256;

/** Counts all pairs of Alice's and Bob's tags by their time difference. */
export class PairCounter implements Counter<Float64Array> {
  /** A histogram for each click matrix, as in `Peaks`. */
  readonly counts = new Float64Array(MATRIX_NAMES.length * PEAK_BARS);
  readonly margin: number;
  private readonly share: Share;
  /** The last keys so far. */
  private readonly tail = { epoch: 0n, keys: new Float64Array(CROWD).fill(Number.NEGATIVE_INFINITY) };

  constructor(
    private readonly binSize: number,
    share: Share,
  ) {
    this.margin = Math.ceil(((SIDE_BARS + 1) * binSize) / BARS_PER_BIN) + 3;
    // A pair belongs to its later tag.
    this.share = laterBy(share, this.margin);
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
    if (first >= end) return;

    const { put, place, get } = kernels();
    put(AREA.second, this.counts);
    // The first keys follow those of earlier runs. The others have all that they need before them.
    const head = keys.subarray(first, Math.min(end, first + CROWD));
    put(AREA.first, tail.keys);
    put(AREA.first + 8 * CROWD, head);
    this.count(AREA.first, head.length);
    for (let from = first + CROWD; from < end; from += KEYS_PER_CALL) {
      const part = keys.subarray(from - CROWD, Math.min(end, from + KEYS_PER_CALL));
      this.count(place(part, AREA.first), part.length - CROWD);
    }
    get(AREA.second, this.counts);
    this.remember(keys.subarray(first, end));
  }

  finish(): void {}

  /** Adds to the kernel's copy of the bars the pairs of some keys, which follow `CROWD` earlier ones at an address. */
  private count(address: number, count: number): void {
    kernels().run.countPairs({
      keys: address + 8 * CROWD,
      count,
      crowd: CROWD,
      perBar: BARS_PER_BIN / this.binSize,
      side: SIDE_BARS,
      bars: AREA.second,
    });
  }

  private remember(keys: Float64Array): void {
    const last = keys.subarray(-CROWD);
    this.tail.keys.copyWithin(0, last.length).set(last, CROWD - last.length);
  }
}
