import { CARRIAGE_RETURN, LINE_FEED } from '../../io/text.js';
import type { DecimalTimes } from '../tables/decimal-times.js';
import { readPlainRows } from '../tables/plain-rows.js';
import type { Roles } from '../tables/roles.js';
import type { TextLayout } from './layout.js';

/** Lines in a row that are not plain, after which only one in so many is tried. */
const PATIENCE = 16;

/** How far a scan has come: the byte at which the next line starts, and the tags stored. */
export interface Cursor {
  at: number;
  tags: number;
}

/**
 * The quick path for text: a function that reads plain rows of unsigned numbers straight from the bytes.
 * It stops at the first line that is anything else, at the end of the block, or when the batch is full.
 */
export function plainRowScanner(
  { headings, separator }: TextLayout,
  { time, channel }: Roles,
  times: DecimalTimes,
): (bytes: Uint8Array, cursor: Cursor) => void {
  const form = { columns: headings.length, separator, time, channel };
  // Where plain rows are rare, copying in the rest of the block for each would be wasted.
  let reach = 1024;
  // Where there are none, as once a channel's column has ended, it tries only now and then.
  let misses = 0;
  return (bytes, cursor) => {
    if (++misses > PATIENCE && misses % PATIENCE !== 0) return;
    const { rows, length } = readPlainRows(bytes.subarray(cursor.at, cursor.at + reach), form, times, cursor.tags);
    cursor.at += length;
    cursor.tags += rows;
    reach = 1024 + 4 * length;
    if (rows > 0) misses = 0;
  };
}

/** The bytes of the line at the cursor, which moves past it. */
export function takeLine(bytes: Uint8Array, cursor: Cursor): Uint8Array {
  let end = cursor.at;
  while (bytes[end] !== LINE_FEED && bytes[end] !== CARRIAGE_RETURN) end++;
  const line = bytes.subarray(cursor.at, end);
  cursor.at = end + (bytes[end] === CARRIAGE_RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1);
  return line;
}
