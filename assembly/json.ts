import { SplitJsonRows, SplitJsonRowsResults } from '../src/stream/kernels/records/text';
import { argumentsOf, integer, resultsOf } from './call';
import { isDigit } from './decimals';

const LINE_FEED = 10;
const QUOTE = 34;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const BACKSLASH = 92;
const LETTER_E = 101;
const LOWER_CASE = 32;
/** Four letters as one little-endian word. */
const TRUE = 0x65757274;
const FALS = 0x736c6166;
const NULL = 0x6c6c756e;

// Each of these functions gives the address after what it names, or 0 if that is not there.

function afterDigits(from: usize): usize {
  let at = from;
  while (isDigit(at)) at++;
  return at > from ? at : 0;
}

function afterNumber(from: usize): usize {
  let at = from + <usize>(load<u8>(from) === MINUS);
  at = load<u8>(at) === ZERO ? at + 1 : afterDigits(at);
  if (at !== 0 && load<u8>(at) === POINT) at = afterDigits(at + 1);
  if (at === 0 || (load<u8>(at) | LOWER_CASE) !== LETTER_E) return at;
  return afterDigits(at + 1 + <usize>(load<u8>(at, 1) === PLUS || load<u8>(at, 1) === MINUS));
}

function afterNumberOrWord(at: usize): usize {
  const word = load<u32>(at);
  if (word === TRUE || word === NULL) return at + 4;
  return word === FALS && load<u8>(at, 4) === LETTER_E ? at + 5 : afterNumber(at);
}

/** Printable ASCII without quotes or escapes. */
function afterPlainText(from: usize): usize {
  let at = from;
  while (<u32>load<u8>(at) - 32 < 95 && load<u8>(at) !== QUOTE && load<u8>(at) !== BACKSLASH) at++;
  return at;
}

function afterPiece(at: usize, piece: usize, length: usize): usize {
  for (let i: usize = 0; i < length; i += 16) {
    const same = <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(at + i), v128.load(piece + i))));
    if (same < 16 && i + same < length) return 0;
  }
  return at + length;
}

/** Copies each value of some JSON rows to a line of its column, as far as the first row that is written another way. */
export function splitJsonRows(): void {
  const call = argumentsOf<SplitJsonRows>();
  const text = integer<usize>(call.text);
  const columns = integer<usize>(call.columns);
  const pieces = integer<usize>(call.pieces);
  const lengths = integer<usize>(call.lengths);
  const ends = integer<usize>(call.ends);
  let done = text;
  let rows = 0;
  for (; ; rows++) {
    const before = ends + 4 * columns * (rows & 1);
    const after = ends + 4 * columns * (~rows & 1);
    let piece = pieces + load<u32>(lengths);
    let at = afterPiece(done, pieces, load<u32>(lengths));
    for (let column: usize = 0; column < columns && at !== 0; column++) {
      const end = load<u8>(piece - 1) === QUOTE ? afterPlainText(at) : afterNumberOrWord(at);
      const line = <usize>load<u32>(before + 4 * column);
      const length = <usize>load<u32>(lengths + 4 * column, 4);
      if (end !== 0) {
        for (let i: usize = 0; at + i < end; i += 16) v128.store(line + i, v128.load(at + i));
        store<u8>(line + end - at, LINE_FEED);
        store<u32>(after + 4 * column, <u32>(line + end - at + 1));
      }
      at = end === 0 ? 0 : afterPiece(end, piece, length);
      piece += length;
    }
    if (at === 0) break;
    done = at;
  }
  if (rows & 1) memory.copy(ends, ends + 4 * columns, 4 * columns);
  const results = resultsOf<SplitJsonRowsResults>();
  results.rows = <f64>rows;
  results.bytes = <f64>(done - text);
}
