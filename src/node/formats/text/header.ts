// The header of a table of tags. It is known by what its names mean, since the unit in a title must not pass for the
// times'. A small table's names can be anything, so tables/header-line.ts goes by their number.
import type { Ratio } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import type { ReadOptions } from '../format.js';
import { findColumn } from '../tables/candidates.js';
import { isHarmless, meaningOf, ownerOf } from '../tables/column-names.js';
import { parseNumber } from '../tables/decimal-times.js';
import { channelColumns } from '../tables/per-channel.js';
import type { Heading } from '../tables/sheet.js';
import { unitIn } from '../tables/stated-unit.js';
import { COMMENT, headerCells, SEPARATORS, splitCells } from './line.js';

export interface Header {
  headings: Heading[];
  /** The line after it, and after its units. */
  end: number;
  /** Whether it names all that is needed, so that it can be nothing but a header. */
  isFull: boolean;
  separator: string;
}

function namesIn(line: string): { names: string[]; separator: string } {
  const separator = SEPARATORS.find((candidate) => line.replace(COMMENT, '').trimEnd().includes(candidate)) ?? ' ';
  return { names: headerCells(line, separator), separator };
}

/** Names with the cells of a row of units, if that is what they are. Under spaces an empty cell leaves no trace. */
function withUnits(names: string[], cells: string[], separator: string): Heading[] | undefined {
  const isFiller = cells.every((cell) => /^-*$/.test(cell));
  if (cells.length === 0 || cells.length > names.length || cells.some(parseNumber) || !(isFiller || cells.some(unitIn)))
    return undefined;
  const isShifted = separator === ' ' && cells.length === 1;
  const unitAt = (i: number): string => (isShifted && meaningOf(names[i])?.role === 'time' ? cells[0] : cells[i]) ?? '';
  return names.map((name, i) => ({ name, unit: unitIn(unitAt(i)) }));
}

/** The last line above the data that names its `columns`, as a header or as a comment. `marked` counts empty ones at the end too. */
export function findHeader(options: ReadOptions, above: string[], columns: number, marked: number): Header | undefined {
  const lastLine = above.findLastIndex((line) => line.trim());
  const given = Object.values(options.columns ?? {}).filter((wanted) => Number.isNaN(Number(wanted)));
  let plain: Header | undefined;
  for (const line of range(above.length).reverse()) {
    const { names, separator } = namesIn(above[line]);
    const isProse =
      separator === ' ' &&
      (names.length > 4
        ? !names.some((word) => /^(channel|ch\d+)$/i.test(word))
        : /^time tags?$/i.test(names.join(' ')));
    // "Time (ms): 1000" is a setting, whose unit says nothing of the tags.
    if (isProse || names.length === 0 || names.some((name) => parseNumber(name) || /[:=]\s*\d/.test(name))) continue;
    const units = withUnits(names, splitCells(above[line + 1]?.replace(COMMENT, '') ?? '', separator), separator);
    const headings = units ?? names.map((name) => ({ name }));
    const end = line + (units ? 2 : 1);
    const has = (role: string): boolean => names.some((name) => meaningOf(name)?.role === role);
    const hasTime =
      has('time') || has('fine') || (columns === 1 && names.length === 1 && ownerOf(names[0]) !== undefined);
    const isFull =
      (given.length > 0 ? given.every((wanted) => findColumn(headings, wanted) >= 0) : hasTime && has('channel')) ||
      channelColumns({ labels: options.labels }, headings).length >= Math.max(2, columns - 1);
    const header = { headings, end, isFull, separator };
    if (isFull) return header;
    const isComment = COMMENT.test(above[line]);
    const fits = names.length >= columns && names.slice(marked).every(isHarmless);
    if (hasTime && (end > lastLine || !isComment) && (fits || names.length === 1)) return header;
    if (end > lastLine && fits && !isComment && separator !== ' ') plain = header;
  }
  return plain;
}

/** The unit of the times, if a comment is a header for so many columns, as `numpy.savetxt` writes with each block. */
export function unitInComment(line: string, columns: number, time: number): Ratio | undefined {
  const { names } = namesIn(line);
  return (names.length === columns && meaningOf(names[time])?.unit) || undefined;
}

/** The header of LabVIEW's measurement files, whose units stand further up. */
export function labViewHeader(lines: string[]): Header | undefined {
  const line = /^LabVIEW Measurement/.test(lines[0]) ? lines.findIndex((text) => /^X_Value[\t,]/.test(text)) : -1;
  if (line < 0) return undefined;
  const separator = lines[line]['X_Value'.length];
  const units = splitCells(lines.slice(0, line).findLast((text) => text.startsWith('Y_Unit_Label')) ?? '', separator);
  const headings = splitCells(lines[line], separator).map((name, i) => ({ name, unit: unitIn(units[i] ?? '') }));
  return { headings, end: line + 1, isFull: true, separator };
}

/** What LabVIEW repeats before each segment of data, but for the lines that say what the columns are. */
export const LABVIEW_SEGMENT =
  /^(Channels|Samples|Date|Time|Notes|[XY]_Dimension|X_Unit_Label|X0|Delta_X|\*\*\*End_of_Header)\b/;
