import { toSeconds } from '../../core/exact.js';
import { Random } from '../../core/numeric/random.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../tags/batch.js';
import type { OpticalFaults } from './faults.js';

/** An afterpulse comes within this many mean delays. */
const LATEST_AFTERPULSE = 8;

/** The longest time from a real tag to one that it causes, in seconds. */
export function longestEcho({ crosstalk = [], afterpulsing }: OpticalFaults): number {
  return Math.max(LATEST_AFTERPULSE * (afterpulsing?.delay ?? 0), ...crosstalk.map(({ delay }) => delay));
}

/** Adds the tags that real ones cause: crosstalk and afterpulses. They cause none themselves, and come out of order. */
export function withExtraTags(
  stream: TagStream,
  { crosstalk = [], afterpulsing }: OpticalFaults,
  seed: number,
): TagStream {
  if (crosstalk.length === 0 && !afterpulsing) return stream;
  const ticksOf = (seconds: number): number => Math.round(seconds / toSeconds(stream.tick));

  async function* batches(): AsyncGenerator<TagBatch> {
    const random = new Random(seed + 2 ** 32);
    const [times, channels] = [new Float64Array(BATCH_SIZE), new Int16Array(BATCH_SIZE)];
    let length = 0;
    const add = (time: number, channel: number): void => {
      times[length] = time;
      channels[length++] = channel;
    };
    const taken = (epoch: bigint): TagBatch => {
      const batch = { epoch, times: times.subarray(0, length), channels: channels.subarray(0, length) };
      length = 0;
      return batch;
    };
    for await (const batch of stream.batches) {
      for (let i = 0; i < batch.times.length; i++) {
        const [time, channel] = [batch.times[i], batch.channels[i]];
        add(time, channel);
        for (const { from, to, probability, delay } of crosstalk)
          if (from === channel && random.uniform() < probability) add(time + ticksOf(delay), to);
        if (afterpulsing && random.uniform() < afterpulsing.probability)
          add(time + ticksOf(afterpulsing.delay * Math.min(LATEST_AFTERPULSE, random.exponential())), channel);
        if (length + crosstalk.length + 2 > BATCH_SIZE) yield taken(batch.epoch);
      }
      yield taken(batch.epoch);
    }
  }
  return { ...stream, batches: batches() };
}
