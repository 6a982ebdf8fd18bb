import { open } from 'node:fs/promises';
import {
  type DecodedArray,
  type FileMetaData,
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { dataError, quote } from '../../../core/errors.js';
import { exactTime, type Ratio } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { ByteReader, chunkSource } from '../../io/byte-reader.js';
import { damaged } from '../format.js';
import { type Column, type NumberType, packedColumn } from '../tables/column.js';
import { type Block, type Sheet, unreadableColumn, withoutEmpty } from '../tables/sheet.js';
import type { IsolatedFile } from './decoder-thread.js';
import { UNPACKERS } from './unpack.js';

const UNITS = { MILLIS: exactTime('1 ms'), MICROS: exactTime('1 us'), NANOS: exactTime('1 ns') };
const unchanged = (count: bigint): bigint => count;
/** Timestamps stay whole numbers, where the library would make dates of them. */
const PARSERS = {
  timestampFromMilliseconds: unchanged,
  timestampFromMicroseconds: unchanged,
  timestampFromNanoseconds: unchanged,
};

function unitOf({ type, logical_type: logical, converted_type: converted }: SchemaElement): Ratio | undefined {
  if (type === 'INT96') return UNITS.NANOS;
  const name = logical && 'unit' in logical ? logical.unit : /^TIME(?:STAMP)?_(\w+)/.exec(converted ?? '')?.[1];
  return UNITS[name as keyof typeof UNITS];
}

/** Parquet has no type for durations, so Arrow's writers keep their own schema beside it. */
async function arrowUnits({ name }: IsolatedFile, metadata: FileMetaData): Promise<Map<string, Ratio | undefined>> {
  const text = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  if (!text) return new Map();
  const { nextMessage } = await import('./arrow-messages.js');
  const message = await nextMessage(new ByteReader(name, chunkSource([Buffer.from(text, 'base64')])));
  return new Map(message?.fields?.map((field) => [field.name, field.unit]));
}

/** The library's values as a column; null for a type that is neither a plain number nor text. */
function columnOf(
  { type, converted_type: converted, logical_type: logical }: SchemaElement,
  values: DecodedArray,
): Column | null {
  const packed = (kind: NumberType['kind'], array: { buffer: ArrayBufferLike; BYTES_PER_ELEMENT: number }): Column =>
    packedColumn({ kind, size: array.BYTES_PER_ELEMENT, littleEndian: true }, new Uint8Array(array.buffer));
  if (!/^(STRING|UTF8|ENUM|U?INT|TIME|$)/.test(logical?.type ?? converted ?? '')) return null;
  if (type === 'BYTE_ARRAY') return Array.from(values, (value) => String(value).trim());
  if (type === 'FLOAT') return packed('f', new Float32Array(values as number[]));
  if (type === 'DOUBLE') return packed('f', new Float64Array(values as number[]));
  const isUnsigned = converted?.startsWith('UINT') || (logical?.type === 'INTEGER' && !logical.isSigned);
  if (type === 'INT32') return packed(isUnsigned ? 'u' : 'i', new Int32Array(values as number[]));
  if (type !== 'INT64' && type !== 'INT96') return null;
  return packed(
    isUnsigned ? 'u' : 'i',
    new BigInt64Array((Array.isArray(values) ? values.map((value) => value ?? 0n) : values) as bigint[]),
  );
}

/** A Parquet file, read one row group at a time. */
export async function parquetSheets(file: IsolatedFile): Promise<Sheet[]> {
  const handle = await open(file.name);
  file.opened.push(handle);
  const byteLength = file.size;
  async function slice(from: number, to = byteLength): Promise<ArrayBuffer> {
    if (!(from >= 0 && from <= to && to <= byteLength && to - from <= LIMITS.blockBytes))
      throw damaged(file.name, 'a column lies outside the file');
    return (await handle.read(new Uint8Array(to - from), 0, to - from, from)).buffer.buffer;
  }
  if (byteLength < 12 || Buffer.from(await slice(byteLength - 4)).toString() !== 'PAR1')
    throw damaged(file.name, 'the Parquet file is cut short before its footer, without which nothing can be read');
  const source = { byteLength, slice };
  const metadata = await parquetMetadataAsync(source);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const units = await arrowUnits(file, metadata);

  async function* blocks(wanted: number[]): AsyncGenerator<Block> {
    const columns = wanted.map((index) => elements[index].name);
    const scan = await parquetScan({ file: source, metadata, columns, compressors: UNPACKERS, parsers: PARSERS });
    for (const { rowStart, rowEnd } of scan.ranges) {
      const rows = rowEnd - rowStart;
      if (!(rows <= LIMITS.heldValues)) {
        const cause = `a row group of ${rows} rows is over the limit of ${LIMITS.heldValues}`;
        throw dataError(file.name, cause, 'Write it with row_group_size=1_000_000');
      }
      const parts: Block[] = [];
      for (const element of wanted.map((index) => elements[index])) {
        const values = await scan.readColumn({ column: element.name, rowStart, rowEnd });
        const column = columnOf(element, values);
        if (!column) throw unreadableColumn(file, element.name);
        if (values.length !== rows) throw damaged(file.name, `the column ${quote(element.name)} lacks some rows`);
        const block = { rows, columns: [column] };
        const hasEmpty = Array.isArray(values) && (values.includes(null) || values.includes(undefined));
        parts.push(hasEmpty ? withoutEmpty(file, element.name, block, (row) => (values[row] ?? null) !== null) : block);
      }
      yield { rows: parts[0].rows, columns: parts.flatMap((part) => part.columns) };
    }
  }
  return [
    {
      headings: elements.map((element) => ({ name: element.name, unit: unitOf(element) ?? units.get(element.name) })),
      blocks,
    },
  ];
}
