import { dataError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { lowerBound, withRoom } from '../numeric/arrays.js';
import { BATCH_SIZE, CHANNEL_TABLE_SIZE, type TagBatch } from './batch.js';
import type { Census } from './census.js';
import { greatest } from './exact.js';
import { END_OF_TIME, type Run, runSpan } from './run.js';

/** Where a channel's tags go. `delay` is in the output's units, and is subtracted. */
export interface Route {
  channel: number;
  label: number;
  delay: bigint;
}

export interface OrderOptions {
  /** Their delays must be close to each other. Other channels are counted and left out. */
  routes: Route[];
  /** Output units per tick. */
  scale: number;
  /** A tag more than this many ticks before the latest one so far is late: it is counted and left out. */
  window: number;
  /** A power of two above every label. */
  slots: number;
  census: Census;
}

/** Insertion is quickest for nearly sorted tags. Past this many moves per tag, the rest of a batch is sorted at once. */
const MOVES_PER_TAG = 24;

export function tooManyWaiting(): Error {
  return dataError(
    'source.tags',
    `more than ${LIMITS.waitingTags} tags are waiting to be put in order`,
    'Check the tick, and shorten source.reorderWindow or the spread of the delays',
  );
}

/** Subtracts channel delays and sorts the tags, holding back those that a later tag could still precede. */
export class OrderRecovery {
  /** What to add to a scaled time to make its key; NaN for a channel without a route. */
  private readonly shifts = new Float64Array(CHANNEL_TABLE_SIZE).fill(Number.NaN);
  private readonly longestDelay: bigint;
  /** `keys[0]` stays −∞ to stop insertions; the waiting keys follow it, up to `end`. */
  private keys: Float64Array = new Float64Array(2 * BATCH_SIZE).fill(Number.NEGATIVE_INFINITY, 0, 1);
  private end = 1;
  /** The tick from which keys and `latest` are counted. */
  private base: bigint | null = null;
  private latest = 0;

  constructor(private readonly options: OrderOptions) {
    this.longestDelay = greatest(options.routes.length > 0 ? options.routes.map(({ delay }) => delay) : [0n]);
    for (const { channel, label, delay } of options.routes) {
      this.shifts[channel & 0xffff] = Number(this.longestDelay - delay) + label / options.slots;
    }
  }

  /** No tag still to come will have a time before this. */
  get settled(): bigint {
    return this.base === null ? -END_OF_TIME : this.outputTime(this.base + BigInt(this.latest - this.options.window));
  }

  *push(batch: TagBatch): Generator<Run> {
    const { epoch, times } = batch;
    if (times.length === 0) return;
    if (this.end > LIMITS.waitingTags) throw tooManyWaiting();
    this.keys = withRoom(this.keys, this.end + times.length);
    this.base ??= epoch + BigInt(times[0]);
    for (let next = this.absorb(batch, 0, this.base); next < times.length; next = this.absorb(batch, next, this.base)) {
      const base: bigint = epoch + BigInt(times[next]);
      yield* this.release(this.outputTime(base - BigInt(this.options.window)), this.base);
      const step = Number(base - this.base) * this.options.scale;
      for (let i = 1; i < this.end; i++) this.keys[i] -= step;
      this.base = base;
      this.latest = 0;
    }
    // Releasing moves the waiting keys, so wait until at least half can go.
    const settled = this.settled;
    const middle = this.keys[this.end >> 1];
    if (middle < Number(settled - this.outputTime(this.base))) yield* this.release(settled, this.base);
  }

  *finish(): Generator<Run> {
    yield* this.release(END_OF_TIME, this.base ?? 0n);
  }

  private outputTime(tick: bigint): bigint {
    return tick * BigInt(this.options.scale) - this.longestDelay;
  }

  private *release(until: bigint, base: bigint): Generator<Run> {
    const epoch = this.outputTime(base);
    const ready = lowerBound(this.keys.subarray(1, this.end), Number(until - epoch));
    yield { epoch, keys: this.keys.subarray(1, 1 + ready), until };
    this.keys.copyWithin(1, 1 + ready, this.end);
    this.end -= ready;
  }

  /** Takes in tags from `from` on, until one lies too far from `base` for an exact key. Returns where it stopped. */
  private absorb({ epoch, times, channels }: TagBatch, from: number, base: bigint): number {
    const { keys, shifts } = this;
    const { scale, window, slots, census } = this.options;
    const counts = census.recent;
    const offset = Number(epoch - base);
    const farthest = Math.floor(runSpan(slots) / scale);
    let { end, latest } = this;
    let earliestKept = latest;
    let earliest = -1;
    let late = 0;
    let moves = MOVES_PER_TAG * times.length;
    let top = keys[end - 1];
    let i = from;
    for (; i < times.length; i++) {
      const time = times[i] + offset;
      const channel = channels[i] & 0xffff;
      if (time >= latest) {
        if (time > farthest) break;
        latest = time;
      } else if (time < latest - window) {
        if (earliest < 0 || times[i] < times[earliest]) earliest = i;
        counts[channel]++;
        late++;
        continue;
      } else if (time < earliestKept) earliestKept = time;
      counts[channel]++;

      const key = time * scale + shifts[channel];
      if (key >= top) {
        keys[end++] = key;
        top = key;
      } else if (key < top) {
        let place = end++;
        if (moves > 0) for (; keys[place - 1] > key; place--) keys[place] = keys[place - 1];
        keys[place] = key;
        moves -= end - place;
      }
    }
    if (moves <= 0) keys.subarray(1, end).sort();
    this.end = end;
    this.latest = latest;

    const kept = base + BigInt(earliestKept);
    const first = earliest < 0 ? kept : epoch + BigInt(times[earliest]);
    census.add(i - from, late, {
      earliest: first < kept ? first : kept,
      earliestKept: kept,
      latest: base + BigInt(latest),
    });
    return i;
  }
}
