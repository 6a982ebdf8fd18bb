import { bestOf, lowerBound, range } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { advanced } from './histogram.js';
import { type Band, movedTo, offsetAt, type Region } from './line.js';
import { spanOf } from './times.js';

const MOST_ROWS = 1024;
/** Rows times offsets in one table. */
const MOST_CELLS = 2 ** 22;

/** How a region is cut into tables: one row for each stretch of time, and one column for each step of the offset. */
export interface Tiling {
  rows: number;
  columns: number;
  /** Columns on either side of a table's line in which a band may lie. */
  side: number;
  /** Tables across the offsets, and across the slopes. */
  offsets: number;
  slopes: number;
}

export function tilingOf({ reach, tilt }: Omit<Region, 'line'>, span: number, step: number): Tiling {
  const shifts = (2 * tilt * span) / step;
  const rows = Math.min(MOST_ROWS, 2 ** Math.ceil(Math.log2(shifts + 2)));
  const offsets = Math.ceil((2 * rows * reach) / step / MOST_CELLS);
  const side = Math.ceil(reach / step / offsets) + 4;
  return { rows, columns: 2 * side + rows + 1, side, offsets, slopes: Math.ceil(shifts / (rows - 1)) || 1 };
}

function addRows(from: Int32Array, early: number, late: number, to: Int32Array, at: number, length: number): void {
  for (let i = 0; i < length; i++) to[at + i] = from[early + i] + from[late + i];
}

/**
 * Turns the rows of a table into its sums along lines: row s then holds, for each column, the sum along the line that
 * starts there and moves s columns on by the last row. Taylor's tree does that in log₂(rows) passes.
 */
function sumAlongLines(table: Int32Array, spare: Int32Array, { rows, columns }: Tiling): Int32Array {
  let [from, to] = [table, spare];
  for (let size = 2; size <= rows; size *= 2) {
    for (let row = 0; row < rows; row++) {
      const shift = row % size;
      const early = (row - shift + (shift >> 1)) * columns;
      const late = early + (size / 2) * columns + shift - (shift >> 1);
      addRows(from, early, late, to, row * columns, columns - shift);
    }
    [from, to] = [to, from];
  }
  return from;
}

/** Counts pairs into a table, and returns how many. Column 0 runs from `start` after a[0], with this slope. */
function fill(
  table: Int32Array,
  a: Float64Array,
  b: Float64Array,
  { rows, columns }: Tiling,
  step: number,
  start: number,
  slope: number,
): number {
  const [origin, perRow, length] = [a[0], rows / Math.max(1, spanOf(a)), columns * step];
  // Rounded down, so that no pair falls past the last column.
  const perStep = (1 - 4 * Number.EPSILON) / step;
  let pairs = 0;
  table.fill(0);
  for (let i = 0, first = lowerBound(b, origin + start); i < a.length; i++) {
    const from = a[i] + start + slope * (a[i] - origin);
    const row = Math.imul(Math.min(rows - 1, ((a[i] - origin) * perRow) | 0), columns);
    first = advanced(b, first, from);
    let j = first;
    for (; j < b.length && b[j] - from < length; j++) table[row + (((b[j] - from) * perStep) | 0)]++;
    pairs += j - first;
  }
  return pairs;
}

/** The start of the fullest stretch of some width among `length` values, in steps of half that. `running` sums them. */
function fullest(running: Int32Array, length: number, width: number): number {
  let [at, most] = [0, 0];
  for (let i = 0; i + width <= length; i += width >> 1) {
    const count = running[i + width] - running[i];
    if (count > most) {
      at = i;
      most = count;
    }
  }
  return at;
}

function accumulate(values: Int32Array, running: Int32Array): void {
  for (let i = 0, total = 0; i < values.length; i++) {
    total = (total + values[i]) | 0;
    running[i + 1] = total;
  }
}

/**
 * The strongest band of pairs in each table of a region, from the pairs themselves. Bands are from 2 to `widest` steps
 * wide. Its cost grows with the region, where that of an FFT does not, but no step is too fine for it.
 */
export function* slantedBands(
  a: Float64Array,
  b: Float64Array,
  region: Region,
  step: number,
  widest: number,
): Generator<Band> {
  const span = Math.max(1, spanOf(a));
  const tiling = tilingOf(region, span, step);
  const { rows, columns, side } = tiling;
  const [table, spare] = range(2).map(() => new Int32Array(rows * columns));
  const running = new Int32Array(2 * side + 1);
  const middle = movedTo(region.line, a[0] + span / 2);
  const sheared = (rows - 1) / 2;

  function strongest(offset: number, slope: number): Band {
    // Shearing the table makes every slope in it a rising one.
    const least = { ...middle, offset: offset - (side + sheared) * step, slope: slope - (sheared * step) / span };
    const background = fill(table, a, b, tiling, step, offsetAt(least, a[0]), least.slope) / columns;
    const sums = sumAlongLines(table, spare, tiling);
    const widths = range(Math.floor(Math.log2(Math.min(widest, side)))).map((i) => ({
      width: 2 << i,
      count: 0,
      row: 0,
      at: 0,
    }));
    for (let row = 0; row < rows; row++) {
      const first = Math.floor(sheared - row / 2);
      accumulate(sums.subarray(row * columns + first, row * columns + first + 2 * side), running);
      for (const best of widths) {
        const at = fullest(running, 2 * side, best.width);
        const count = running[at + best.width] - running[at];
        if (count > best.count) Object.assign(best, { count, row, at: first + at });
      }
    }
    const bands = widths.map(({ width, count, row, at }) => ({
      line: {
        ...least,
        offset: least.offset + (at + width / 2 + row / 2) * step,
        slope: least.slope + (row * step) / span,
      },
      width: width * step,
      strength: significance(count, background * width),
    }));
    return bestOf(bands, ({ strength }) => strength);
  }

  for (const across of range(tiling.slopes)) {
    const slope = middle.slope + ((across - (tiling.slopes - 1) / 2) * (rows - 1) * step) / span;
    for (const along of range(tiling.offsets))
      yield strongest(middle.offset + region.reach * ((2 * along + 1) / tiling.offsets - 1), slope);
  }
}
