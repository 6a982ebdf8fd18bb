import { clamp } from '../../core/numeric/arrays.js';
import type { TagBatch } from './batch.js';

/** The ticks of two consecutive tags. */
export type Gap = [from: bigint, to: bigint];

/** Seconds. No shorter gap is a pause. */
export const SHORTEST_PAUSE = 0.01;
const MOST_GAPS = 1024;
/** Tags are passed over together if they span too little to hold a gap: at least and at most this many. */
const STRIDES = [64, 4096] as const;

export function longestGaps(gaps: Gap[]): Gap[] {
  return gaps.toSorted((a, b) => Number(b[1] - b[0] - (a[1] - a[0]) || a[0] - b[0])).slice(0, MOST_GAPS);
}

/** Finds the longest stretches of a stream that have no tag on any channel. */
export class GapFinder {
  private gaps: Gap[] = [];

  /** `least` is in ticks. */
  constructor(private least: number) {}

  /**
   * A gap starts at the latest tag so far, which before this batch was `before`: a late tag opens none. No tag of the
   * batch is more than `disorder` ticks behind that latest one.
   */
  push({ epoch, times }: TagBatch, before: bigint | undefined, disorder: number): void {
    if (times.length === 0) return;
    let latest = before === undefined ? times[0] : Number(before - epoch);
    if (before !== undefined && times[0] - latest > this.least) this.add([before, epoch + BigInt(times[0])]);
    const span = Math.max(1, times[times.length - 1] - times[0]);
    const stride = clamp(Math.floor((times.length * this.least) / span / 2), ...STRIDES);
    for (let from = 0, seen = 0; from < times.length - 1; from += stride) {
      const to = Math.min(times.length - 1, from + stride);
      if (times[to] - times[from] + disorder <= this.least) continue;
      for (; seen < to; seen++) {
        latest = Math.max(latest, times[seen]);
        if (times[seen + 1] - latest > this.least) this.add([epoch + BigInt(latest), epoch + BigInt(times[seen + 1])]);
      }
    }
  }

  longest(): Gap[] {
    return longestGaps(this.gaps);
  }

  private add(gap: Gap): void {
    if (this.gaps.push(gap) < 2 * MOST_GAPS) return;
    this.gaps = this.longest();
    this.least = Number(this.gaps[MOST_GAPS - 1][1] - this.gaps[MOST_GAPS - 1][0]);
  }
}
