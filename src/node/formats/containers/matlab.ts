import { pipeline, Readable } from 'node:stream';
import { createInflate } from 'node:zlib';
import { dataError } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { range } from '../../../core/numeric/arrays.js';
import { type ByteReader, chunkReader, latin1, viewOf } from '../../io/byte-reader.js';
import { openBytes } from '../../io/open-bytes.js';
import { decodeText } from '../../io/text.js';
import { damaged, plainPath, type TagFile } from '../format.js';
import { columnValues, type NumberType, numberType, packedColumn } from '../tables/column.js';
import { headingAt, type Sheet, textSheet } from '../tables/sheet.js';
import { arraySheets, planeRecords, refuseTooMany, unreadableSheet } from './arrays.js';

const HEADER_SIZE = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const SAVE_ALONE = "Save the tags in a file of their own: save('tags.mat', 'channel', 'time')";
/** How numbers and letters are stored, by element type. MATLAB may store doubles in the smallest type that holds them. */
const STORAGE: Record<number, string> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  16: 'u1',
  17: 'u2',
  18: 'u4',
};
const CLASSES = { cell: 1, struct: 2, char: 4, firstNumber: 6, lastNumber: 15, object: 17 };
/** The most bytes that the name of a struct's field takes. */
const LONGEST_NAME = 64;
const COMPLEX = 0x800;

function storedType(code: number, littleEndian: boolean): NumberType | null {
  return numberType(STORAGE[code]?.[0], Number(STORAGE[code]?.[1]), littleEndian);
}

/** One variable that is being listed. `again` opens it anew at the same start. */
interface Variable {
  file: TagFile;
  littleEndian: boolean;
  reader: ByteReader;
  again(): Promise<ByteReader>;
  finish(reader: ByteReader): Promise<unknown>;
  sheets: Sheet[];
}

/** Passes an element's tag. Up to four bytes of data share a tag's eight; all other data is padded to eight. */
async function nextTag({
  reader,
  littleEndian,
}: Pick<Variable, 'reader' | 'littleEndian'>): Promise<{ type: number; length: number; end: number }> {
  const view = viewOf(await reader.peek(8));
  if (view.byteLength < 8) throw damaged(reader.name, 'the MATLAB file is cut short');
  const first = view.getUint32(0, littleEndian);
  const [isSmall, length] = first >>> 16 ? [true, first >>> 16] : [false, view.getUint32(4, littleEndian)];
  reader.pass(isSmall ? 4 : 8);
  return { type: first & 0xffff, length, end: reader.position + (isSmall ? 4 : 8 * Math.ceil(length / 8)) };
}

/** A short element's numbers, or for UTF-8 the UTF-16 codes of its letters. */
async function nextValues(variable: Variable): Promise<number[]> {
  const { reader, littleEndian } = variable;
  const { type, length, end } = await nextTag(variable);
  const stored = storedType(type, littleEndian);
  if (!stored) throw damaged(reader.name, "a MATLAB variable's header cannot be read");
  if (length > LIMITS.arrays * LONGEST_NAME)
    throw dataError(reader.name, `a MATLAB variable has more fields than the limit of ${LIMITS.arrays}`, SAVE_ALONE);
  const bytes = await reader.take(length);
  if (bytes.length < length) throw damaged(reader.name, 'the MATLAB file is cut short');
  const values =
    type === UTF8
      ? decodeText(bytes)
          .split('')
          .map((letter) => letter.charCodeAt(0))
      : columnValues(packedColumn(stored, bytes), Math.floor(length / stored.size));
  await reader.skip(Math.max(0, end - reader.position));
  return values;
}

async function addNumbers(variable: Variable, path: string, shape: number[]): Promise<void> {
  const { file, reader, littleEndian, sheets } = variable;
  const { type: code, length } = await nextTag(variable);
  const type = storedType(code, littleEndian);
  if (!type || shape.reduce((bytes, extent) => bytes * extent, type.size) !== length)
    throw damaged(file.name, `the size of the MATLAB variable ${path} contradicts its data`);
  const start = reader.position;
  const layout = { fields: [{ name: '', offset: 0, type }], itemSize: type.size, shape, fortranOrder: true };
  sheets.push(
    ...arraySheets(file, path, layout, async function* (grid, plane) {
      const own = await variable.again();
      await own.skip(start - own.position);
      if (yield* planeRecords(file, own, grid, plane)) await variable.finish(own);
    }),
  );
}

/** Lists the matrix at the reader's position, and what it contains. Only a top-level one has a name of its own. */
async function addMatrix(variable: Variable, givenPath: string, depth: number): Promise<void> {
  const { file, reader, sheets } = variable;
  const { type, length, end } = await nextTag(variable);
  if (type !== MATRIX) throw damaged(file.name, 'a MATLAB variable cannot be read');
  if (depth > LIMITS.nesting)
    throw dataError(file.name, `a MATLAB variable is nested deeper than the limit of ${LIMITS.nesting}`, SAVE_ALONE);
  refuseTooMany(file, sheets.length);
  if (length === 0) return;
  const [flags] = await nextValues(variable);
  const kind = flags & 0xff;
  const shape = kind === CLASSES.object ? [] : await nextValues(variable);
  const name = latin1(Uint8Array.from(await nextValues(variable)));
  const path = givenPath || name;
  const count = shape.reduce((product, extent) => product * extent, 1);
  if (kind >= CLASSES.firstNumber && kind <= CLASSES.lastNumber && !(flags & COMPLEX)) {
    // A variable without a name holds the insides of objects.
    if (path) await addNumbers(variable, path, shape);
  } else if (kind === CLASSES.char && shape[0] <= 1 && count < LIMITS.lineBytes / 4) {
    sheets.push(
      textSheet(headingAt(path), [(await nextValues(variable)).map((code) => String.fromCharCode(code)).join('')]),
    );
  } else if (kind === CLASSES.struct && count === 1) {
    const [[width], letters] = [await nextValues(variable), Uint8Array.from(await nextValues(variable))];
    for (let at = 0; width > 0 && at < letters.length; at += width)
      await addMatrix(variable, `${path}/${latin1(letters.subarray(at, at + width))}`, depth + 1);
  } else if (kind === CLASSES.cell && count <= LIMITS.columns) {
    for (const cell of range(count)) await addMatrix(variable, `${path}{${cell + 1}}`, depth + 1);
  } else {
    const remedy = 'Save plain arrays of integers, such as the columns of a table';
    sheets.push(
      unreadableSheet(file, path, 'is a MATLAB table, object, struct array or other type that is not read', remedy),
    );
  }
  if (depth > 0) await reader.skip(Math.max(0, end - reader.position));
}

/** The variable whose tag is at byte `start`, unpacked if it is compressed. */
async function openVariable(file: TagFile, start: number, packedLength: number | null): Promise<ByteReader> {
  const { reader } = await openBytes(plainPath(file));
  await file.reader.closesWith(reader).skip(start + (packedLength === null ? 0 : 8));
  if (packedLength === null) return reader;
  async function* packed(): AsyncGenerator<Uint8Array> {
    for (let left = packedLength ?? 0; left > 0; left -= 2 ** 16)
      yield (await reader.take(Math.min(left, 2 ** 16))).slice();
  }
  const unpacked = pipeline(Readable.from(packed()), createInflate({ chunkSize: 2 ** 17 }), () => {});
  return file.reader.closesWith(chunkReader(file.name, unpacked, () => reader.close()));
}

/** MATLAB's level 5 files, which `save` writes unless it is told -v7.3. */
export async function matlabSheets(file: TagFile): Promise<Sheet[]> {
  const { reader, name } = file;
  const littleEndian = latin1((await reader.take(HEADER_SIZE)).subarray(126)) === 'IM';
  const sheets: Sheet[] = [];
  while ((await reader.peek(1)).length > 0) {
    const start = reader.position;
    const { type, length } = await nextTag({ reader, littleEndian });
    const isPacked = type === COMPRESSED;
    const next = reader.position + length;
    if (next > (file.size ?? next)) throw damaged(name, 'the MATLAB file is cut short');
    const again = (): Promise<ByteReader> => openVariable(file, start, isPacked ? length : null);
    // The checksum of a compressed variable stands at its end.
    const finish = async (own: ByteReader): Promise<unknown> => isPacked && own.skip(Number.MAX_SAFE_INTEGER);
    const own = await again();
    await addMatrix({ file, littleEndian, reader: own, again, finish, sheets }, '', 0).finally(() => own.close());
    await reader.skip(Math.max(0, next - reader.position));
  }
  return sheets;
}
