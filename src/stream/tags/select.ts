import { BATCH_SIZE, type TagBatch, type TagStream } from './batch.js';

/** Decides on the tags of one batch, given its epoch. It is asked about each tag once, in order. */
export type TagTest = (epoch: bigint) => (time: number, channel: number) => boolean;

/** The tags that pass a test. */
export function select(stream: TagStream, test: TagTest): TagStream {
  const times = new Float64Array(BATCH_SIZE);
  const channels = new Int16Array(BATCH_SIZE);
  function filter(batch: TagBatch): TagBatch {
    const passes = test(batch.epoch);
    let length = 0;
    for (let i = 0; i < batch.times.length; i++) {
      if (!passes(batch.times[i], batch.channels[i])) continue;
      times[length] = batch.times[i];
      channels[length++] = batch.channels[i];
    }
    return { epoch: batch.epoch, times: times.subarray(0, length), channels: channels.subarray(0, length) };
  }
  async function* batches(): AsyncGenerator<TagBatch> {
    for await (const batch of stream.batches) yield filter(batch);
  }
  return { ...stream, batches: batches() };
}
