export type Matrix = number[][];

export function range(length: number): number[] {
  const values: number[] = [];
  for (let i = 0; i < length; i++) values.push(i);
  return values;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  // One loop for typed and plain arrays would be slow for both.
  if (Array.isArray(values)) for (let i = 0; i < values.length; i++) total += values[i];
  else for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The sum, entry by entry, of lists of one length. */
export function addLists(lists: number[][]): number[] {
  const total = lists[0].slice();
  for (let k = 1; k < lists.length; k++) for (let i = 0; i < total.length; i++) total[i] += lists[k][i];
  return total;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** The d×d matrix whose entries are `entry(row, column)`. */
export function matrix(d: number, entry: (i: number, j: number) => number): Matrix {
  const rows = zeros(d, d);
  for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) rows[i][j] = entry(i, j);
  return rows;
}

/** A list of one value. */
export function filled(length: number, value: number): number[] {
  const list: number[] = new Array(length);
  for (let i = 0; i < length; i++) list[i] = value;
  return list;
}

/** A typed array's numbers as a list. `Array.from` would box each, and slow every loop that meets the list. */
export function listOf(values: Float64Array): number[] {
  const list = filled(values.length, 0);
  for (let i = 0; i < values.length; i++) list[i] = values[i];
  return list;
}

/** Lists, one after the other. It is many times as quick as `flat`. */
export function flattened(lists: number[][]): number[] {
  const all: number[] = [];
  for (const list of lists) for (let i = 0; i < list.length; i++) all.push(list[i]);
  return all;
}

export function divided(list: number[], by: number): number[] {
  const shares = filled(list.length, 0);
  for (let i = 0; i < list.length; i++) shares[i] = list[i] / by;
  return shares;
}

/**
 * Rows of zeros, for loops to fill. They are copies, because V8 learns from each `new Array` how long its arrays live: after
 * one large matrix of counts it would put every later scratch row among the old objects, which it seldom collects.
 */
export function zeros(height: number, width: number): Matrix {
  const blank = filled(width, 0);
  const rows: Matrix = [];
  for (let i = 0; i < height; i++) rows.push(blank.slice());
  return rows;
}

/** `x`·a + `y`·b, entry by entry, but not below `least`. */
export function combined(x: number, a: Matrix, y: number, b: Matrix, least = Number.NEGATIVE_INFINITY): Matrix {
  const rows: Matrix = [];
  for (let i = 0; i < a.length; i++) {
    const row = a[i].slice();
    const other = b[i];
    for (let j = 0; j < row.length; j++) row[j] = Math.max(least, x * row[j] + y * other[j]);
    rows.push(row);
  }
  return rows;
}

export const diagonalOf = (rows: Matrix): number[] => rows.map((row, k) => row[k]);

export function matrixSum(rows: Matrix): number {
  let total = 0;
  for (const row of rows) {
    // `sum` meets lists of every kind, and so takes several times as long.
    let inRow = 0;
    for (let j = 0; j < row.length; j++) inRow += row[j];
    total += inRow;
  }
  return total;
}

/** The first item with the highest score. `items` must not be empty. */
export function bestOf<T>(items: readonly T[], score: (item: T) => number): T {
  let best = items[0];
  let highest = items.length > 1 ? score(best) : 0;
  for (let i = 1; i < items.length; i++) {
    const own = score(items[i]);
    if (!(own > highest)) continue;
    best = items[i];
    highest = own;
  }
  return best;
}

/** The index of the first of the ascending `values` that is at least `target`, or their length. */
export function lowerBound(values: ArrayLike<number>, target: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `buffer` if it has room for `length` values, or else a larger copy. */
export function withRoom(buffer: Float64Array, length: number): Float64Array {
  if (length <= buffer.length) return buffer;
  const larger = new Float64Array(Math.max(length, 2 * buffer.length));
  larger.set(buffer);
  return larger;
}

/** An object with one entry for each of `keys`. */
export function recordOf<K extends string, V>(keys: readonly K[], value: (key: K) => V): Record<K, V> {
  const record = {} as Record<K, V>;
  for (const key of keys) record[key] = value(key);
  return record;
}

/** The items in groups of equal key, in order of first appearance. */
export function groupBy<T>(items: readonly T[], key: (item: T) => string | number): T[][] {
  const groups = new Map<string | number, T[]>();
  for (const item of items) {
    const group = groups.get(key(item));
    if (group) group.push(item);
    else groups.set(key(item), [item]);
  }
  return [...groups.values()];
}

export function dot(a: number[], b: number[]): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Typed arrays, one after the other. */
export function joined<T extends Uint8Array | Uint16Array | Int32Array>(
  Type: new (length: number) => T,
  pieces: T[],
): T {
  const whole = new Type(sum(pieces.map(({ length }) => length)));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
