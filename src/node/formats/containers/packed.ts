import { quote, usageError } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import type { TagFile, TagFormat } from '../format.js';
import type { Sheet } from '../tables/sheet.js';
import { sheetFormat } from '../tables/sheet-tags.js';
import { arraySheets, planeRecords } from './arrays.js';
import { packedFields } from './npy-array.js';

const EXAMPLE = `Set source.record, or pass --record, like "time:u8, channel:u1": NumPy's codes, which count bytes, with > for big-endian and _:V3 for padding`;
const LONG_NAME = /^([<>]?)(u?)(int|float)(8|16|32|64)$/;

function shortCode(code: string): string {
  return code.replace(LONG_NAME, (_, order, unsigned, kind, bits) => `${order}${unsigned || kind[0]}${bits / 8}`);
}

async function sheets(file: TagFile): Promise<Sheet[]> {
  const { record = '' } = file.options;
  const entries = record.split(',').map((entry) => entry.split(':').map((part) => part.trim()));
  if (entries.length > LIMITS.columns || entries.some((entry) => entry.length !== 2 || !entry[0]))
    throw usageError(
      file.name,
      `${quote(record)} is not a list of up to ${LIMITS.columns} fields with their types`,
      EXAMPLE,
    );
  const items = packedFields(entries.map(([name, code]) => [name, shortCode(code)]));
  if (typeof items === 'string') throw usageError(file.name, `the record's type ${quote(items)} is unknown`, EXAMPLE);
  const layout = { ...items, shape: [Number.POSITIVE_INFINITY], fortranOrder: false };
  return arraySheets(file, '', layout, (grid, plane) => planeRecords(file, file.reader, grid, plane));
}

/** Binary records without a header, whose fields the user lists. */
export const packed: TagFormat = sheetFormat('packed', () => false, sheets);
