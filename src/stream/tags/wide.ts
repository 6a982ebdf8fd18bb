import { floorDivide, type Ratio } from '../../core/exact.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch } from './batch.js';

/** Tags whose times are too large for one double: time = high·radix + low, with each part within ±2⁵². */
export class WideTags {
  readonly high = new Float64Array(BATCH_SIZE);
  readonly low = new Float64Array(BATCH_SIZE);
  readonly channels = new Int16Array(BATCH_SIZE);
  private readonly times = new Float64Array(BATCH_SIZE);

  constructor(readonly radix: number) {}

  /** Sets one time. False if it is too large even for two parts. */
  set(index: number, time: bigint): boolean {
    const radix = BigInt(this.radix);
    const high = floorDivide(time, radix);
    this.high[index] = Number(high);
    this.low[index] = Number(time - high * radix);
    return Math.abs(this.high[index]) <= 2 ** 52;
  }

  /** The first `count` tags as batches: one, unless they lie very far apart. */
  *batches(count: number): Generator<TagBatch> {
    for (let from = 0; from < count; ) {
      const to = this.narrow(from, count);
      const epoch = BigInt(this.high[from]) * BigInt(this.radix) + BigInt(this.low[from]);
      yield { epoch, times: this.times.subarray(from, to), channels: this.channels.subarray(from, to) };
      from = to;
    }
  }

  private narrow(from: number, count: number): number {
    const { high, low, times, radix } = this;
    const firstHigh = high[from];
    const firstLow = low[from];
    for (let i = from; i < count; i++) {
      const time = (high[i] - firstHigh) * radix + (low[i] - firstLow);
      if (Math.abs(time) > BATCH_SPAN) return i;
      times[i] = time;
    }
    return count;
  }

  /**
   * Fills `high` and `low` from a batch, with times multiplied by `scale`, rounded down, and 0 ≤ low < radix.
   * `remainders` receives what the rounding dropped, in units of 1/scale.d.
   */
  widen({ epoch, times }: TagBatch, scale: Ratio, remainders: Float64Array): void {
    const { high, low, radix } = this;
    const start = floorDivide(epoch * scale.n, scale.d);
    this.set(0, start);
    const [startHigh, startLow, carry] = [high[0], low[0], Number(epoch * scale.n - start * scale.d)];
    const [n, d] = [Number(scale.n), Number(scale.d)];
    for (let i = 0; i < times.length; i++) {
      const product = times[i] * n + carry;
      if (Math.abs(product) < 2 ** 52) {
        const whole = Math.floor(product / d);
        const wraps = Math.floor((startLow + whole) / radix);
        remainders[i] = product - whole * d;
        high[i] = startHigh + wraps;
        low[i] = startLow + whole - wraps * radix;
      } else {
        const exact = (epoch + BigInt(times[i])) * scale.n;
        const whole = floorDivide(exact, scale.d);
        remainders[i] = Number(exact - whole * scale.d);
        this.set(i, whole);
      }
    }
  }
}
