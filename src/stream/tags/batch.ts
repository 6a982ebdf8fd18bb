import type { Ratio } from '../../core/exact.js';

/**
 * Tags in recorded order. Tag i happened `epoch + times[i]` ticks after the clock's zero, and `times` holds whole
 * numbers within ±2⁵², so it is exact. The arrays are reused: copy what you need before taking the next batch.
 */
export interface TagBatch {
  epoch: bigint;
  times: Float64Array;
  channels: Int16Array;
  /** No time lies more than this before an earlier one of the batch. A decoder says so where it knows that at no cost. */
  disorder?: number;
}

/** Some of a batch's tags, in its own arrays. */
export function partOf({ epoch, times, channels, disorder }: TagBatch, from: number, to?: number): TagBatch {
  return { epoch, times: times.subarray(from, to), channels: channels.subarray(from, to), disorder };
}

/** A batch in arrays of its own, to keep. */
export function copyOfBatch(batch: TagBatch): TagBatch {
  return { ...batch, times: batch.times.slice(), channels: batch.channels.slice() };
}

export interface TagStream {
  /** The length of a tick, in picoseconds. */
  tick: Ratio;
  batches: AsyncIterable<TagBatch>;
  /** Ticks between sync pulses, where the device counts them and does not tag them (T3 mode). */
  syncPeriod?: number;
  /** The device's time step in picoseconds, where it is coarser than the tick (T3 mode). */
  resolution?: Ratio;
  /** The ticks after which the device's clock starts again from 0. */
  wrap?: bigint;
  /** The most ticks by which a damaged time can be off, where records hold only its last bits. */
  slip?: number;
}

/** A producer starts a new batch once a time is this far from the epoch. */
export const BATCH_SPAN = 2 ** 51;

/** The most tags in a batch: enough to hide the cost of a promise, and few enough to stay in the processor's cache. */
export const BATCH_SIZE = 2 ** 14;

/**
 * A reader that asks for long batches may get this many tags in one. With so few batches, even a large file is over
 * before V8 compiles the code that passes them on, which would cost as much as counting fifty million tags.
 */
export const LONG_BATCH_SIZE = 2 ** 18;

/** How long the batches of streams that are read at once should be, for all of them to stay in the last cache. */
export function batchSizeFor(streams: number): number {
  return Math.min(LONG_BATCH_SIZE, Math.ceil((4 * LONG_BATCH_SIZE) / streams));
}
