// timebin's own tag format, which docs/formats.md lays out. It is made to be cheap at both ends of a pipe.
import { dataError } from '../../core/errors.js';
import { exactTime } from '../../core/exact.js';
import { AREA, kernels } from '../../stream/kernels/runtime.js';
import { Workspace } from '../../stream/kernels/workspace.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../../stream/tags/batch.js';
import { WideTags } from '../../stream/tags/wide.js';
import { startsWith, viewOf, wordsOf } from '../io/byte-reader.js';
import { damaged, givenTick, type TagFile, type TagFormat } from './format.js';
import { StepMeter } from './tables/lost-digits.js';

export const MAGIC = '\x89timebin-tags/1';
/** The magic, a byte that is 1 for simulated tags and else 0, and the tick in seconds as a double. */
export const HEADER_SIZE = MAGIC.length + 1 + 8;
/** The count of tags, the bytes in each time, and a 64-bit origin. */
export const BLOCK_HEADER_SIZE = 16;
/** A block of steps then fits into a pipe, so that its writer can be one ahead. */
const MOST_IN_A_BLOCK = 2 ** 17;

/** The bytes of a block's times and channels. */
export const bodySize = (count: number, width: number): number => 8 * Math.ceil((count * (width + 2)) / 8);

type Decoder = (times: Uint8Array, channels: Int16Array, origin: bigint) => Iterable<TagBatch>;

/** For 32-bit steps, each from the time before it. */
function stepDecoder(times: Float64Array): Decoder {
  return function* (steps, channels, origin) {
    for (let [from, epoch] = [0, origin]; from < channels.length; from += times.length) {
      const count = Math.min(times.length, channels.length - from);
      const { run, place, addressOf, get } = kernels();
      const timesAt = addressOf(times, AREA.first);
      const { longestFall } = run.sumSteps({
        steps: place(steps.subarray(4 * from, 4 * (from + count)), AREA.second),
        count,
        times: timesAt,
      });
      const own = get(timesAt, times.subarray(0, count));
      const disorder = longestFall > 0 ? undefined : 0;
      const batch = { epoch, times: own, channels: channels.subarray(from, from + count), disorder };
      epoch += BigInt(own[count - 1]);
      yield batch;
    }
  };
}

/** For 64-bit times. */
function wideDecoder(): Decoder {
  const wide = new WideTags(2 ** 32);
  return function* (times, channels) {
    const halves = wordsOf(times);
    for (let from = 0; from < channels.length; from += BATCH_SIZE) {
      const count = Math.min(BATCH_SIZE, channels.length - from);
      for (let i = 0; i < count; i++) {
        wide.low[i] = halves[2 * (from + i)] >>> 0;
        wide.high[i] = halves[2 * (from + i) + 1];
      }
      wide.channels.set(channels.subarray(from, from + count));
      yield* wide.batches(count);
    }
  };
}

async function peekAll({ name, reader }: TagFile, length: number): Promise<Uint8Array> {
  const bytes = await reader.peek(length, (arrived) => arrived.length >= length);
  if (bytes.length === length) return bytes;
  throw dataError(name, 'the tags break off before their end mark', 'Write or copy them again, to the end');
}

async function* batchesOf(file: TagFile, meter: StepMeter): AsyncGenerator<TagBatch> {
  const { name, reader, batchSize = BATCH_SIZE } = file;
  const workspace = reader.closesWith(new Workspace());
  // With room for just one whole block, no part of the next is read and then has to be moved.
  reader.moveTo(workspace.array(Uint8Array, BLOCK_HEADER_SIZE + bodySize(MOST_IN_A_BLOCK, 4)));
  const decoders: Partial<Record<number, Decoder>> = {
    4: stepDecoder(workspace.array(Float64Array, Math.min(batchSize, MOST_IN_A_BLOCK))),
    8: wideDecoder(),
  };
  for (let tags = 0; ; ) {
    const place = `${name}, byte ${reader.position}`;
    const header = viewOf(await peekAll(file, BLOCK_HEADER_SIZE));
    const [count, width, origin] = [header.getUint32(0, true), header.getUint32(4, true), header.getBigInt64(8, true)];
    if (count === 0) {
      if (width !== 0 || origin !== BigInt(tags)) throw damaged(place, `the end mark does not count ${tags} tags`);
      if ((await reader.peek(BLOCK_HEADER_SIZE + 1)).length > BLOCK_HEADER_SIZE)
        throw damaged(place, 'more follows the end mark');
      return meter.report();
    }
    const decode = decoders[width];
    if (!decode || count > MOST_IN_A_BLOCK) throw damaged(place, 'no block of tags starts here');
    const block = await peekAll(file, BLOCK_HEADER_SIZE + bodySize(count, width));
    reader.pass(block.length);
    const body = block.subarray(BLOCK_HEADER_SIZE);
    const channels = new Int16Array(body.buffer, body.byteOffset + count * width, count);
    for (const batch of decode(body.subarray(0, count * width), channels, origin)) {
      meter.add(batch);
      yield batch;
    }
    tags += count;
  }
}

async function open(file: TagFile): Promise<TagStream> {
  const header = await peekAll(file, HEADER_SIZE);
  file.reader.pass(HEADER_SIZE);
  const [mark, seconds] = [header[MAGIC.length], viewOf(header).getFloat64(MAGIC.length + 1, true)];
  if (!startsWith(header, MAGIC) || mark > 1 || !(seconds === 0 || (seconds >= 1e-18 && seconds <= 1)))
    throw damaged(file.name, "it does not start like timebin's own format");
  if (mark === 1) file.log.isSimulated = true;
  const tick = seconds ? exactTime(seconds) : givenTick(file, 'in Python, tick="1 ps"');
  return { tick, batches: batchesOf(file, new StepMeter(file, tick, tick)) };
}

export const own: TagFormat = {
  name: 'timebin',
  ignoresOptions: true,
  detect: ({ bytes }) => startsWith(bytes, MAGIC) && bytes[MAGIC.length] <= 1,
  open,
};
