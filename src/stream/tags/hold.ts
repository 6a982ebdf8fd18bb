import { copyOfBatch, type TagBatch, type TagStream } from './batch.js';

/** A stream whose first tags are in memory, so that they can be examined before it is read, even from a pipe. */
export interface HeldStream {
  /** Those first tags, as often as they are wanted. */
  start(): TagStream;
  /** All of it, once. */
  whole: TagStream;
  /** Whether the stream ended within its first tags. */
  isWhole: boolean;
}

/** Reads a stream until `isEnough`, which is told how many tags are held. */
export async function holdStart(stream: TagStream, isEnough: (tags: number) => boolean): Promise<HeldStream> {
  const rest = stream.batches[Symbol.asyncIterator]();
  const held: TagBatch[] = [];
  let [tags, isWhole] = [0, false];
  while (!isWhole && !isEnough(tags)) {
    const { done, value } = await rest.next();
    if (done) isWhole = true;
    else held.push(copyOfBatch(value));
    tags += value?.times.length ?? 0;
  }
  async function* batches(isToTheEnd: boolean): AsyncGenerator<TagBatch> {
    yield* held;
    if (!isToTheEnd) return;
    held.length = 0;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return {
    start: () => ({ ...stream, batches: batches(false) }),
    whole: { ...stream, batches: batches(true) },
    isWhole,
  };
}
