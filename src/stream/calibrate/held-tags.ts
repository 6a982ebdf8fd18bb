import { lowerBound } from '../../core/numeric/arrays.js';
import { emptyList, makeRoom, spacious } from './spacious.js';

/** Keys in a chunk. Chunks are used again, so that a long run leaves no garbage. */
const CHUNK = 2 ** 14;

/** Consecutive keys of one epoch, which is at the time `start`. */
interface Chunk {
  keys: Float64Array;
  length: number;
  start: number;
}

/** Adds the times of those keys whose label is wanted to a list of some length, and returns its new length. */
function addWanted(
  keys: Float64Array,
  start: number,
  tick: number,
  wanted: Uint8Array,
  times: Float64Array,
  length: number,
): number {
  let end = length;
  for (let i = 0; i < keys.length; i++) {
    const whole = Math.floor(keys[i]);
    // Each is stored, to save a branch: the next one overwrites it unless it is wanted.
    times[end] = start + whole * tick;
    end += wanted[((keys[i] - whole) * wanted.length) | 0];
  }
  return end;
}

/**
 * The latest tags of a stream, as the keys of its runs: only those that are asked for become times. A tag is known by
 * its index in the stream. Times are in picoseconds.
 */
export class HeldTags {
  /** How many tags have been added. */
  count = 0;
  private readonly chunks: Chunk[] = [];
  /** For each chunk, the index of its first tag and the time of its last. */
  private readonly firsts: number[] = [];
  private readonly ends: number[] = [];
  private readonly spare: Float64Array[] = [];
  /** Room for chunks that have yet to be made. It grows with their number. */
  private room: Float64Array = new Float64Array(0);
  private readonly selected = emptyList();

  constructor(private readonly tick: number) {}

  /** Adds a run whose epoch is at the time `start`. */
  add(start: number, keys: Float64Array): void {
    const { chunks } = this;
    for (let from = 0; from < keys.length; ) {
      let chunk = chunks.at(-1);
      if (chunk?.start !== start || chunk.length === CHUNK) {
        chunk = { keys: this.spare.pop() ?? this.newKeys(), length: 0, start };
        chunks.push(chunk);
        this.firsts.push(this.count);
      }
      const part = keys.subarray(from, from + CHUNK - chunk.length);
      chunk.keys.set(part, chunk.length);
      chunk.length += part.length;
      this.ends[chunks.length - 1] = this.timeIn(chunk, chunk.length - 1);
      this.count += part.length;
      from += part.length;
    }
  }

  /** Lets go of about those before an index. The last tag stays. */
  forget(index: number): void {
    const stale = this.chunkOf(index);
    for (const { keys } of this.chunks.splice(0, stale)) this.spare.push(keys);
    this.firsts.splice(0, stale);
    this.ends.splice(0, stale);
  }

  /** Starts again from index 0. */
  clear(): void {
    for (const { keys } of this.chunks.splice(0)) this.spare.push(keys);
    [this.count, this.firsts.length, this.ends.length] = [0, 0, 0];
  }

  /** The index of the first tag held at or after a time, or `count`. */
  indexAt(time: number): number {
    const place = lowerBound(this.ends, time);
    if (place === this.chunks.length) return this.count;
    let [low, high] = [0, this.chunks[place].length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.timeIn(this.chunks[place], middle) < time) low = middle + 1;
      else high = middle;
    }
    return this.firsts[place] + low;
  }

  timeAt(index: number): number {
    const place = this.chunkOf(index);
    return this.timeIn(this.chunks[place], index - this.firsts[place]);
  }

  /** The times from one index up to another, of the labels at which `wanted` is 1. It has an entry for each slot. The array is reused. */
  select(wanted: Uint8Array, from: number, to: number): Float64Array {
    const { chunks, firsts, tick } = this;
    makeRoom(this.selected, to - from);
    const { times } = this.selected;
    let length = 0;
    for (let i = this.chunkOf(from); from < to && firsts[i] < to; i++) {
      const keys = chunks[i].keys.subarray(Math.max(0, from - firsts[i]), Math.min(chunks[i].length, to - firsts[i]));
      length = addWanted(keys, chunks[i].start, tick, wanted, times, length);
    }
    return times.subarray(0, length);
  }

  private newKeys(): Float64Array {
    if (this.room.length < CHUNK) this.room = spacious(CHUNK * Math.min(2 ** 8, 1 + this.chunks.length));
    const keys = this.room.subarray(0, CHUNK);
    this.room = this.room.subarray(CHUNK);
    return keys;
  }

  private chunkOf(index: number): number {
    return Math.max(0, lowerBound(this.firsts, index + 1) - 1);
  }

  private timeIn({ keys, start }: Chunk, at: number): number {
    return start + Math.floor(keys[at]) * this.tick;
  }
}
