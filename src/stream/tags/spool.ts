import { toSeconds } from '../../core/exact.js';
import { copyOfBatch, type TagBatch, type TagStream } from './batch.js';
import { cutAt, firstBatches, tagsIn } from './inbox.js';

/** The tags that a spool reads ahead or keeps, at ten bytes each. */
export const SPOOLED_TAGS = 2 ** 24;

/** Tags in memory, as plain data that can be sent to a thread. */
export type Spooled = Omit<TagStream, 'batches'> & { batches: TagBatch[] };

/** One way through a spool. */
export interface SpoolReader {
  stream: TagStream;
  /** What has come that it has yet to read. */
  unread(): TagBatch[];
  /** The same, or about its first so many tags, which then count as read. The spool must have read them ahead. */
  take(tags?: number): TagBatch[];
  /** Ends its stream. */
  close(): void;
}

/** A stream that several readers go through, each at its own pace, and that can be read ahead of them. */
export class Spool {
  /** Whether it keeps its tags for readers that are yet to come. */
  isKeeping = true;
  hasEnded = false;
  /** How many tags have come, and how many of them it holds. */
  arrived = 0;
  held = 0;
  private batches: TagBatch[] = [];
  /** For each reader, the index of its next batch. */
  private readonly places = new Set<{ next: number }>();
  private readonly source: AsyncIterator<TagBatch>;
  private pulling?: Promise<void>;
  private isReadingAhead = false;

  /** The stream must end rather than fail. */
  constructor(private readonly stream: TagStream) {
    this.source = stream.batches[Symbol.asyncIterator]();
  }

  get isFull(): boolean {
    return this.held >= SPOOLED_TAGS;
  }

  /** Seconds from the first tag that it holds to the last. */
  get span(): number {
    const [first, last] = [this.batches[0], this.batches[this.batches.length - 1]];
    if (!first) return 0;
    const ticks = Number(last.epoch - first.epoch) + last.times[last.times.length - 1] - first.times[0];
    return Math.max(0, ticks * toSeconds(this.stream.tick));
  }

  /** Reads on for as long as that `isWanted` and there is room. */
  async readAhead(isWanted: () => boolean): Promise<void> {
    if (this.isReadingAhead) return;
    this.isReadingAhead = true;
    while (!this.hasEnded && !this.isFull && isWanted()) await this.pull();
    this.isReadingAhead = false;
  }

  /** The tags that it holds, but for those of the first `skipped` seconds. */
  since(skipped = 0): Spooled {
    const [{ batches, stream }, [first]] = [this, this.batches];
    if (!first || skipped <= 0) return { ...stream, batches: [...batches] };
    const start = first.epoch + BigInt(first.times[0] + Math.floor(skipped / toSeconds(stream.tick)));
    return { ...stream, batches: cutAt(batches, start)[1] };
  }

  /** From now on it keeps only what a reader has yet to read. */
  release(): void {
    this.isKeeping = false;
    this.dropRead();
  }

  /** Forgets its first seconds. It must have no readers. */
  forget(seconds: number): void {
    this.batches = this.since(seconds).batches;
    this.held = tagsIn(this.batches);
  }

  /** A reader that starts with the first tag that it holds. */
  reader(): SpoolReader {
    const place = { next: 0 };
    this.places.add(place);
    return {
      stream: { ...this.stream, batches: this.read(place) },
      unread: () => this.batches.slice(place.next),
      take: (tags = Number.POSITIVE_INFINITY) => {
        const taken = firstBatches(this.batches.slice(place.next), tags);
        place.next += taken.length;
        this.dropRead();
        return taken;
      },
      close: () => void this.places.delete(place),
    };
  }

  private async *read(place: { next: number }): AsyncGenerator<TagBatch> {
    while (this.places.has(place) && !(this.hasEnded && place.next === this.batches.length)) {
      if (place.next === this.batches.length) await this.pull();
      else {
        const batch = this.batches[place.next++];
        this.dropRead();
        yield batch;
      }
    }
  }

  private dropRead(): void {
    if (this.isKeeping || this.places.size === 0) return;
    const read = Math.min(...[...this.places].map(({ next }) => next));
    for (const { times } of this.batches.splice(0, read)) this.held -= times.length;
    for (const place of this.places) place.next -= read;
  }

  private pull(): Promise<void> {
    this.pulling ??= this.source.next().then(({ done, value }) => {
      this.pulling = undefined;
      if (done) this.hasEnded = true;
      else if (value.times.length > 0) this.add(value);
    });
    return this.pulling;
  }

  /** A batch that goes straight to the only reader needs no copy. */
  private add(batch: TagBatch): void {
    const isPassing = !this.isKeeping && !this.isReadingAhead && this.places.size === 1;
    this.batches.push(isPassing ? batch : copyOfBatch(batch));
    this.arrived += batch.times.length;
    this.held += batch.times.length;
  }
}
