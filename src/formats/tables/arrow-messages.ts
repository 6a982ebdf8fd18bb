// The library's own readers load a whole file, or copy each batch, and trust the counts in damaged metadata.
// So only its generated accessors are used here, and bodies stay where they were read.
import { FloatingPoint } from 'apache-arrow/fb/floating-point';
import { Footer } from 'apache-arrow/fb/footer';
import { Int } from 'apache-arrow/fb/int';
import { Message } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import { Schema } from 'apache-arrow/fb/schema';
import { Type } from 'apache-arrow/fb/type';
import { ByteBuffer } from 'flatbuffers';
import { dataError } from '../../errors.js';
import { type ByteReader, startsWith, viewOf } from '../../io/byte-reader.js';
import { LIMITS } from '../../limits.js';
import { range } from '../../numeric/arrays.js';
import { damaged } from '../format.js';
import type { NumberType } from './columns.js';

export interface ArrowField {
  name: string;
  /** Null for anything but a plain number. */
  type: NumberType | null;
  /** The buffers that it takes up in a record batch; null for nested and view types. */
  buffers: number | null;
}

export interface ArrowBatch {
  rows: number;
  isCompressed: boolean;
  nullCounts: number[];
  buffers: { offset: number; length: number }[];
  body: Uint8Array;
}

/** A dictionary has neither `fields` nor `batch`. */
export interface ArrowMessage {
  place: string;
  fields?: ArrowField[];
  batch?: ArrowBatch;
}

const MOST_ENTRIES = 4096;
const TWO_BUFFERS = [
  Type.Int,
  Type.FloatingPoint,
  Type.Bool,
  Type.Timestamp,
  Type.Date,
  Type.Time,
  Type.Duration,
  Type.Decimal,
];
const THREE_BUFFERS = [Type.Utf8, Type.LargeUtf8, Type.Binary, Type.LargeBinary];

function entries<T>(length: number, entry: (index: number) => T | null): T[] {
  if (length < 0 || length > MOST_ENTRIES) throw new RangeError('too many entries');
  return range(length).flatMap((index) => entry(index) ?? []);
}

function fieldsOf(schema: Schema): ArrowField[] {
  const littleEndian = schema.endianness() === 0;
  return entries(schema.fieldsLength(), (index) => schema.fields(index)).map((field) => {
    const name = field.name()?.slice(0, 200) ?? '';
    if (field.dictionary()) return { name, type: null, buffers: 2 };
    const code = field.typeType();
    const integer: Int | null = code === Type.Int ? field.type(new Int()) : null;
    const float: FloatingPoint | null = code === Type.FloatingPoint ? field.type(new FloatingPoint()) : null;
    const size = float ? 2 << float.precision() : (integer?.bitWidth() ?? 0) / 8;
    const kind = float ? 'f' : integer?.isSigned() ? 'i' : 'u';
    const type = (float ? [4, 8] : [1, 2, 4, 8]).includes(size) ? ({ kind, size, littleEndian } as const) : null;
    return { name, type, buffers: TWO_BUFFERS.includes(code) ? 2 : THREE_BUFFERS.includes(code) ? 3 : null };
  });
}

function batchOf(batch: RecordBatch): Omit<ArrowBatch, 'body'> {
  return {
    rows: Number(batch.length()),
    isCompressed: batch.compression() !== null,
    nullCounts: entries(batch.nodesLength(), (i) => batch.nodes(i)).map((node) => Number(node.nullCount())),
    buffers: entries(batch.buffersLength(), (i) => batch.buffers(i)).map((one) => ({
      offset: Number(one.offset()),
      length: Number(one.length()),
    })),
  };
}

function decoded<T>(place: string, bytes: Uint8Array, decode: (buffer: ByteBuffer) => T): T {
  try {
    return decode(new ByteBuffer(bytes));
  } catch {
    throw damaged(place, 'the Arrow metadata cannot be read');
  }
}

/** The next message; null at the end marker, and undefined at the end of the data. */
export async function nextMessage(reader: ByteReader): Promise<ArrowMessage | null | undefined> {
  const place = `${reader.name}, byte ${reader.position}`;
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
  const prefix = await reader.peek(8);
  if (prefix.length === 0) return undefined;
  const length = startsWith(prefix, '\xff\xff\xff\xff')
    ? viewOf(await take(8, 8)).getInt32(4, true)
    : viewOf(await take(4, 4)).getInt32(0, true);
  if (length === 0) return null;
  const { fields, batch, bodyLength } = decoded(place, await take(length, LIMITS.headerBytes), (buffer) => {
    const message = Message.getRootAsMessage(buffer);
    const kind = message.headerType();
    if (kind < MessageHeader.Schema || kind > MessageHeader.RecordBatch) throw new RangeError('unknown message');
    return {
      bodyLength: Number(message.bodyLength()),
      fields: kind === MessageHeader.Schema ? fieldsOf(message.header(new Schema())) : undefined,
      batch: kind === MessageHeader.RecordBatch ? batchOf(message.header(new RecordBatch())) : undefined,
    };
  });
  const body = await take(bodyLength, LIMITS.arrowBatchBytes);
  return { place, fields, batch: batch && { ...batch, body } };
}

/** The fields in a file's footer, given its last bytes. */
export function footerFields(name: string, tail: Uint8Array): ArrowField[] {
  const end = tail.length - 10;
  if (end < 0 || !startsWith(tail.subarray(end + 4), 'ARROW1'))
    throw damaged(name, 'the Arrow file is cut short before its schema');
  const footer = tail.subarray(Math.max(0, end - viewOf(tail).getUint32(end, true)), end);
  return decoded(`${name}, footer`, footer, (buffer) => fieldsOf(Footer.getRootAsFooter(buffer).schema() as Schema));
}
