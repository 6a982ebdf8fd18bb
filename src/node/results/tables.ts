import { Float64, Table, tableFromArrays, Utf8, vectorFromArray } from 'apache-arrow';
import { FIGURE_NAMES, KEY_BITS } from '../../core/bounds/figure-names.js';
import { type Clicks, MATRIX_NAMES, presentMatrices } from '../../core/clicks/clicks.js';
import { recordOf } from '../../core/numeric/arrays.js';
import type { Cell } from '../../core/result/csv.js';
import type { SweepResult } from '../../core/result/result.js';
import { arrowFile } from '../formats/writers/arrow.js';

/** Evidence for the rules of a key, which stands only as a whole, and so only in clicks.json. */
const SIFTED_NAMES = ['dropped', 'droppedFor', 'waited', 'crossClicks', 'stretches', 'laneBins'];

/** One row for each pair of bins, and a column for each matrix. The framing is in the schema's metadata. */
export function clicksArrow(clicks: Clicks): Uint8Array {
  const d = clicks.dimension;
  const columns: Record<string, Int32Array | Float64Array> = {
    alice_bin: new Int32Array(d * d).map((_, cell) => Math.floor(cell / d)),
    bob_bin: new Int32Array(d * d).map((_, cell) => cell % d),
  };
  for (const [name, counts] of presentMatrices(clicks)) {
    columns[name] = new Float64Array(d * d);
    for (let i = 0; i < d; i++) columns[name].set(counts[i], i * d);
  }
  const table = tableFromArrays(columns);
  table.schema.metadata.set(
    'timebin',
    JSON.stringify({
      ...clicks,
      ...recordOf([...MATRIX_NAMES, 'peaks', 'overlaps', 'slots', 'parts', 'blocks', ...SIFTED_NAMES], () => undefined),
    }),
  );
  return arrowFile(table);
}

/** A sweep's rows without nesting: a scan's certified bounds become columns named `certified.<figure>`. */
export function flatRows({ rows, kind }: SweepResult): Record<string, Cell>[] {
  return rows.map(({ certified, failed, keyLength, ...row }) => ({
    ...row,
    ...(kind === 'scan' &&
      Object.fromEntries(FIGURE_NAMES.map((name) => [`certified.${name}`, certified?.[name] ?? null]))),
    ...(keyLength && { [KEY_BITS]: keyLength.bits }),
    ...(failed && { failed: failed.map(({ code }) => code).join(' ') }),
  }));
}

export function rowsArrow(rows: Record<string, Cell>[]): Uint8Array {
  const columns = recordOf(Object.keys(rows[0]), (name) =>
    vectorFromArray(
      rows.map((row) => row[name]),
      typeof rows[0][name] === 'string' ? new Utf8() : new Float64(),
    ),
  );
  return arrowFile(new Table(columns));
}
