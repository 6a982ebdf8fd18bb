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
function writeNumber(at: number, value: number): number {
  let next = at;
  let rest = value;
  for (; rest >= 32; rest = Math.floor(rest / 32)) written[next++] = CODES[32 + (rest & 31)];
  written[next] = CODES[rest | 0];
  return next + 1;
}

/** The same for a count that follows some zeros. */
function write(at: number, zeros: number, count: number): number {
  if (at + LONGEST > written.length) {
    const larger = new Uint8Array(2 * written.length);
    larger.set(written);
    written = larger;
  }
  return writeNumber(zeros > 0 ? writeNumber(writeNumber(at, 0), zeros) : at, count);
}

/** Walks through the counts of a packed table. After the last, its cell is infinite. */
class Reader {
  cell = -1;
  count = 0;
  private at = 0;

  constructor(private readonly text: string) {
    this.next();
  }

  next(): void {
    this.cell += this.at < this.text.length ? 1 : Number.POSITIVE_INFINITY;
    this.count = this.number();
    if (this.count > 0) return;
    this.cell += this.number();
    this.count = this.number();
  }

  private number(): number {
    let value = 0;
    for (let weight = 1, digit = 32; digit >= 32 && this.at < this.text.length; weight *= 32) {
      digit = DIGITS[this.text.charCodeAt(this.at++)];
      value += (digit & 31) * weight;
    }
    return value;
  }
}

/** The first cell from one on in which two tables differ, or their length. */
function nextChange(a: Float64Array, b: Float64Array, from: number): number {
  let i = from;
  while (i + 3 < a.length && a[i] === b[i] && a[i + 1] === b[i + 1] && a[i + 2] === b[i + 2] && a[i + 3] === b[i + 3])
    i += 4;
  while (i < a.length && a[i] === b[i]) i++;
  return i;
}

/** What a table holds beyond what it held `before`, which is then brought up to date. */
export function packGrowth(table: Float64Array, before: Float64Array): string {
  let length = 0;
  for (let from = 0, cell = nextChange(table, before, 0); cell < table.length; cell = nextChange(table, before, from)) {
    length = write(length, cell - from, table[cell] - before[cell]);
    before[cell] = table[cell];
    from = cell + 1;
  }
  return DECODER.decode(written.subarray(0, length));
}

/** The sum of two packed tables. */
export function joinPacked(first: string, second: string): string {
  if (!(first && second)) return first || second;
  const [a, b] = [new Reader(first), new Reader(second)];
  let length = 0;
  for (let from = 0, cell = Math.min(a.cell, b.cell); Number.isFinite(cell); cell = Math.min(a.cell, b.cell)) {
    length = write(length, cell - from, (a.cell === cell ? a.count : 0) + (b.cell === cell ? b.count : 0));
    if (a.cell === cell) a.next();
    if (b.cell === cell) b.next();
    from = cell + 1;
  }
  return DECODER.decode(written.subarray(0, length));
}

/** Adds a multiple of a packed table to another. */
export function addPacked(into: Float64Array, text: string, factor = 1): void {
  for (const own = new Reader(text); own.cell < into.length; own.next()) into[own.cell] += factor * own.count;
}

export function unpack(text: string, size: number): Float64Array {
  const table = new Float64Array(size);
  addPacked(table, text);
  return table;
}

/** Whether some value is a packed table of at most this size. */
export function isPacked(text: unknown, size: number): boolean {
  if (typeof text !== 'string' || /[^A-Za-z\d+/]|[g-z\d+/]($|[g-z\d+/]{10})/.test(text)) return false;
  const own = new Reader(text);
  while (own.cell < size && own.count > 0) own.next();
  return !Number.isFinite(own.cell);
}
