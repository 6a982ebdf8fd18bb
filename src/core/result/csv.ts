import { printable } from '../printable.js';

export type Cell = string | number | null;

/**
 * A spreadsheet runs text that starts like a formula, so such text gets a leading apostrophe. A terminal obeys control
 * characters, so all but tabs and line feeds are spelled out.
 */
function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : String(cell);
  const shown = cell.replace(/[^\t\n]+/g, printable);
  const inert = /^\s*[=+\-@]|^\t/.test(shown) ? `'${shown}` : shown;
  return /[",;\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A table with the columns of its first row, or with `columns`. */
export function toCsv(rows: Record<string, Cell>[], columns: string[] = Object.keys(rows[0])): string {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? null))];
  return lines.map((cells) => `${cells.map(cellText).join(',')}\n`).join('');
}
