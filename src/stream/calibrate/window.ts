import { between } from '../../core/correlate/times.js';
import { floorIn, PICOSECOND, plus, ratio, times, toNumber } from '../../core/exact.js';
import { lowerBound, sum, withRoom } from '../../core/numeric/arrays.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../tags/batch.js';
import { BURST, withoutBursts } from '../tags/bursts.js';
import { inOrder } from '../tags/in-order.js';

/** Where calibration gets one party's tags. Each call starts the stream again. */
export interface Tagger {
  open(): Promise<TagStream>;
  channels: number[];
  /** Seconds. */
  reorderWindow: number;
}

/** A tagger with one channel, 0, whose tags are these nearly sorted picoseconds. */
export function taggerOfTimes(picoseconds: Float64Array): Tagger {
  async function* batches(): AsyncGenerator<TagBatch> {
    for (let from = 0; from < picoseconds.length; from += BATCH_SIZE) {
      const part = picoseconds.subarray(from, from + BATCH_SIZE);
      const epoch = Math.round(part[0]);
      yield {
        epoch: BigInt(epoch),
        times: part.map((time) => Math.round(time - epoch)),
        channels: new Int16Array(part.length),
      };
    }
  }
  return { open: async () => ({ tick: PICOSECOND, batches: batches() }), channels: [0], reorderWindow: 1e-6 };
}

/** The tags of a tagger's channels in order of time, without bursts. */
function usableTags(stream: TagStream, { channels, reorderWindow }: Tagger): AsyncIterable<TagBatch> {
  const span = BURST.span / toNumber(stream.tick);
  return inOrder([{ stream, channels }], reorderWindow, (run) => withoutBursts(run, span)).batches;
}

/** The time of a tagger's first tag, in whole picoseconds; null if its channels have none. */
export async function firstTag(tagger: Tagger): Promise<bigint | null> {
  const stream = await tagger.open();
  for await (const batch of usableTags(stream, tagger)) {
    return floorIn(times(stream.tick, batch.epoch + BigInt(batch.times[0])), PICOSECOND);
  }
  return null;
}

/** The picoseconds from `reference` to a tagger's last tag. */
export async function lastTag(tagger: Tagger, reference: bigint): Promise<number> {
  const stream = await tagger.open();
  let last = 0n;
  for await (const { epoch, times: own } of usableTags(stream, tagger)) last = epoch + BigInt(own[own.length - 1]);
  return Number(floorIn(times(stream.tick, last), PICOSECOND) - reference);
}

/** The times of one channel, with room for more. */
interface List {
  times: Float64Array;
  length: number;
}

/** Adds each tag from `from` on to the list at its channel's place, at the time `start` + `tick` times its own. */
function distribute(
  times: Float64Array,
  channels: Int16Array,
  start: number,
  tick: number,
  from: number,
  places: Uint16Array,
  lists: List[],
): void {
  for (let i = 0; i < times.length; i++) {
    const time = start + times[i] * tick;
    if (time < from) continue;
    const list = lists[places[channels[i] & 0xffff]];
    list.times[list.length++] = time;
  }
}

/** A stretch of a stream that slides forward, as sorted picoseconds from a reference, by channel. */
export class TagWindow {
  /** The latest time read so far. */
  reached = Number.NEGATIVE_INFINITY;
  ended = false;
  /** How many tags it holds. */
  held = 0;
  /** The time of the stream's first tag, once that has been read. */
  first = Number.POSITIVE_INFINITY;
  /** It has all tags from this time on. */
  kept = Number.NEGATIVE_INFINITY;
  private readonly lists = new Map<number, List>();
  /** For a channel's 16 bits, its place among the lists. */
  private readonly places = new Uint16Array(2 ** 16);
  private batches: AsyncIterator<TagBatch>;

  private constructor(
    private readonly stream: TagStream,
    private readonly tagger: Tagger,
    private readonly reference: bigint,
  ) {
    for (const channel of tagger.channels) this.lists.set(channel, { times: new Float64Array(1024), length: 0 });
    for (const [place, channel] of this.channels.entries()) this.places[channel & 0xffff] = place;
    this.batches = usableTags(stream, tagger)[Symbol.asyncIterator]();
  }

  static async open(tagger: Tagger, reference: bigint): Promise<TagWindow> {
    return new TagWindow(await tagger.open(), tagger, reference);
  }

  /** Forgets what lies before `from`, and reads on to `until`, or until it holds `mostTags`. */
  async slide(from: number, until: number, mostTags = 2 ** 25): Promise<void> {
    this.kept = Math.max(this.kept, from);
    for (const list of this.lists.values()) {
      const stale = lowerBound(list.times.subarray(0, list.length), from);
      if (2 * stale < list.length) continue;
      list.times.copyWithin(0, stale, list.length);
      list.length -= stale;
      this.held -= stale;
    }
    do {
      if (this.reached >= until) return;
      const { done, value } = await this.batches.next();
      if (done) this.ended = true;
      else this.append(value, this.kept);
    } while (!this.ended && this.held < mostTags);
  }

  /** Forgets everything, and starts the stream again. */
  async rewind(): Promise<void> {
    await this.close();
    this.batches = usableTags(await this.tagger.open(), this.tagger)[Symbol.asyncIterator]();
    for (const list of this.lists.values()) list.length = 0;
    [this.reached, this.kept] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
    [this.ended, this.held] = [false, 0];
  }

  /** A channel's times in [from, to). Valid until the window slides. */
  between(channel: number, from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY): Float64Array {
    const list = this.lists.get(channel);
    const all = list ? list.times.subarray(0, list.length) : new Float64Array(0);
    return between(all, from, to);
  }

  /** The finest step of the tagger's times, in picoseconds. */
  get resolution(): number {
    return toNumber(this.stream.resolution ?? this.stream.tick);
  }

  get channels(): number[] {
    return [...this.lists.keys()];
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }

  private append(batch: TagBatch, from: number): void {
    const tick = toNumber(this.stream.tick);
    const start = toNumber(plus(times(this.stream.tick, batch.epoch), ratio(-this.reference)));
    this.first = Math.min(this.first, start + batch.times[0] * tick);
    const lists = [...this.lists.values()];
    for (const list of lists) list.times = withRoom(list.times, list.length + batch.times.length);
    distribute(batch.times, batch.channels, start, tick, from, this.places, lists);
    this.held = sum(lists.map(({ length }) => length));
    this.reached = start + batch.times[batch.times.length - 1] * tick;
  }
}
