import { copyOfBatch, partOf, type TagBatch, type TagStream } from './batch.js';

/** It is asked about each tag once, in order. */
type TagTest = (time: number, channel: number) => boolean;

/** The tags of a batch that pass a test, in the arrays of `into`, which must be no shorter. */
export function filtered(batch: TagBatch, passes: TagTest, into = copyOfBatch(batch)): TagBatch {
  const { times, channels } = into;
  let length = 0;
  for (let i = 0; i < batch.times.length; i++) {
    if (!passes(batch.times[i], batch.channels[i])) continue;
    times[length] = batch.times[i];
    channels[length++] = batch.channels[i];
  }
  return partOf({ epoch: batch.epoch, times, channels }, 0, length);
}

/** The same for a stream. */
export function select(stream: TagStream, passes: TagTest): TagStream {
  async function* batches(): AsyncGenerator<TagBatch> {
    let room: TagBatch | undefined;
    for await (const batch of stream.batches) {
      if (!room || room.times.length < batch.times.length) room = copyOfBatch(batch);
      yield filtered(batch, passes, room);
    }
  }
  return { ...stream, batches: batches() };
}
