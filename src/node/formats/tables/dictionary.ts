import { sum } from '../../../core/numeric/arrays.js';
import {
  bytesOf,
  type Column,
  type NumberColumn,
  packedColumn,
  pickRows,
  rowsWhere,
  spelledOut,
  valueReader,
} from './column.js';
import type { Block } from './sheet.js';

const KEY = { kind: 'i', size: 4, littleEndian: true } as const;
const unknownKey = (): Error => new RangeError('a key lies outside its dictionary');

/** A column of codes as keys for `lookedUp`. */
export function keysOf(codes: Column, rows: number): Int32Array {
  const [keys, read] = [new Int32Array(rows), valueReader(codes)];
  for (let row = 0; row < rows; row++) {
    keys[row] = read(row);
    if (keys[row] !== read(row)) throw unknownKey();
  }
  return keys;
}

/** The entries of `levels` that some keys stand for. Texts that repeat stay as those keys, with their labels. */
export function lookedUp({ rows: entries, columns: [levels] }: Block, keys: Int32Array): Column {
  for (let row = 0; row < keys.length; row++) if (keys[row] >>> 0 >= entries) throw unknownKey();
  if (!Array.isArray(levels) || levels.length > keys.length) return pickRows(levels, keys);
  return { ...packedColumn(KEY, keys), labels: levels };
}

/** Blocks of keys as one, with the labels of each in turn. */
function joinedKeys(blocks: Block<NumberColumn>[], rows: number): Column {
  const [keys, lists] = [new Int32Array(rows), [] as string[][]];
  let [at, before] = [0, 0];
  for (const { rows: own, columns } of blocks) {
    const [{ view, offset, labels = [] }] = columns;
    if (labels !== lists.at(-1)) {
      before += lists.at(-1)?.length ?? 0;
      lists.push(labels);
    }
    for (let row = 0; row < own; row++) keys[at++] = before + view.getInt32(offset + 4 * row, true);
  }
  return { ...packedColumn(KEY, keys), labels: lists.flat() };
}

/** Consecutive blocks of one column as a new one, which outlasts them. */
export function joined(blocks: Block[]): Block {
  const rows = sum(blocks.map((block) => block.rows));
  const [type] = blocks[0].columns;
  if (blocks.every(({ columns }) => 'labels' in columns[0]))
    return { rows, columns: [joinedKeys(blocks as Block<NumberColumn>[], rows)] };
  if (Array.isArray(type) || type.labels) {
    const texts = blocks.flatMap((block) =>
      (spelledOut(block.columns[0], block.rows) as string[]).slice(0, block.rows),
    );
    return { rows, columns: [texts] };
  }
  const parts = blocks.map(({ rows: own, columns }) => {
    const column = columns[0] as NumberColumn;
    const everyRow = (): Int32Array => rowsWhere(own, () => true);
    return bytesOf(column.stride === column.size ? column : (pickRows(column, everyRow()) as NumberColumn), own);
  });
  return { rows, columns: [packedColumn(type, Buffer.concat(parts))] };
}
