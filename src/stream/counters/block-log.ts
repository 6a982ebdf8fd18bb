import { joinPacked } from '../../core/timeline/packed.js';

/** One table, by block. Blocks without counts are absent. */
export interface LoggedTable {
  /** It is kept for this many blocks together, in the first of them. */
  stride: number;
  texts: Map<number, string>;
}

/**
 * What was counted in each block of 2^level seconds from Alice's first tag. Blocks double as the run grows, and each
 * count has its moment, so the outcome depends on neither batches nor threads. Block −1 holds what came earlier.
 */
export interface BlockLog {
  /** The times of that tag and of the last, in the runs' unit. Null until it has come. */
  span: { first: bigint; last: bigint } | null;
  level: number;
  tables: Map<string, LoggedTable>;
}

/** The block that holds a table for another. */
export const placeOf = (block: number, stride: number): number => Math.max(-1, block & -stride);

export function addToBlock({ stride, texts }: LoggedTable, block: number, text: string): void {
  const place = placeOf(block, stride);
  if (text) texts.set(place, joinPacked(texts.get(place) ?? '', text));
}

/** Joins blocks until they have a higher level. */
export function coarsen(log: BlockLog, level: number): void {
  if (level <= log.level) return;
  for (const table of log.tables.values()) {
    const finer = table.texts;
    table.texts = new Map();
    for (const [block, text] of finer) addToBlock(table, block >> Math.min(31, level - log.level), text);
  }
  log.level = level;
}

/** Adds the log of a later thread. */
export function addLog(log: BlockLog, other: BlockLog): void {
  const level = Math.max(log.level, other.level);
  for (const one of [log, other]) coarsen(one, level);
  if (!log.span || (other.span && other.span.last > log.span.last)) log.span = other.span;
  for (const [name, table] of other.tables) {
    const own = log.tables.get(name);
    if (own) for (const [block, text] of table.texts) addToBlock(own, block, text);
    else log.tables.set(name, table);
  }
}
