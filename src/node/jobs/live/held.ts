import type { TagBatch } from '../../../stream/tags/batch.js';
import type { Spooled } from '../../../stream/tags/spool.js';
import type { TagInput } from '../../formats/input.js';
import { emptyLog, type ReadLog } from '../../formats/log.js';

/** Some tags of an input, as plain data that can be sent to a thread. */
export type HeldInput = Pick<TagInput, 'name' | 'party' | 'channel'> & { tags: Spooled; log: ReadLog };

export function heldOf({ name, party, channel, log }: Omit<HeldInput, 'tags'>, tags: Spooled): HeldInput {
  return { name, party, channel, log, tags };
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
  for await (const { epoch, times, channels } of given)
    if (times.length > 0) batches.push({ epoch, times: times.slice(), channels: channels.slice() });
  return heldOf({ ...input, log }, { tick, syncPeriod, resolution, batches });
}
