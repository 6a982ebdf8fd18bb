import { BATCH_SIZE, type TagBatch, type TagStream } from './batch.js';

/** Cuts one pass over a stream into consecutive stretches of time. Times are in the stream's ticks. */
export class Slicer {
  private readonly batches: AsyncIterator<TagBatch>;
  /** By a channel's 16 bits, how late it is. */
  private readonly lateness: Float64Array;
  /** How far past the end of a stretch the stream must be read. */
  private readonly horizon: number;
  /** Copies of the batches that reach past the last stretch. */
  private held: TagBatch[] = [];
  private start?: bigint;

  /** Each channel is cut where its own delay says, so that no pair is parted. `others` is the delay of the rest. */
  constructor(stream: TagStream, delays: Map<number, number>, others: number, reorderWindow: number) {
    this.batches = stream.batches[Symbol.asyncIterator]();
    this.lateness = new Float64Array(2 ** 16).fill(others);
    for (const [channel, delay] of delays) this.lateness[channel & 0xffff] = delay;
    this.horizon = Math.max(others, ...delays.values()) + reorderWindow;
  }

  /** The tags from `from` until `to`. One that comes too late for its own stretch is passed on in a later one. */
  async *between(from: bigint, to: bigint): AsyncGenerator<TagBatch> {
    this.start ??= from;
    const [waiting, out] = [this.held, { times: new Float64Array(BATCH_SIZE), channels: new Int16Array(BATCH_SIZE) }];
    this.held = [];
    for (let isPast = false; !isPast || waiting.length > 0; ) {
      const isNew = waiting.length === 0;
      const batch: TagBatch | undefined = waiting.shift() ?? (await this.batches.next()).value;
      if (!batch) return;
      const { epoch, times, channels } = batch;
      const [first, end] = [Number((isNew ? this.start : from) - epoch), Number(to - epoch)];
      let [length, hasLater] = [0, false];
      for (let i = 0; i < times.length; i++) {
        const time = times[i] - this.lateness[channels[i] & 0xffff];
        if (time >= end) {
          hasLater = true;
          isPast ||= times[i] > end + this.horizon;
        } else if (time >= first) {
          out.times[length] = times[i];
          out.channels[length++] = channels[i];
        }
      }
      if (hasLater) this.held.push({ epoch, times: times.slice(), channels: channels.slice() });
      if (length > 0) yield { epoch, times: out.times.subarray(0, length), channels: out.channels.subarray(0, length) };
    }
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }
}
