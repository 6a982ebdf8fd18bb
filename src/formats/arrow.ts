import type { Field, Message } from 'apache-arrow';
import { dataError, quote } from '../errors.js';
import { startsWith, viewOf } from '../io/byte-reader.js';
import { LIMITS } from '../limits.js';
import { sum } from '../numeric/arrays.js';
import type { TagBatch, TagStream } from '../tags/batch.js';
import { columnUnit, requireColumns } from './column-names.js';
import { type Column, ColumnDecoder, type NumberType } from './columns.js';
import { damaged, type TagFile, type TagFormat } from './format.js';

type Arrow = typeof import('apache-arrow');

const FILE_MAGIC = 'ARROW1';
const CONTINUATION = '\xff\xff\xff\xff';
const LONGEST_METADATA = 2 ** 20;

/** Lets a decoder make only as many reads as the metadata could need, so a damaged count cannot keep it busy. */
async function boundedBuffer(bytes: Uint8Array): Promise<import('flatbuffers').ByteBuffer> {
  const { ByteBuffer } = await import('flatbuffers');
  let reads = 64 * bytes.length;
  return new (class extends ByteBuffer {
    override readInt32(offset: number): number {
      if (--reads < 0 || offset < 0 || offset + 4 > bytes.length) throw new RangeError('outside the metadata');
      return super.readInt32(offset);
    }

    override __vector_len(offset: number): number {
      const length = super.__vector_len(offset);
      if (length < 0 || length > bytes.length) throw new RangeError('longer than the metadata');
      return length;
    }
  })(bytes);
}

/** The next message and its body, or null at the end. The library reads the metadata; the body stays where it is. */
async function nextMessage(arrow: Arrow, { name, reader }: TagFile): Promise<[Message, Uint8Array] | null> {
  const place = `${name}, byte ${reader.position}`;
  const take = async (length: number, limit: number): Promise<Uint8Array> => {
    if (!(length >= 0 && length <= limit)) {
      throw dataError(
        place,
        `an Arrow message of ${length} bytes is over the limit of ${limit}`,
        'Write smaller record batches',
      );
    }
    const bytes = await reader.take(length);
    if (bytes.length < length) throw damaged(place, 'the Arrow data is cut short');
    return bytes;
  };
  const prefix = await reader.peek(4);
  if (prefix.length === 0) return null;
  if (startsWith(prefix, CONTINUATION)) reader.pass(4);
  const length = viewOf(await take(4, 4)).getInt32(0, true);
  if (length === 0) return null;
  const metadata = await boundedBuffer((await take(length, LONGEST_METADATA)).slice());
  let message: Message;
  try {
    message = arrow.Message.decode(metadata);
    message.header();
  } catch {
    throw damaged(place, 'the Arrow metadata cannot be read');
  }
  return [message, await take(message.bodyLength, LIMITS.arrowBatchBytes)];
}

function numberType({ DataType }: Arrow, file: TagFile, { name, type }: Field): NumberType {
  if (DataType.isInt(type) && [8, 16, 32, 64].includes(type.bitWidth)) {
    return { kind: type.isSigned ? 'i' : 'u', size: type.bitWidth / 8, littleEndian: true };
  }
  if (DataType.isFloat(type) && [1, 2].includes(type.precision))
    return { kind: 'f', size: 2 << type.precision, littleEndian: true };
  throw dataError(file.name, `the column ${quote(name)} is not a plain number`, 'Cast it to int64');
}

/** How many buffers a column takes up in a record batch. */
function bufferCount({ DataType: is }: Arrow, file: TagFile, { name, type }: Field): number {
  if ([is.isUtf8, is.isLargeUtf8, is.isBinary, is.isLargeBinary].some((test) => test(type))) return 3;
  if ([is.isInt, is.isFloat, is.isBool, is.isTimestamp, is.isDate, is.isDictionary].some((test) => test(type)))
    return 2;
  throw dataError(file.name, `the column ${quote(name)} has a type that cannot be skipped`, 'Drop it, or put it last');
}

async function open(file: TagFile): Promise<TagStream> {
  const arrow = await import('apache-arrow');
  if (startsWith(await file.reader.peek(8), FILE_MAGIC)) {
    // The magic is padded with zeros, to 8 bytes or, by some writers, to 64.
    await file.reader.skip(8);
    while (startsWith(await file.reader.peek(4), '\0\0\0\0') && file.reader.position < 64) file.reader.pass(4);
  }
  const [first] = (await nextMessage(arrow, file)) ?? [];
  if (!first?.isSchema()) throw damaged(file.name, 'the Arrow data does not start with a schema');
  const { fields } = first.header();
  const named = requireColumns(
    file.name,
    fields.map(({ name }) => String(name)),
  );
  const [time, channel] = [named.time, named.channel]
    .filter((index) => index >= 0)
    .map((index) => ({
      index,
      type: numberType(arrow, file, fields[index]),
      buffer: 1 + sum(fields.slice(0, index).map((field) => bufferCount(arrow, file, field))),
    }));
  const decoder = new ColumnDecoder(file, time.type, columnUnit(file, named.unit));

  async function* batches(): AsyncGenerator<TagBatch> {
    for (let next = await nextMessage(arrow, file); next; next = await nextMessage(arrow, file)) {
      const [message, body] = next;
      const place = `${file.name}, byte ${file.reader.position - body.length}`;
      if (message.isDictionaryBatch()) continue;
      if (!message.isRecordBatch()) throw damaged(place, 'a record batch was expected');
      const { length: rows, nodes, buffers, compression } = message.header();
      if (compression)
        throw dataError(file.name, 'its buffers are compressed', 'Write it with compression="uncompressed"');
      const column = ({ index, type, buffer }: typeof time): Column => {
        const { offset = -1, length = 0 } = buffers[buffer] ?? {};
        if (offset < 0 || rows < 0 || length < rows * type.size || offset + length > body.length) {
          throw damaged(place, 'a column lies outside its record batch');
        }
        if (nodes[index]?.nullCount)
          throw dataError(place, `${quote(fields[index].name)} has empty cells`, 'Drop those rows');
        return { ...type, view: viewOf(body), offset, stride: type.size };
      };
      for (const batch of decoder.decode(column(time), channel && column(channel), rows)) yield batch;
    }
  }
  return { tick: decoder.tick, batches: batches() };
}

/** Arrow IPC, as a file (Feather version 2) or a stream. */
export const arrow: TagFormat = {
  name: 'arrow',
  detect: ({ bytes }) =>
    startsWith(bytes, FILE_MAGIC) || (startsWith(bytes, CONTINUATION) && bytes[4] % 8 === 0 && bytes[7] === 0),
  open,
};
