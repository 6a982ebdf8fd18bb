// A table of whole counts as text. Each number is written in base 32, lowest digit first, with the upper half of the
// base64 alphabet for a digit that has more to follow. A 0 is followed by the number of zeros that it stands for, and
// those at the end are left out. So a count below 32 takes one character, and an empty table none.

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const CODES = Uint8Array.from(ALPHABET, (character) => character.charCodeAt(0));
const DIGITS = new Uint8Array(128);
for (const [digit, code] of CODES.entries()) DIGITS[code] = digit;

/** The most characters of a count with the zeros before it. */
const LONGEST = 32;
const DECODER = new TextDecoder();
let written = new Uint8Array(2 ** 16);

/** Writes a number from an index on, and returns the index after it. */
function write(at: number, value: number): number {
  let [next, rest] = [at, value];
  for (; rest >= 32; rest = Math.floor(rest / 32)) written[next++] = CODES[32 + (rest % 32)];
  written[next] = CODES[rest];
  return next + 1;
}

function makeRoom(): void {
  const larger = new Uint8Array(2 * written.length);
  larger.set(written);
  written = larger;
}

/** What a table holds beyond what it held `before`, which is then brought up to date. */
export function packGrowth(table: Float64Array, before: Float64Array): string {
  let length = 0;
  for (let cell = 0, next = 0; cell < table.length; cell++) {
    const count = table[cell] - before[cell];
    if (count === 0) continue;
    before[cell] = table[cell];
    if (length + LONGEST > written.length) makeRoom();
    if (cell > next) length = write(write(length, 0), cell - next);
    length = write(length, count);
    next = cell + 1;
  }
  return DECODER.decode(written.subarray(0, length));
}

/** Adds a multiple of a packed table to another. Returns the cells that it spans, which may be more than that has. */
export function addPacked(into: Float64Array, text: string, factor = 1): number {
  let cell = 0;
  for (let at = 0, value = 0, weight = 1, isSkip = false; at < text.length; at++) {
    const digit = DIGITS[text.charCodeAt(at)];
    value += (digit & 31) * weight;
    weight *= 32;
    if (digit >= 32) continue;
    if (isSkip) cell += value;
    else if (value > 0) into[cell++] += factor * value;
    isSkip = !isSkip && value === 0;
    value = 0;
    weight = 1;
  }
  return cell;
}

/** The sum of some packed tables of one size. */
export function unpack(texts: string[], size: number): Float64Array {
  const table = new Float64Array(size);
  for (const text of texts) addPacked(table, text);
  return table;
}

/** All zeros between uses. */
let scratch = { sums: new Float64Array(0), zeros: new Float64Array(0) };

/** The same, packed. */
export function joinPacked(texts: string[], size: number): string {
  const filled = texts.filter(Boolean);
  if (filled.length < 2) return filled[0] ?? '';
  if (scratch.sums.length < size) scratch = { sums: new Float64Array(size), zeros: new Float64Array(size) };
  const { sums, zeros } = scratch;
  const span = Math.max(...filled.map((text) => addPacked(sums, text)));
  const joined = packGrowth(sums.subarray(0, span), zeros);
  for (const table of [sums, zeros]) table.fill(0, 0, span);
  return joined;
}

/** Whether some value is a packed table of at most this size. */
export function isPacked(text: unknown, size: number): boolean {
  return (
    typeof text === 'string' &&
    !/[^A-Za-z\d+/]|[g-z\d+/]($|[g-z\d+/]{10})/.test(text) &&
    addPacked(new Float64Array(0), text) <= size
  );
}
