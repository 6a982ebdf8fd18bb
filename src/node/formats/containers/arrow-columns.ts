import { LIMITS } from '../../../core/limits.js';
import { range, sum } from '../../../core/numeric/arrays.js';
import { viewOf } from '../../io/byte-reader.js';
import { decodeText } from '../../io/text.js';
import type { TagFile } from '../format.js';
import { type Column, type NumberType, numberType, packedColumn, pickRows, valueReader } from '../tables/column.js';
import { type Block, unreadableColumn, withoutEmpty } from '../tables/sheet.js';
import type { ArrowField } from './arrow-fields.js';
import type { ArrowBatch } from './arrow-messages.js';
import { UNPACKERS } from './unpack.js';

/** A view is 16 bytes: a length, and the text itself if it fits, or else its start, its buffer and its offset. */
const [VIEW_SIZE, INLINE_TEXT] = [16, 12];

/** The values of a dictionary, by its id. */
export type Dictionaries = Map<bigint, Block>;

function within(bytes: Uint8Array, from: number, length: number): Uint8Array {
  if (!(from >= 0 && length >= 0 && from + length <= bytes.length))
    throw new RangeError('a column lies outside its record batch');
  return bytes.subarray(from, from + length);
}

function bufferOf({ buffers, body, codec }: ArrowBatch, index: number): Uint8Array {
  const bytes = within(body, buffers[index]?.offset, buffers[index]?.length);
  if (!codec || bytes.length === 0) return bytes;
  const length = Number(viewOf(within(bytes, 0, 8)).getBigInt64(0, true));
  return length === -1 ? bytes.subarray(8) : UNPACKERS[codec](bytes.subarray(8), length);
}

function numbers(type: NumberType, bytes: Uint8Array, rows: number): Column {
  return packedColumn(type, within(bytes, 0, rows * type.size));
}

/** `buffer` counts from the one after the column's validity. */
function texts(type: string, rows: number, buffer: (index: number) => Uint8Array): string[] {
  const text = (bytes: Uint8Array, from: number, length: number): string =>
    decodeText(within(bytes, from, length).subarray(0, LIMITS.lineBytes)).trim();
  if (type !== 'textView') {
    const offsetType = numberType('i', type === 'text' ? 4 : 8) as NumberType;
    const [offset, bytes] = [valueReader(numbers(offsetType, buffer(0), rows && rows + 1)), buffer(1)];
    return range(rows).map((row) => text(bytes, offset(row), offset(row + 1) - offset(row)));
  }
  const views = within(buffer(0), 0, rows * VIEW_SIZE);
  const [view, data] = [viewOf(views), [] as Uint8Array[]];
  return range(rows).map((row) => {
    const [length, , index, from] = range(4).map((word) => view.getInt32(VIEW_SIZE * row + 4 * word, true));
    if (length <= INLINE_TEXT) return text(views, VIEW_SIZE * row + 4, length);
    data[index] ??= buffer(1 + index);
    return text(data[index], from, length);
  });
}

/** The column of `fields[index]` in a record batch. */
export function arrowColumn(
  file: TagFile,
  batch: ArrowBatch,
  fields: ArrowField[],
  index: number,
  dictionaries: Dictionaries,
): Block {
  const { name, dictionary, type: valueType } = fields[index];
  const type = dictionary ? dictionary.indices : valueType;
  if (!type || !valueType) throw unreadableColumn(file, name);
  const before = (key: keyof ArrowField['extent']): number =>
    sum(fields.slice(0, index).map(({ extent }) => extent[key]));
  const first = before('buffers') + sum(batch.viewBuffers.slice(0, before('views')));
  const buffer = (offset: number): Uint8Array => bufferOf(batch, first + 1 + offset);
  const { rows } = batch;
  let block = {
    rows,
    columns: [typeof type === 'string' ? texts(type, rows, buffer) : numbers(type, buffer(0), rows)],
  };
  if (batch.nullCounts[before('nodes')]) {
    const validity = buffer(-1);
    block = withoutEmpty(file, name, block, (row) => ((validity[row >> 3] >> (row & 7)) & 1) === 1);
  }
  if (!dictionary) return block;
  const { rows: entries = 0, columns: [values] = [[]] } = dictionaries.get(dictionary.id) ?? {};
  const keys = range(block.rows).map(valueReader(block.columns[0]));
  if (keys.some((key) => key < 0 || key >= entries)) throw new RangeError('a key lies outside its dictionary');
  return { rows: block.rows, columns: [pickRows(values, keys)] };
}

/** Takes in a dictionary's values, or further ones, as a copy that outlasts the batch. */
export function addDictionary(file: TagFile, batch: ArrowBatch, field: ArrowField, dictionaries: Dictionaries): void {
  const { id, isDelta } = batch.dictionary as NonNullable<ArrowBatch['dictionary']>;
  const blocks = [
    isDelta && dictionaries.get(id),
    arrowColumn(file, batch, [{ ...field, dictionary: undefined }], 0, dictionaries),
  ];
  const parts = blocks.flatMap((block) => (block ? [pickRows(block.columns[0], range(block.rows))] : []));
  const joined = Array.isArray(parts[0])
    ? (parts.flat() as string[])
    : packedColumn(
        parts[0],
        Buffer.concat(parts.map((part) => new Uint8Array((part as { view: DataView }).view.buffer))),
      );
  dictionaries.set(id, { rows: sum(blocks.map((block) => (block ? block.rows : 0))), columns: [joined] });
}
