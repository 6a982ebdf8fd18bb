import { type Ratio, toSeconds } from '../../core/exact.js';
import { lowerBound } from '../../core/numeric/arrays.js';
import type { TagBatch } from './batch.js';

/** Seconds of tags that a rate covers, and between the marks from which it can start. */
const [WINDOW, STEP] = [1, 0.05];
/** Silence is judged against this many of the last waits that were longer than a step. */
const WAITS = 3;

/** The tags of each channel up to a time, in seconds from the first. */
interface Mark {
  time: number;
  counts: number[];
}

/** Whole numbers are quickest to count in. They wrap around, which does no harm to a difference. */
function countChannels(channels: Uint16Array, counts: Int32Array): void {
  for (let i = 0, { length } = channels; i < length; i++) counts[channels[i]] = (counts[channels[i]] + 1) | 0;
}

/** The rates of one stream's channels over its own last second. `now` is in seconds on this machine's clock. */
export class Meter {
  private readonly counts = new Int32Array(2 ** 16);
  private origin?: bigint;
  private marks: Mark[] = [];
  private latest = 0;
  private arrivedAt?: number;
  private waits: number[] = [];

  constructor(private readonly channels: number[]) {}

  push({ epoch, times, channels }: TagBatch, tick: Ratio, now: number): void {
    if (times.length === 0) return;
    const wait = now - (this.arrivedAt ?? now);
    if (wait > STEP) this.waits = [...this.waits, wait].slice(-WAITS);
    this.arrivedAt = now;
    this.origin ??= epoch + BigInt(times[0]);
    const [shift, seconds] = [Number(epoch - this.origin), toSeconds(tick)];
    const timeOf = (index: number): number => (shift + times[index]) * seconds;
    for (let from = 0, to = 0; from < times.length; from = to) {
      // A tagger that is restarted has rates too.
      if (timeOf(from) < this.latest - STEP) this.marks = [];
      if (this.marks.length === 0) this.mark(timeOf(from));
      to = from + Math.max(1, lowerBound(times.subarray(from), times[from] + STEP / seconds));
      countChannels(new Uint16Array(channels.buffer, channels.byteOffset + 2 * from, to - from), this.counts);
      this.latest = Math.max(this.latest, timeOf(to - 1));
      if (this.latest - this.marks[this.marks.length - 1].time >= STEP / 2) this.mark(this.latest);
    }
  }

  /** Seconds since tags last came, or null if none have. */
  quiet(now: number): number | null {
    return this.arrivedAt === undefined ? null : now - this.arrivedAt;
  }

  /** Whether no tags have come for a second, or for longer than is usual from a writer that saves them up. */
  isSilent(now: number): boolean {
    const usual = this.waits.length < WAITS ? 0 : Math.min(...this.waits);
    return (this.quiet(now) ?? 0) > Math.max(WINDOW, 1.5 * usual);
  }

  /** Tags a second, or null until some time has passed. */
  rate(channel: number): number | null {
    const [base] = this.marks;
    if (!base || this.latest - base.time < STEP) return null;
    const tags = (this.counts[channel & 0xffff] - base.counts[this.channels.indexOf(channel)]) >>> 0;
    return tags / (this.latest - base.time);
  }

  private mark(time: number): void {
    this.latest = time;
    this.marks.push({ time, counts: this.channels.map((channel) => this.counts[channel & 0xffff]) });
    while (this.marks.length > 1 && time - this.marks[1].time >= WINDOW) this.marks.shift();
  }
}
