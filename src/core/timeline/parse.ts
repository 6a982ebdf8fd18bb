import type { Clicks } from '../clicks/clicks.js';
import { TABLE_NAMES, type TableName } from '../clicks/named.js';
import { type Blocks, tableSizes } from './blocks.js';
import { edgesOf, MOST_BLOCKS } from './grid.js';
import { isPacked } from './packed.js';
import type { Span } from './span.js';

const isSpan = (span: Partial<Span> | null): boolean =>
  Number.isFinite(span?.from) && Number.isFinite(span?.to) && Number(span?.from) <= Number(span?.to);

/** Whether some value can be the blocks of a file, whose dimension and set-up have been checked. */
export function isBlocks(value: unknown, file: Omit<Clicks, 'cc'>): boolean {
  const blocks = value as Blocks;
  const { from, to, step, stride, scale, durations, gaps, tables } = blocks;
  const isGrid = isSpan(blocks) && Number.isInteger(Math.log2(step)) && (to - from) / step < MOST_BLOCKS + 0.5;
  if (!isGrid || typeof step !== 'number' || !tables?.singles || !tables.kinds || !tables.cells) return false;
  const isForEach = (list: unknown, test: (item: never) => boolean): boolean =>
    Array.isArray(list) && list.length === edgesOf(blocks).length - 1 && (list as never[]).every(test);
  const sizes = tableSizes(file);
  return (
    [stride, scale].every((whole) => Number.isSafeInteger(whole) && whole >= 1) &&
    isForEach(durations, (seconds: number) => typeof seconds === 'number' && seconds >= 0 && seconds <= 2 * step) &&
    Array.isArray(gaps) &&
    gaps.length <= MOST_BLOCKS &&
    gaps.every(isSpan) &&
    Object.entries(tables).every(
      ([name, texts]) =>
        !TABLE_NAMES.includes(name as TableName) ||
        isForEach(texts, (text) => isPacked(text, sizes[name as TableName])),
    )
  );
}
