import { copyOfBatch, type TagBatch } from '../../../stream/tags/batch.js';
import { tagsIn } from '../../../stream/tags/inbox.js';
import type { Spooled } from '../../../stream/tags/spool.js';
import type { TagInput } from '../../formats/input.js';
import { emptyLog, type ReadLog } from '../../formats/log.js';

/** Some tags of an input, as plain data that can be sent to a thread. */
export type HeldInput = Pick<TagInput, 'name' | 'party' | 'channel'> & { tags: Spooled; log: ReadLog };

export function heldOf({ name, party, channel, log }: Omit<HeldInput, 'tags'>, tags: Spooled): HeldInput {
  return { name, party, channel, log, tags };
}

/** A copy of some tags in two buffers, which a thread can be handed without copying them again. */
export function packed({ batches, ...stream }: Spooled): { tags: Spooled; buffers: ArrayBuffer[] } {
  const [times, channels] = [new Float64Array(tagsIn(batches)), new Int16Array(tagsIn(batches))];
  let end = 0;
  const copies = batches.map((batch) => {
    const from = end;
    end += batch.times.length;
    times.set(batch.times, from);
    channels.set(batch.channels, from);
    return { ...batch, times: times.subarray(from, end), channels: channels.subarray(from, end) };
  });
  return { tags: { ...stream, batches: copies }, buffers: [times.buffer, channels.buffer] };
}

/** An input that gives those tags and their log, as often as it is opened. */
export function inputOf({ tags, log, ...names }: HeldInput): TagInput {
  async function* batches(): AsyncGenerator<TagBatch> {
    yield* tags.batches;
  }
  const open: TagInput['open'] = async (listeners) => {
    Object.assign(listeners?.log ?? {}, structuredClone(log));
    return { ...tags, batches: batches() };
  };
  return { ...names, open };
}

/** Reads an input to its end. */
export async function readWhole(input: TagInput): Promise<HeldInput> {
  const [log, batches] = [emptyLog(), [] as TagBatch[]];
  const { tick, syncPeriod, resolution, batches: given } = await input.open({ log });
  for await (const batch of given) if (batch.times.length > 0) batches.push(copyOfBatch(batch));
  return heldOf({ ...input, log }, { tick, syncPeriod, resolution, batches });
}
