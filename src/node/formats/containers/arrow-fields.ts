import { Duration } from 'apache-arrow/fb/duration';
import type { Field } from 'apache-arrow/fb/field';
import { FloatingPoint } from 'apache-arrow/fb/floating-point';
import { Int } from 'apache-arrow/fb/int';
import type { Schema } from 'apache-arrow/fb/schema';
import { Time } from 'apache-arrow/fb/time';
import { Timestamp } from 'apache-arrow/fb/timestamp';
import { Type } from 'apache-arrow/fb/type';
import { Union } from 'apache-arrow/fb/union';
import { exactTime, type Ratio } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { range } from '../../../core/numeric/arrays.js';
import { type NumberType, numberType } from '../tables/column.js';

/** Text is found through offsets of 4 or 8 bytes, or through views. */
export type ArrowType = NumberType | 'text' | 'largeText' | 'textView' | null;

export interface ArrowField {
  name: string;
  /** Of the values, even if a dictionary holds them. */
  type: ArrowType;
  unit?: Ratio;
  dictionary?: { id: bigint; indices: NumberType | null };
  /** What it and its children take up in a record batch. Each view has further buffers, which the batch counts. */
  extent: Record<'nodes' | 'buffers' | 'views', number>;
}

const UNITS = ['1 s', '1 ms', '1 us', '1 ns'].map(exactTime);
const TEXT_TYPES = new Map<Type, ArrowType>([
  [Type.Utf8, 'text'],
  [Type.Binary, 'text'],
  [Type.LargeUtf8, 'largeText'],
  [Type.LargeBinary, 'largeText'],
  [Type.Utf8View, 'textView'],
  [Type.BinaryView, 'textView'],
]);
/** By number of buffers, where that is not two. The last two are list views. */
const BUFFERS: [number, Type[]][] = [
  [0, [Type.Null, Type.RunEndEncoded]],
  [1, [Type.Struct_, Type.FixedSizeList]],
  [3, [Type.Utf8, Type.Binary, Type.LargeUtf8, Type.LargeBinary, 25 as Type, 26 as Type]],
];

export function entries<T>(length: number, entry: (index: number) => T | null): T[] {
  if (length < 0 || length > LIMITS.arrays) throw new RangeError('too many entries');
  return range(length).flatMap((index) => entry(index) ?? []);
}

/** An accessor gives null for a table that damaged metadata lacks. */
export function present<T>(table: T | null): T {
  if (table === null) throw new RangeError('a table is missing');
  return table;
}

function typeOf(field: Field, littleEndian: boolean): Pick<ArrowField, 'type' | 'unit'> {
  const code = field.typeType();
  const timed = (unit: number, bits = 64): Pick<ArrowField, 'type' | 'unit'> => ({
    type: UNITS[unit] ? numberType('i', bits / 8, littleEndian) : null,
    unit: UNITS[unit],
  });
  if (code === Type.Int) return { type: integerType(field.type(new Int()), littleEndian) };
  if (code === Type.FloatingPoint)
    return { type: numberType('f', 2 << present(field.type(new FloatingPoint())).precision(), littleEndian) };
  if (code === Type.Timestamp) return timed(present(field.type(new Timestamp())).unit());
  if (code === Type.Duration) return timed(present(field.type(new Duration())).unit());
  if (code === Type.Time)
    return timed(present(field.type(new Time())).unit(), present(field.type(new Time())).bitWidth());
  return { type: TEXT_TYPES.get(code) ?? null };
}

function integerType(integer: Int | null, littleEndian: boolean): NumberType | null {
  return numberType(integer?.isSigned() === false ? 'u' : 'i', (integer?.bitWidth() ?? 32) / 8, littleEndian);
}

function extentOf(field: Field): ArrowField['extent'] {
  const extent = { nodes: 0, buffers: 0, views: 0 };
  const pending = [field];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [one, code] = [next, next.dictionary() ? Type.Int : next.typeType()];
    if (++extent.nodes > LIMITS.arrays) throw new RangeError('too many entries');
    extent.views += Number(TEXT_TYPES.get(code) === 'textView');
    extent.buffers +=
      code === Type.Union
        ? 1 + present(one.type(new Union())).mode()
        : (BUFFERS.find(([, codes]) => codes.includes(code))?.[0] ?? 2);
    if (!one.dictionary()) pending.push(...entries(one.childrenLength(), (index) => one.children(index)));
  }
  return extent;
}

export function fieldsOf(schema: Schema): ArrowField[] {
  const littleEndian = schema.endianness() === 0;
  return entries(schema.fieldsLength(), (index) => schema.fields(index)).map((field) => {
    const encoding = field.dictionary();
    return {
      name: field.name()?.slice(0, 200) ?? '',
      ...typeOf(field, littleEndian),
      dictionary: encoding
        ? { id: encoding.id(), indices: integerType(encoding.indexType(), littleEndian) }
        : undefined,
      extent: extentOf(field),
    };
  });
}
