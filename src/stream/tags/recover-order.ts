import { dataError } from '../../core/errors.js';
import { greatest, least } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { lowerBound } from '../../core/numeric/arrays.js';
import { AREA, kernels } from '../kernels/runtime.js';
import type { Workspace } from '../kernels/workspace.js';
import { BATCH_SIZE, type TagBatch } from './batch.js';
import type { Census } from './census.js';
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
  census?: Census;
  /** Holds the keys. */
  workspace: Workspace;
}

export function tooManyWaiting(): Error {
  return dataError(
    'source.tags',
    `more than ${LIMITS.waitingTags} tags are waiting to be put in order`,
    'Check the tick, and shorten source.reorderWindow or the spread of the delays',
  );
}

/** Subtracts channel delays and sorts the tags, holding back those that a later tag could still precede. */
export class OrderRecovery {
  /** For each route, its place in the kernel's table, and what to add to a scaled time to make its key. */
  private readonly shifts: [index: number, shift: number][];
  private readonly longestDelay: bigint;
  private keys: Float64Array = new Float64Array(0);
  private waiting = 0;
  private isSorted = true;
  /** How many keys the last release left waiting. */
  private heldBack = 0;
  /** The tick from which keys and `latest` are counted. */
  private base: bigint | null = null;
  private latest = 0;

  constructor(private readonly options: OrderOptions) {
    const { routes, slots } = options;
    this.longestDelay = greatest(routes.length > 0 ? routes.map(({ delay }) => delay) : [0n]);
    this.shifts = routes.map(({ channel, label, delay }) => [
      AREA.shifts / 8 + (channel & 0xffff),
      Number(this.longestDelay - delay) + label / slots,
    ]);
  }

  /** No tag still to come will have a time before this. */
  get settled(): bigint {
    return this.base === null ? -END_OF_TIME : this.outputTime(this.base + BigInt(this.latest - this.options.window));
  }

  *push(batch: TagBatch): Generator<Run> {
    const { epoch, times } = batch;
    if (times.length === 0) return;
    if (this.waiting > LIMITS.waitingTags) throw tooManyWaiting();
    this.keys = this.options.workspace.withRoom(this.keys, this.waiting + times.length);
    this.base ??= epoch + BigInt(times[0]);
    for (let next = this.absorb(batch, 0, this.base); next < times.length; next = this.absorb(batch, next, this.base)) {
      const base: bigint = epoch + BigInt(times[next]);
      yield* this.release(this.outputTime(base - BigInt(this.options.window)), this.base);
      const step = Number(base - this.base) * this.options.scale;
      for (let i = 0; i < this.waiting; i++) this.keys[i] -= step;
      this.base = base;
      this.latest = 0;
    }
    // A release may sort and move all the waiting keys, so it waits until they have doubled.
    if (this.waiting >= 2 * this.heldBack || this.waiting < BATCH_SIZE) yield* this.release(this.settled, this.base);
  }

  *finish(): Generator<Run> {
    yield* this.release(END_OF_TIME, this.base ?? 0n);
  }

  private outputTime(tick: bigint): bigint {
    return tick * BigInt(this.options.scale) - this.longestDelay;
  }

  private *release(until: bigint, base: bigint): Generator<Run> {
    const epoch = this.outputTime(base);
    const keys = this.keys.subarray(0, this.waiting);
    if (!this.isSorted) keys.sort();
    this.isSorted = true;
    const ready = lowerBound(keys, Number(until - epoch));
    yield { epoch, keys: keys.subarray(0, ready), until };
    keys.copyWithin(0, ready);
    this.waiting -= ready;
    this.heldBack = this.waiting;
  }

  /** Enters the routes in the kernels' table, or takes them out again. */
  private setShifts(areRouted: boolean): void {
    const { doubles } = kernels();
    for (const [index, shift] of this.shifts) doubles[index] = areRouted ? shift : Number.NEGATIVE_INFINITY;
  }

  /** Takes in tags from `from` on, until one lies too far from `base` for an exact key. Returns where it stopped. */
  private absorb({ epoch, times, channels, disorder }: TagBatch, from: number, base: bigint): number {
    const { scale, window, slots, census } = this.options;
    const { run, place, get, integers } = kernels();
    const offset = Number(epoch - base);
    const farthest = Math.floor(runSpan(slots) / scale);
    // The search ends at a tag that is too far, if not always at the first. The tags from there on can wait.
    const to = from + lowerBound(times.subarray(from), farthest - offset + 1);
    // New keys are inserted among the last waiting ones. One that belongs before those leaves the list unsorted.
    const settledKeys = Math.max(0, this.waiting - BATCH_SIZE);
    const held = this.waiting - settledKeys;
    const keysAt = place(this.keys.subarray(settledKeys, this.waiting), AREA.second);
    this.setShifts(true);
    const { taken, keys, latest, earliestKept, late, earliestLate, channelBits } = run.makeKeys({
      times: place(times.subarray(from, to), AREA.first),
      channels: place(channels.subarray(from, to), AREA.third),
      count: to - from,
      keys: keysAt + 8 * held,
      offset,
      scale,
      window,
      farthest,
      latestSoFar: this.latest,
      disorder: disorder ?? Number.POSITIVE_INFINITY,
    });
    this.setShifts(false);

    const { gaveUp } = run.sortKeys({ keys: keysAt, count: held + keys, sorted: held });
    this.waiting += keys;
    this.latest = latest;
    get(keysAt, this.keys.subarray(settledKeys, this.waiting));
    if (gaveUp || this.keys[settledKeys] < this.keys[settledKeys - 1]) this.isSorted = false;

    const counts = integers.subarray(AREA.counts / 4, AREA.counts / 4 + channelBits + 1);
    const kept = base + BigInt(earliestKept);
    const earliest = late > 0 ? least([kept, epoch + BigInt(times[from + earliestLate])]) : kept;
    census?.add(counts, late, { earliest, earliestKept: kept, latest: base + BigInt(latest) });
    counts.fill(0);
    return from + taken;
  }
}
