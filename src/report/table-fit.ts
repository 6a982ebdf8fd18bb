import { sum } from '../core/numeric/arrays.js';
import type { Block } from './document.js';

// A table that is too wide for the screen becomes a card for each row, so that no number is cut or scrolled out of sight.

/** The screen widths, in rem, up to which a table may be shown as cards. Up to 30, tables have a smaller font. */
const BREAKS = [20, 22, 24, 27, 30, 36, 42, 48, 56, 64, 80];
/** In rem: a generous digit, and the padding of a cell, for each of those fonts; and the page's margins. */
const SIZES = { small: { sign: 0.46, cell: 0.5 }, usual: { sign: 0.6, cell: 1.5 }, margins: 2 };
/** A longer word of a label is broken. */
const LONGEST_WORD = 14;

const longestWord = (cell: string): number => Math.max(...cell.split(/[ /]/).map(({ length }) => length));

export const hasLongWord = (cell: string): boolean => longestWord(cell) > LONGEST_WORD;

/** The widest screen, in rem, on which a table does not fit. 0 if it fits on all. */
export function breakOf({ head, rows, labels = 1 }: Extract<Block, { kind: 'table' }>): number {
  const widths = head.map((title, column) =>
    Math.max(
      1.1 * longestWord(title),
      ...rows.map((row) => (column < labels ? Math.min(LONGEST_WORD, longestWord(row[column])) : row[column].length)),
    ),
  );
  const isCut = (from: number): boolean => {
    const { sign, cell } = from < 30 ? SIZES.small : SIZES.usual;
    return sign * sum(widths) + cell * widths.length + SIZES.margins > from;
  };
  return BREAKS.findLast((_, i) => i > 0 && isCut(BREAKS[i - 1])) ?? 0;
}

/** The rules for the tables of one such width. */
export function cardStyle(width: number): string {
  const own = `.cards-${width}`;
  return `@media screen and (max-width: ${width}rem) {
  ${own} { flex: 0 0 100% }
  ${own} thead { display: none }
  ${own} table, ${own} tbody, ${own} tr { display: block; font-size: .85rem }
  ${own} tr { padding: .5rem 0; border-bottom: 1px solid #9aa3ad }
  ${own} tr > td:nth-child(n) { display: flex; justify-content: space-between; gap: 1rem; padding: .1rem 0; border: 0; text-align: right }
  ${own} tr > td[data-head=""] { display: block; text-align: left; font-weight: 700 }
  ${own} td::before { content: attr(data-head); color: #4a535e; text-align: left; white-space: normal; overflow-wrap: normal }
}`;
}
