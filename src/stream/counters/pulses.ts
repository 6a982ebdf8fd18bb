import { median } from 'simple-statistics';
import { LIMITS } from '../../core/limits.js';
import { withRoom } from '../../core/numeric/arrays.js';
import { tooManyWaiting } from '../tags/recover-order.js';
import { END_OF_TIME, labelOf, type Run, runSpan, SLOTS, SYNC_LABEL } from '../tags/run.js';

/** The usual time between sync tags is first judged from this many of them. */
export const FIRST_SYNCS = 16;
/** Pulses are interpolated across up to this many periods, where sync tags are missing. */
const MOST_PERIODS = 4;

/**
 * Puts back the pulses that a sync divider left out, evenly spaced between each two sync tags. Only those that have
 * clicks are written. Clicks wait for the next sync tag; where none comes in time, the last spacing is carried on for
 * one period.
 */
export class PulseInterpolator {
  /** Sync tags that came at no multiple of the usual period. */
  irregular = 0;
  /** Pulses that came while a frame was still running. */
  skipped = 0;
  /** The keys from a sync tag on, and the index of each sync tag among them. */
  private held = { epoch: 0n, keys: new Float64Array(0) as Float64Array, length: 0, syncs: [] as number[] };
  private usual: number | null = null;
  private out: Float64Array = new Float64Array(0);
  private written = 0;

  /** `shortestGap` is the least time from one pulse that starts frames to the next. */
  constructor(
    private readonly pulsesPerSync: number,
    private readonly shortestGap: number,
  ) {}

  /** The time from which keys are waiting, if any are. */
  get waitingSince(): bigint | undefined {
    const { epoch, keys, length } = this.held;
    return length > 0 ? epoch + BigInt(keys[0]) : undefined;
  }

  *push({ epoch, keys }: Run): Generator<Run> {
    if (keys.length === 0) return;
    const { held } = this;
    const step = Number(epoch - held.epoch);
    if (held.length > 0 && step + keys[0] - held.keys[0] > runSpan(SLOTS)) yield this.finish();
    if (held.length > LIMITS.waitingTags) throw tooManyWaiting();
    held.keys = withRoom(held.keys, held.length + keys.length);
    if (step !== 0) for (let i = 0; i < held.length; i++) held.keys[i] -= step;
    held.epoch = epoch;
    for (const key of keys) {
      if (labelOf(key, SLOTS) === SYNC_LABEL) held.syncs.push(held.length);
      if (held.syncs.length > 0) held.keys[held.length++] = key;
    }
    if (this.usual !== null || held.syncs.length >= FIRST_SYNCS) yield this.release(false);
  }

  finish(): Run {
    return this.release(true);
  }

  private release(isLast: boolean): Run {
    const { held } = this;
    const { keys, syncs } = held;
    if (this.usual === null && syncs.length > 1)
      this.usual = median(syncs.slice(1, FIRST_SYNCS).map((at, i) => keys[at] - keys[syncs[i]]));
    this.out = withRoom(this.out, 2 * held.length);
    this.written = 0;
    for (let i = 1; i < syncs.length; i++) this.fill(syncs[i - 1], syncs[i], keys[syncs[i]] - keys[syncs[i - 1]]);

    const open = syncs.at(-1) ?? 0;
    const isOverdue = keys[held.length - 1] - keys[open] > (MOST_PERIODS + 1) * (this.usual ?? 0);
    if (held.length > 0 && (isLast || isOverdue)) {
      this.fill(open, held.length, Number.POSITIVE_INFINITY);
      held.length = 0;
    } else if (open > 0) {
      keys.copyWithin(0, open, held.length);
      held.length -= open;
    }
    held.syncs = held.length > 0 ? [0] : [];
    return { epoch: held.epoch, keys: this.out.subarray(0, this.written), until: -END_OF_TIME };
  }

  /** Writes the sync tag at `from` and the clicks up to `to`, each after its pulse. The next sync tag is `gap` later. */
  private fill(from: number, to: number, gap: number): void {
    const { out, pulsesPerSync } = this;
    const { keys } = this.held;
    const usual = this.usual ?? 0;
    const periods = Math.round(gap / usual);
    const isRegular = periods >= 1 && Math.abs(gap - periods * usual) < usual / pulsesPerSync / 4;
    const isBridged = isRegular && periods <= MOST_PERIODS;
    if (isBridged) this.usual = gap / periods;
    else if (periods <= MOST_PERIODS) this.irregular++;

    const spacing = (this.usual ?? 0) / pulsesPerSync;
    const pulses = pulsesPerSync * (isBridged ? periods : 1);
    const stride = Math.ceil((this.shortestGap + 1) / spacing);
    const starts = Math.max(1, Math.floor(pulses / stride));
    this.skipped += pulses - starts;

    let { written } = this;
    out[written++] = keys[from];
    for (let i = from + 1, latest = 0; i < to; i++) {
      const start = Math.min(starts - 1, Math.floor((Math.floor(keys[i]) - keys[from]) / (stride * spacing)));
      if (start > latest) {
        out[written++] = keys[from] + Math.round(start * stride * spacing);
        latest = start;
      }
      out[written++] = keys[i];
    }
    this.written = written;
  }
}
