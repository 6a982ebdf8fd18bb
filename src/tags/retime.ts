import { BATCH_SIZE, type TagBatch, type TagStream } from './batch.js';
import { PICOSECOND } from './exact.js';
import { WideTags } from './wide.js';

const RADIX = 2 ** 32;

/**
 * Puts a stream on another clock, in whole picoseconds. A tag that lies `time` after `reference` moves to
 * `newReference + time + shift(time)`.
 */
export function retime(
  stream: TagStream,
  reference: bigint,
  newReference: bigint,
  shift: (time: number) => number,
): TagStream {
  const perRemainder = 1 / Number(stream.tick.d);
  const wide = new WideTags(RADIX);
  const remainders = new Float64Array(BATCH_SIZE);
  wide.set(0, reference);
  const [referenceHigh, referenceLow] = [wide.high[0], wide.low[0]];

  function move(batch: TagBatch): void {
    const { high, low } = wide;
    wide.widen(batch, stream.tick, remainders);
    wide.channels.set(batch.channels);
    for (let i = 0; i < batch.times.length; i++) {
      const time = (high[i] - referenceHigh) * RADIX + (low[i] - referenceLow);
      low[i] += Math.round(remainders[i] * perRemainder + shift(time));
    }
  }

  async function* batches(): AsyncGenerator<TagBatch> {
    for await (const batch of stream.batches) {
      move(batch);
      for (const moved of wide.batches(batch.times.length))
        yield { ...moved, epoch: moved.epoch + newReference - reference };
    }
  }
  return { tick: PICOSECOND, batches: batches() };
}
