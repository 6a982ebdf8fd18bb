import { commonUnit, divide, least } from '../../core/exact.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch, type TagStream } from './batch.js';

/** Where one stream stands. `scale` turns its ticks into the common ones. */
interface Cursor {
  rest: AsyncIterator<TagBatch>;
  scale: bigint;
  batch: TagBatch;
  at: number;
}

const nextTime = ({ batch, at, scale }: Cursor): bigint => (batch.epoch + BigInt(batch.times[at])) * scale;

/** Moves tags into `out` in order of time, until it is full or some cursor's batch is used up. Returns how many. */
function fill(cursors: Cursor[], out: TagBatch): number {
  const scales = cursors.map(({ scale }) => Number(scale));
  const heads = cursors.map((cursor) => Number(nextTime(cursor) - out.epoch));
  for (let length = 0; ; ) {
    let first = 0;
    for (let i = 1; i < heads.length; i++) if (heads[i] < heads[first]) first = i;
    if (length === BATCH_SIZE || Math.abs(heads[first]) > BATCH_SPAN) return length;
    const cursor = cursors[first];
    const { times, channels } = cursor.batch;
    out.times[length] = heads[first];
    out.channels[length++] = channels[cursor.at++];
    if (cursor.at === times.length) return length;
    heads[first] += (times[cursor.at] - times[cursor.at - 1]) * scales[first];
  }
}

/** Streams on one clock as one. No tag is dropped: whatever disorder a stream has stays in the outcome. */
export function interleave(streams: TagStream[]): TagStream {
  const tick = commonUnit(streams.map((stream) => stream.tick));
  const [times, channels] = [new Float64Array(BATCH_SIZE), new Int16Array(BATCH_SIZE)];
  const cursors = new Set<Cursor>(
    streams.map((stream) => ({
      rest: stream.batches[Symbol.asyncIterator](),
      scale: divide(stream.tick, tick).n,
      batch: { epoch: 0n, times, channels },
      at: BATCH_SIZE,
    })),
  );
  async function refill(cursor: Cursor): Promise<unknown> {
    while (cursor.at === cursor.batch.times.length) {
      const { done, value } = await cursor.rest.next();
      if (done) return cursors.delete(cursor);
      [cursor.batch, cursor.at] = [value, 0];
    }
  }
  async function* batches(): AsyncGenerator<TagBatch> {
    try {
      for (;;) {
        for (const cursor of cursors) await refill(cursor);
        if (cursors.size === 0) return;
        const epoch = least([...cursors].map(nextTime));
        const length = fill([...cursors], { epoch, times, channels });
        yield { epoch, times: times.subarray(0, length), channels: channels.subarray(0, length) };
      }
    } finally {
      for (const { rest } of cursors) await rest.return?.();
    }
  }
  return { tick, batches: batches() };
}
