import { isDeepStrictEqual } from 'node:util';
import { dataError, quote } from '../../../core/errors.js';
import { type ByteReader, chunkReader, startsWith } from '../../io/byte-reader.js';
import { openBytes } from '../../io/open-bytes.js';
import { plainPath, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import type { Sheet } from '../tables/sheet.js';
import { sheetFormat } from '../tables/sheet-tags.js';
import { type ArrayLayout, arraySheets, type Grid, gridOf, planeRecords, unreadableSheet } from './arrays.js';
import { NPY_MAGIC, readNpyHeader } from './npy-array.js';

/** One plane of an array whose header has been read, and of each array that a further `save` has appended. */
async function* appendedRecords(
  file: TagFile,
  reader: ByteReader,
  first: ArrayLayout,
  grid: Grid,
  plane: number,
): AsyncGenerator<Uint8Array> {
  for (let next: Grid | null = grid; yield* planeRecords(file, reader, next, plane); ) {
    const place = `${reader.name}, byte ${reader.position}`;
    const start = await reader.peek(NPY_MAGIC.length);
    if (!startsWith(start, NPY_MAGIC)) {
      if (start.length > 0)
        warn(
          file.log,
          'record-count',
          `${place}: more data follows the array, and was not read. Check how the file was written.`,
        );
      return;
    }
    const layout = await readNpyHeader(reader);
    const isAlike = typeof layout !== 'string' && isDeepStrictEqual(layout.fields, first.fields);
    next = isAlike ? gridOf(layout, grid.axis) : null;
    if (!next || next.planes !== grid.planes || next.recordSize !== grid.recordSize)
      throw dataError(
        place,
        'an array of another type or shape is appended here',
        'Save different arrays by name, with numpy.savez',
      );
  }
}

/** `afterHeader` gives a reader at the first item, one for each plane. */
function npySheets(
  file: TagFile,
  path: string,
  layout: ArrayLayout | string,
  afterHeader: (plane: number) => Promise<ByteReader>,
): Sheet[] {
  if (typeof layout === 'string')
    return [unreadableSheet(file, path, `has the NumPy type ${quote(layout)}, which is not read`)];
  return arraySheets(file, path, layout, async function* (grid, plane) {
    yield* appendedRecords(file, await afterHeader(plane), layout, grid, plane);
  });
}

async function pastHeader(file: TagFile, reader: ByteReader): Promise<ByteReader> {
  await readNpyHeader(file.reader.closesWith(reader));
  return reader;
}

async function npy(file: TagFile): Promise<Sheet[]> {
  return npySheets(file, '', await readNpyHeader(file.reader), async (plane) =>
    plane === 0 ? file.reader : pastHeader(file, (await openBytes(plainPath(file))).reader),
  );
}

async function npz(file: TagFile): Promise<Sheet[]> {
  const { zipMembers } = await import('./zip.js');
  const { members } = file.reader.closesWith(await zipMembers(plainPath(file)));
  const sheets: Sheet[] = [];
  for (const { name, chunks } of members) {
    const open = (): ByteReader => chunkReader(`${file.name} (${name})`, chunks());
    if (!name.endsWith('.npy')) sheets.push(unreadableSheet(file, name, 'is no NumPy array'));
    else {
      const reader = open();
      const layout = await readNpyHeader(reader).finally(() => reader.close());
      sheets.push(...npySheets(file, name.slice(0, -4), layout, () => pastHeader(file, open())));
    }
  }
  return sheets;
}

export const numpy: TagFormat[] = [
  sheetFormat('npy', ({ bytes }) => startsWith(bytes, NPY_MAGIC), npy),
  sheetFormat('npz', ({ bytes }) => startsWith(bytes, 'PK\x03\x04'), npz),
];
