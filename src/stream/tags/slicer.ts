import { greatest, least } from '../../core/exact.js';
import { lowerBound } from '../../core/numeric/arrays.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { copyOfBatch, partOf, type TagBatch, type TagStream } from './batch.js';
import { filtered } from './select.js';

/** How to cut a stream into consecutive slices of time, in its ticks. Plain data, so that it can be sent to a thread. */
export interface Slicing {
  edges: bigint[];
  /** Each channel is cut where its own delay says, so that no pair is parted. `others` is the delay of the rest. */
  delays: Map<number, number>;
  others: number;
  /** The reorder window. */
  window: number;
}

/** The times that a stream has shown, and the most that any of them lay behind an earlier one. */
export interface Extent {
  earliest: bigint;
  latest: bigint;
  disorder: number;
}

function extentOf({ epoch, times }: TagBatch): Extent {
  const { run, place } = kernels();
  const { taken } = run.findFall({ times: place(times, AREA.first), count: times.length, fall: 0 });
  let [earliest, latest, disorder] = [times[0], times[taken], 0];
  for (let i = taken + 1; i < times.length; i++) {
    earliest = Math.min(earliest, times[i]);
    latest = Math.max(latest, times[i]);
    disorder = Math.max(disorder, latest - times[i]);
  }
  return { earliest: epoch + BigInt(earliest), latest: epoch + BigInt(latest), disorder };
}

/** The extent of two consecutive stretches of one stream. */
export function joinExtents(before: Extent | null, after: Extent | null): Extent | null {
  if (!(before && after)) return before ?? after;
  return {
    earliest: least([before.earliest, after.earliest]),
    latest: greatest([before.latest, after.latest]),
    disorder: Math.max(before.disorder, after.disorder, Number(before.latest - after.earliest)),
  };
}

/** Cuts one pass over a stream into its slices. Each must be read to its end before the next. */
export class Slicer {
  /** Of all that has been read, within the slices or not. */
  extent: Extent | null = null;
  private readonly batches: AsyncIterator<TagBatch>;
  /** By a channel's 16 bits, how late it is; and the least and the most of that. */
  private readonly lateness: Float64Array;
  private readonly late: { least: number; most: number };
  /** Copies of what reaches past the last slice. */
  private held: (TagBatch & Extent)[] = [];

  constructor(
    private readonly stream: TagStream,
    private readonly slicing: Slicing,
  ) {
    const { delays, others } = slicing;
    this.batches = stream.batches[Symbol.asyncIterator]();
    this.lateness = new Float64Array(2 ** 16).fill(others);
    for (const [channel, delay] of delays) this.lateness[channel & 0xffff] = delay;
    this.late = { least: Math.min(others, ...delays.values()), most: Math.max(others, ...delays.values()) };
  }

  get count(): number {
    return this.slicing.edges.length - 1;
  }

  /** A tag that comes too late for its own slice is passed on in a later one. */
  slice(index: number): TagStream {
    return { ...this.stream, batches: this.between(this.slicing.edges[index], this.slicing.edges[index + 1]) };
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }

  private async next(): Promise<(TagBatch & Extent) | undefined> {
    for (;;) {
      const { done, value } = await this.batches.next();
      if (done) return undefined;
      if (value.times.length === 0) continue;
      const extent = extentOf(value);
      this.extent = joinExtents(this.extent, extent);
      return { ...value, ...extent };
    }
  }

  private async *between(from: bigint, to: bigint): AsyncGenerator<TagBatch> {
    const [waiting, late, slicing] = [this.held, this.late, this.slicing];
    this.held = [];
    for (let isPast = false; !isPast || waiting.length > 0; ) {
      const isNew = waiting.length === 0;
      const batch = waiting.shift() ?? (await this.next());
      if (!batch) return;
      const [first, end] = [isNew ? slicing.edges[0] : from, to].map((edge) => Number(edge - batch.epoch));
      // Only the tags near an edge need a look of their own. Two ticks cover any rounding.
      const [a, b, c, d] = [first, end].flatMap((edge) => [
        lowerBound(batch.times, edge + late.least - batch.disorder - 2),
        lowerBound(batch.times, edge + late.most + batch.disorder + 2),
      ]);
      const within = (start: number, stop: number): TagBatch => this.within(partOf(batch, start, stop), first, end);
      const parts = b < c ? [within(a, b), partOf(batch, b, c), within(c, d)] : [within(a, d)];
      isPast ||= Number(batch.latest - to) > late.most + slicing.window;
      const rest = partOf(batch, c);
      if (rest.times.length > 0) this.held.push({ ...batch, ...(isNew ? copyOfBatch(rest) : rest) });
      yield* parts.filter(({ times }) => times.length > 0);
    }
  }

  /** A copy of the tags whose times, less their delays, lie from `first` until `end`. */
  private within(batch: TagBatch, first: number, end: number): TagBatch {
    return filtered(batch, (recorded, channel) => {
      const time = recorded - this.lateness[channel & 0xffff];
      return time >= first && time < end;
    });
  }
}
