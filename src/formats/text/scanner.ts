import { AREA, kernels } from '../../kernels/runtime.js';
import { BATCH_SIZE } from '../../tags/batch.js';
import type { DecimalTimes } from '../tables/decimal-times.js';
import type { Roles } from '../tables/roles.js';
import type { TextLayout } from './layout.js';

const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const NUL = new Uint8Array(1);

/** How far a scan has come: the byte at which the next line starts, and the tags stored. */
export interface Cursor {
  at: number;
  tags: number;
}

/**
 * The quick path for text: a function that reads plain rows of unsigned decimals straight from the bytes.
 * It stops at the first line that is anything else, at the end of the block, or when the batch is full.
 */
export function plainRowScanner(
  { headings, separator }: TextLayout,
  { time, channel = -1 }: Roles,
  times: DecimalTimes,
): (bytes: Uint8Array, cursor: Cursor) => void {
  const { ticksPerUnit, unitsPerHigh, tags } = times;
  const lowAt = AREA.first + 8 * BATCH_SIZE + 64;
  // Where plain rows are rare, copying in the rest of the block for each would be wasted.
  let reach = 1024;
  return (bytes, cursor) => {
    const { run, put, get } = kernels();
    const text = bytes.subarray(cursor.at, cursor.at + reach);
    put(AREA.second, text);
    put(AREA.second + text.length, NUL);
    const { rows, bytes: length } = run.scanRows({
      text: AREA.second,
      room: BATCH_SIZE - cursor.tags,
      columns: headings.length,
      timeColumn: time,
      channelColumn: channel,
      separator: separator.charCodeAt(0),
      ticksPerUnit,
      unitsPerHigh,
      high: AREA.first,
      low: lowAt,
      channels: AREA.third,
    });
    const [from, to] = [cursor.tags, cursor.tags + rows];
    get(AREA.first, tags.high.subarray(from, to));
    get(lowAt, tags.low.subarray(from, to));
    if (channel >= 0) get(AREA.third, tags.channels.subarray(from, to));
    cursor.at += length;
    cursor.tags = to;
    reach = 1024 + 4 * length;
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
