import { setImmediate, setTimeout } from 'node:timers/promises';
import { toNumber } from '../../core/exact.js';
import { lowerBound } from '../../core/numeric/arrays.js';
import { partOf, type TagBatch, type TagStream } from '../tags/batch.js';

/** Milliseconds between handing on tags that have come due. */
const STEP = 20;

/** A stream in order of time, whose tags come no sooner than they happen. `onLag` hears by how many seconds they are late. */
export function inRealTime(stream: TagStream, onLag: (seconds: number) => void): TagStream {
  const ticksInAMillisecond = 1e9 / toNumber(stream.tick);
  async function* batches(): AsyncGenerator<TagBatch> {
    let start: { tick: bigint; time: number } | undefined;
    for await (const batch of stream.batches) {
      const { epoch, times } = batch;
      for (let from = 0; from < times.length; ) {
        start ??= { tick: epoch + BigInt(times[0]), time: performance.now() };
        const now = (performance.now() - start.time) * ticksInAMillisecond - Number(epoch - start.tick);
        const to = Math.max(from, lowerBound(times, now));
        onLag(Math.max(0, now - times[times.length - 1]) / ticksInAMillisecond / 1000);
        if (to > from) yield partOf(batch, from, to);
        await (to < times.length ? setTimeout(STEP) : setImmediate());
        from = to;
      }
    }
  }
  return { ...stream, batches: batches() };
}
