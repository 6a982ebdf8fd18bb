export type Cell = string | number | null;

/** A spreadsheet runs text that starts like a formula, so such text gets a leading apostrophe. */
function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : String(cell);
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A table with the columns of its first row, or with `columns`. */
export function toCsv(rows: Record<string, Cell>[], columns: string[] = Object.keys(rows[0])): string {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? null))];
  return lines.map((cells) => `${cells.map(cellText).join(',')}\n`).join('');
}
