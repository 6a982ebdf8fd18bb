import type { TagBatch, TagStream } from './batch.js';

/** The outcome of some work, or undefined once the signal is given. Unlike a race, it leaves nothing behind on the signal. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}

/** A stream that one reader after another takes up where the last left off. */
export class Tap {
  hasEnded = false;
  private readonly batches: AsyncIterator<TagBatch>;
  /** A batch that was asked for, and that no reader has had. */
  private pending?: Promise<IteratorResult<TagBatch>>;

  constructor(private readonly stream: TagStream) {
    this.batches = stream.batches[Symbol.asyncIterator]();
  }

  /** The `first` batches, and then the tags until the signal, even if it comes during a wait for them. */
  until(signal: AbortSignal, first: AsyncIterable<TagBatch> | TagBatch[] = []): TagStream {
    const { tick, syncPeriod, resolution } = this.stream;
    return { tick, syncPeriod, resolution, batches: this.read(signal, first) };
  }

  private async *read(signal: AbortSignal, first: AsyncIterable<TagBatch> | TagBatch[]): AsyncGenerator<TagBatch> {
    yield* first;
    while (!signal.aborted && !this.hasEnded) {
      this.pending ??= this.batches.next();
      const next = await unlessAborted(this.pending, signal);
      if (!next) return;
      this.pending = undefined;
      if (next.done) this.hasEnded = true;
      else yield next.value;
    }
  }
}
