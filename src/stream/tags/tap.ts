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

  /** A stream that fails just ends for its reader, who can so finish its work, and `onFailure` hears why. */
  constructor(
    private readonly stream: TagStream,
    private readonly listeners: { onBatch(batch: TagBatch): void; onFailure(error: unknown): void },
  ) {
    this.batches = stream.batches[Symbol.asyncIterator]();
  }

  /** Whether a reader waits for its next tags. */
  get isAsked(): boolean {
    return this.pending !== undefined;
  }

  /** The tags until the signal, even if it comes during a wait for them. */
  until(signal: AbortSignal): TagStream {
    const { tick, syncPeriod, resolution } = this.stream;
    return { tick, syncPeriod, resolution, batches: this.read(signal) };
  }

  private async *read(signal: AbortSignal): AsyncGenerator<TagBatch> {
    while (!signal.aborted && !this.hasEnded) {
      this.pending ??= this.batches.next().catch((error) => {
        this.listeners.onFailure(error);
        return { done: true, value: undefined };
      });
      const next = await unlessAborted(this.pending, signal);
      if (!next) return;
      this.pending = undefined;
      if (next.done) this.hasEnded = true;
      else {
        this.listeners.onBatch(next.value);
        yield next.value;
      }
    }
  }
}
