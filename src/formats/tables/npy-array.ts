import { dataError, quote } from '../../errors.js';
import { type ByteReader, latin1, startsWith, viewOf } from '../../io/byte-reader.js';
import { LIMITS } from '../../limits.js';
import { damaged } from '../format.js';
import type { Column, NumberType } from './columns.js';

export const NPY_MAGIC = '\x93NUMPY';

/** A field of a structured array, or the whole item of a plain one, whose name is then empty. */
export interface NpyField {
  name: string;
  offset: number;
  /** Null for anything but a number. */
  type: NumberType | null;
}

/** An array whose data starts at the reader's position. */
export interface NpyArray {
  reader: ByteReader;
  fields: NpyField[];
  itemSize: number;
  shape: number[];
  fortranOrder: boolean;
}

function parseFields(place: string, descr: string): Pick<NpyArray, 'fields' | 'itemSize'> {
  const entries = descr.startsWith('[')
    ? descr
        .slice(2, -2)
        .split(/\),\s*\(/)
        .map((entry) => /^'([^']*)',\s*'([^']*)'$/.exec(entry)?.slice(1) ?? ['', entry])
    : [['', descr.slice(1, -1)]];
  let itemSize = 0;
  const fields = entries.map(([name, code]): NpyField => {
    const [, order, kind, digits] = /^([<>|=])([iufbVSU])(\d{1,4})$/.exec(code) ?? [];
    if (!kind)
      throw dataError(place, `the NumPy type ${quote(code)} cannot be read`, 'Save plain integer or float arrays');
    const size = Number(digits) * (kind === 'U' ? 4 : 1);
    const isNumber = (kind === 'f' && [4, 8].includes(size)) || ('iu'.includes(kind) && [1, 2, 4, 8].includes(size));
    const type = isNumber ? { kind: kind as NumberType['kind'], size, littleEndian: order !== '>' } : null;
    itemSize += size;
    return { name, offset: itemSize - size, type };
  });
  return { fields, itemSize };
}

/** Reads the header that NumPy documents in `numpy.lib.format`. */
export async function readNpyHeader(reader: ByteReader): Promise<NpyArray> {
  const place = `${reader.name}, header`;
  const start = await reader.peek(12);
  if (start.length < 12 || !startsWith(start, NPY_MAGIC)) throw damaged(place, 'this is not a NumPy array');
  const [prefix, length] =
    start[6] === 1 ? [10, viewOf(start).getUint16(8, true)] : [12, viewOf(start).getUint32(8, true)];
  if (length > LIMITS.lineBytes) throw damaged(place, `it claims a length of ${length} bytes`);
  reader.pass(prefix);
  const text = latin1(await reader.take(length));
  const descr = /'descr':\s*('[^']*'|\[.*\])/.exec(text)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(text)?.[1];
  const shape = /'shape':\s*\(([\d,\sL]*)\)/.exec(text)?.[1];
  if (!descr || !order || shape === undefined) throw damaged(place, 'the NumPy header cannot be read');
  return {
    reader,
    ...parseFields(place, descr),
    shape: (shape.match(/\d+/g) ?? []).map(Number),
    fortranOrder: order === 'True',
  };
}

/** A field's values in `bytes`, one every `stride` bytes, from byte `start`. */
export function fieldColumn(
  { reader }: NpyArray,
  field: NpyField,
  bytes: Uint8Array,
  stride: number,
  start = 0,
): Column {
  if (!field.type) throw dataError(reader.name, 'the times or channels are not numbers', 'Save them as integers');
  return { ...field.type, view: viewOf(bytes), offset: start + field.offset, stride };
}
