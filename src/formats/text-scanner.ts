import { viewOf } from '../io/byte-reader.js';
import { LIMITS } from '../limits.js';
import { BATCH_SIZE } from '../tags/batch.js';
import { BILLION, type DecimalTimes } from './decimal-times.js';
import type { TextLayout } from './text-layout.js';

const [LINE_FEED, CARRIAGE_RETURN, SPACE, COMMA, POINT, ZERO] = [...'\n\r ,.0'].map((letter) => letter.charCodeAt(0));
/** Any whole number of this many digits is exact in a double. */
const EXACT_DIGITS = 15;

/** How far a scan has come: the byte at which the next line starts, and the tags stored. */
export interface Cursor {
  at: number;
  tags: number;
}

function digitsValue(bytes: Uint8Array, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) value = value * 10 + (bytes[at] - ZERO);
  return value;
}

/**
 * The quick path for text: a function that reads plain rows of unsigned decimals straight from the bytes.
 * It stops at the first line that is anything else, at the end of the block, or when the batch is full.
 */
export function plainRowScanner(layout: TextLayout, times: DecimalTimes): (bytes: Uint8Array, cursor: Cursor) => void {
  const { columns, time: timeColumn, channel: channelColumn } = layout;
  const { ticksPerUnit, unitsPerHigh } = times;
  const { high, low, channels } = times.tags;
  const separator = layout.separator.charCodeAt(0);
  const decimalComma = separator === COMMA ? POINT : COMMA;
  const powers = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, places) => Number(`1e${places}`));

  /** The ticks in the digits after a decimal mark, or −1 if they are not a whole number of them. */
  function fractionTicks(bytes: Uint8Array, from: number, to: number): number {
    if (to - from > EXACT_DIGITS) return -1;
    const digits = digitsValue(bytes, from, to);
    const power = powers[to - from];
    if (ticksPerUnit % power === 0) return digits * (ticksPerUnit / power);
    const product = digits * ticksPerUnit;
    return product < 2 ** 53 && product % power === 0 ? product / power : -1;
  }

  return (bytes, cursor) => {
    const view = viewOf(bytes);
    const lastWord = bytes.length - 4;
    let { at, tags } = cursor;
    rows: while (at < bytes.length && tags < BATCH_SIZE) {
      let next = at;
      let byte = bytes[next];
      for (let column = 0; ; column++) {
        while (byte === SPACE) byte = bytes[++next];
        const start = next;
        let value = 0;
        if (column === timeColumn) {
          // Four digits at a time, while the next four bytes are all digits.
          for (; next < lastWord; next += 4) {
            const word = view.getInt32(next, true) ^ 0x30303030;
            if (((word | (word + 0x06060606)) & 0xf0f0f0f0) !== 0) break;
            const pairs = (Math.imul(word, 10) + (word >>> 8)) & 0x00ff00ff;
            value = value * 10_000 + ((pairs & 0xff) * 100 + (pairs >>> 16));
          }
          byte = bytes[next];
        }
        for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++next]) value = value * 10 + (byte - ZERO);
        if (next === start) break rows;

        if (column === timeColumn) {
          const end = next;
          let fraction = 0;
          if (byte === POINT || byte === decimalComma) {
            do byte = bytes[++next];
            while ((byte - ZERO) >>> 0 < 10);
            fraction = fractionTicks(bytes, end + 1, next);
            if (fraction < 0) break rows;
          }
          if (value * ticksPerUnit < 2 ** 51) {
            high[tags] = 0;
            low[tags] = value * ticksPerUnit + fraction;
          } else if (unitsPerHigh === BILLION && end - start <= EXACT_DIGITS + 9) {
            high[tags] = digitsValue(bytes, start, end - 9);
            low[tags] = digitsValue(bytes, end - 9, end) * ticksPerUnit + fraction;
          } else if (unitsPerHigh === 1 && end - start <= EXACT_DIGITS) {
            high[tags] = value;
            low[tags] = fraction;
          } else break rows;
        } else if (column === channelColumn) {
          if (value > LIMITS.channel) break rows;
          channels[tags] = value;
        }

        if (column + 1 === columns) break;
        if (byte !== separator) break rows;
        byte = bytes[++next];
      }
      if (byte === CARRIAGE_RETURN) next += bytes[next + 1] === LINE_FEED ? 1 : 0;
      else if (byte !== LINE_FEED) break;
      at = next + 1;
      tags++;
    }
    cursor.at = at;
    cursor.tags = tags;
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
