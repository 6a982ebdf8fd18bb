import { dataError, quote } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { range } from '../../../core/numeric/arrays.js';
import { formatCount } from '../../../core/units.js';
import { COMMENT, SEPARATORS, splitCells } from '../text/line.js';

/** A small table as text. Each row says where it stands, for messages. */
export interface Cells {
  header: string[];
  rows: { place: string; cells: string[] }[];
}

/** A cell's number, with a decimal point or comma; null if it is none. */
export function numberIn(cell: string): number | null {
  const text = cell.replace('−', '-').replace(',', '.');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : null;
}

/** Whether a cell such as 1,200 or 1.200 may hold over a thousand. A point does so only beside whole numbers. */
function couldBeThousands(cell: string, column: () => string[]): boolean {
  if (!/^[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) return false;
  const cells = column();
  const areAlike = cells.every((other) => /^(\d{1,3}|[1-9]\d{0,2}[.,]\d{3})$/.test(other));
  return areAlike && (cell.includes(',') || cells.some((other) => /^\d+$/.test(other)));
}

/** A count or a duration. `column` gives the cells that are written like it. */
export function amountIn(place: string, cell: string, what: string, column: () => string[], least = 0): number {
  const value = numberIn(cell);
  if (value === null || value < least || value > 1e18)
    throw dataError(place, `${quote(cell)} is not a ${what}`, 'Write a number, with nothing subtracted');
  if (!couldBeThousands(cell, column)) return value;
  throw dataError(
    place,
    `the ${cell.includes(',') ? 'comma' : 'point'} in ${quote(cell)} could mark decimals or thousands`,
    'Write thousands without a mark, or decimals with a fourth digit',
  );
}

function parseJson(path: string, text: string): unknown {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  for (const candidate of [text, `[${lines.join(',')}]`]) {
    try {
      return JSON.parse(candidate);
    } catch {}
  }
  throw dataError(path, 'it is not valid JSON', 'Write a list of rows, or one row on each line');
}

/** A list of records, a list of lists, or a record of columns. */
function jsonCells(path: string, text: string): Cells {
  const content = parseJson(path, text);
  const isTree = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
  const lists =
    isTree(content) && !Array.isArray(content)
      ? Object.entries(content).filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]))
      : [];
  const longest = Math.max(0, ...lists.map(([, list]) => list.length));
  const byColumn = (): unknown[] =>
    range(longest).map((i) => Object.fromEntries(lists.map(([name, list]) => [name, list[i]])));
  const records = Array.isArray(content) ? content : lists.length === 1 ? lists[0][1] : byColumn();
  if (records.length === 0 || !records.every(isTree))
    throw dataError(path, 'it holds no table', 'Write a list of rows, or a list for each column');
  const names = Object.keys(records[0]);
  const shown = (value: unknown): string => (typeof value === 'string' ? value.trim() : (JSON.stringify(value) ?? ''));
  const rows = records.map((record, i) => ({
    place: `${path}, row ${i + 1}`,
    cells: (Array.isArray(record) ? Object.keys(record) : names).map((name) => shown(record[name])),
  }));
  if (!Array.isArray(records[0])) return { header: names, rows };
  return rows[0].cells.some((cell) => numberIn(cell) !== null)
    ? { header: [], rows }
    : { header: rows[0].cells, rows: rows.slice(1) };
}

const UNIT =
  /^([([][^()[\]]*[)\]]|[-1%°]?|a\.?u\.?|deg|rad|dB|min|h|counts|(1|counts)?\/s|[kmgµμunp]?(s|v|w|hz|cps))$/i;

/** The header is the last line above the rows that has a name for each column, even as a comment. A line of units joins it. */
function headerAmong(above: string[], columns: number): string[] {
  const splitsOf = (line: string): string[][] => {
    const text = line.replace(COMMENT, '');
    const splits = SEPARATORS.map((separator) =>
      splitCells(separator === ' ' ? text.replace(/ +(?=[([])/g, '') : text, separator),
    );
    return [...splits, text.trim().split(/\s{2,}/)];
  };
  const lastNames = (lines: string[]): string[] | undefined =>
    lines
      .toReversed()
      .flatMap(splitsOf)
      .find((cells) => cells.length === columns);
  const lines = above.filter((line) => line.trim());
  const units = splitsOf(lines.at(-1) ?? '').find(
    (cells) => cells.length > 0 && cells.length <= columns && cells.every((cell) => UNIT.test(cell)),
  );
  const names = units && lastNames(lines.slice(0, -1));
  if (!names) return lastNames(lines) ?? [];
  return names.map((name, i) =>
    /^[-1]?$/.test(units[i] ?? '') ? name : `${name} (${units[i].replace(/[()[\]]/g, '')})`,
  );
}

function textCells(path: string, text: string, isRow: (cells: string[]) => boolean): Cells {
  const lines = text.split(/\r\n?|\n/);
  const rowsUnder = (separator: string): number => lines.filter((line) => isRow(splitCells(line, separator))).length;
  const counts = SEPARATORS.map(rowsUnder);
  // A comma may be a decimal mark and a space padding, so an earlier separator wins unless it explains far fewer lines.
  const separator = SEPARATORS[counts.findIndex((count) => count > Math.max(...counts) / 2)] ?? ',';
  const all = lines.map((line, i) => ({ place: `${path}, line ${i + 1}`, cells: splitCells(line, separator) }));
  const found = all.findIndex(({ cells }) => isRow(cells));
  if (found < 0) return { header: [], rows: [] };
  // A line of the same shape with a number in it is a damaged row, and no title.
  const isLikeRow = ({ cells }: Cells['rows'][0]): boolean =>
    cells.length === all[found].cells.length &&
    cells.some((cell, i) => isRow(all[found].cells.with(i, cell)) && !isRow(all[found].cells.with(i, '?')));
  let first = found;
  while (first > 0 && isLikeRow(all[first - 1])) first--;
  return {
    header: headerAmong(lines.slice(0, first), all[found].cells.length),
    rows: all.slice(first).filter(({ cells }) => cells.length > 0),
  };
}

/** The cells of delimited text or JSON. `isRow` tells the rows from the titles above them. Every later line must be a whole row. */
export function cellsIn(
  path: string,
  text: string,
  isRow: (cells: string[]) => boolean,
  mostRows: number = LIMITS.tableRows,
): Cells {
  const { header, rows } = /^\s*(\{\s*"|\[\s*[[{"]|\[[^\]\n]*,[^\]\n]*\]\s*\[)/.test(text)
    ? jsonCells(path, text)
    : textCells(path, text, isRow);
  if (rows.length > mostRows)
    throw dataError(
      path,
      `it has more rows than the limit of ${formatCount(mostRows)}`,
      'Give a table of counts, not of tags',
    );
  const uneven = rows.find(({ cells }) => cells.length !== rows[0].cells.length);
  if (uneven) {
    const cause = `${quote(uneven.cells.join(' '))} has ${uneven.cells.length} cells, but the first row has ${rows[0].cells.length}`;
    throw dataError(uneven.place, cause, 'Complete the row, or start it with # to leave it out');
  }
  return { header, rows };
}
