import { range } from '../../../core/numeric/arrays.js';
import { viewOf } from '../../io/byte-reader.js';

/** A binary number type, as NumPy names it: signed, unsigned or float, and its bytes. */
export interface NumberType {
  kind: 'i' | 'u' | 'f';
  size: number;
  littleEndian: boolean;
}

/** Where the values of one column lie: value i is at byte `offset + i·stride`. */
export interface NumberColumn extends NumberType {
  view: DataView;
  offset: number;
  stride: number;
}

/** Binary numbers, or text: labels, or numbers with all their digits. */
export type Column = NumberColumn | string[];

/** Null for a size that no such number has here. */
export function numberType(kind: string, size: number, littleEndian = true): NumberType | null {
  const isKnown = kind === 'f' ? [4, 8].includes(size) : ['i', 'u'].includes(kind) && [1, 2, 4, 8].includes(size);
  return isKnown ? { kind: kind as NumberType['kind'], size, littleEndian } : null;
}

export function packedColumn(type: NumberType, bytes: Uint8Array): NumberColumn {
  return { ...type, view: viewOf(bytes), offset: 0, stride: type.size };
}

/** A function that reads the value in a row. Integers past 2⁵³ come out rounded, and text that is no number as NaN. */
export function valueReader(column: Column): (row: number) => number {
  if (Array.isArray(column)) return (row) => Number(column[row]?.replace(',', '.') || Number.NaN);
  const { view, kind, size, littleEndian, offset, stride } = column;
  const signed = kind === 'i';
  const at = (row: number): number => offset + row * stride;
  if (kind === 'f')
    return size === 8
      ? (row) => view.getFloat64(at(row), littleEndian)
      : (row) => view.getFloat32(at(row), littleEndian);
  if (size === 1) return signed ? (row) => view.getInt8(at(row)) : (row) => view.getUint8(at(row));
  if (size === 2)
    return signed ? (row) => view.getInt16(at(row), littleEndian) : (row) => view.getUint16(at(row), littleEndian);
  const word = (byte: number): number =>
    signed ? view.getInt32(byte, littleEndian) : view.getUint32(byte, littleEndian);
  if (size === 4) return (row) => word(at(row));
  const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
  return (row) => word(at(row) + highAt) * 2 ** 32 + view.getUint32(at(row) + lowAt, littleEndian);
}

export function columnValues(column: Column, rows: number): number[] {
  return range(rows).map(valueReader(column));
}

export function sliceColumn(column: Column, from: number, to: number): Column {
  return Array.isArray(column) ? column.slice(from, to) : { ...column, offset: column.offset + from * column.stride };
}

/** The bytes from a column's first value to its last. */
export function bytesOf({ view, offset, stride, size }: NumberColumn, rows: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + offset, rows && (rows - 1) * stride + size);
}

/** A new column of the given rows. */
export function pickRows(column: Column, rows: number[]): Column {
  if (Array.isArray(column)) return rows.map((row) => column[row]);
  const { view, offset, stride, size } = column;
  const bytes = new Uint8Array(rows.length * size);
  for (let i = 0; i < rows.length; i++)
    for (let byte = 0; byte < size; byte++) bytes[i * size + byte] = view.getUint8(offset + rows[i] * stride + byte);
  return packedColumn(column, bytes);
}
