import { dataError, quote } from '../../errors.js';
import { decodeText } from '../../io/text.js';
import { sum } from '../../numeric/arrays.js';
import { toNumber } from '../../tags/exact.js';
import { isChannel } from '../format.js';
import { findColumns, type NamedColumns } from './column-names.js';
import { parseNumber } from './decimal-times.js';

/** In order of preference: a comma may be a decimal mark, and a space may be padding. */
export const SEPARATORS = ['\t', ';', '|', ',', ' '];

/** How a delimited text file is laid out. `channel` is −1 in a file of times only. */
export interface TextLayout extends NamedColumns {
  separator: string;
  columns: number;
  /** Titles, comments and the header, before the data. */
  preamble: { lines: number; bytes: number };
  /** A line that was taken for a title but could be a damaged first row. */
  doubtful?: string;
  /** The cells of the first rows. */
  sample: string[][];
}

/** A spreadsheet's #N/A, #VALUE! and their like are damaged cells, and no comments. */
export const COMMENT = /^\s*["']?(#(?!N\/A|NV\b|[A-Z/0]+[!?]|#{2,}[,;\t]\d)|%|\/\/)/;

/** A line's cells, unquoted and trimmed, without a comment or empty cells at the end. */
export function splitCells(line: string, separator: string): string[] {
  if (COMMENT.test(line)) return [];
  const cells = [''];
  let quoted = false;
  for (const letter of line.replace(/\s#[^"]*$/, '').replaceAll('\x1a', '')) {
    if (letter === '"') quoted = !quoted;
    else if (!quoted && (letter === separator || (separator === ' ' && letter === '\t'))) cells.push('');
    else cells[cells.length - 1] += letter;
  }
  const trimmed = cells.map((cell) => cell.trim().replace(/^'(.*)'$/, '$1'));
  return separator === ' ' ? trimmed.filter(Boolean) : trimmed.slice(0, trimmed.findLastIndex(Boolean) + 1);
}

/** The separator under which a line is data: at least two numbers, or one alone. */
function dataSeparator(line: string): string | undefined {
  const numbers = (cells: string[]): number => cells.filter((cell) => parseNumber(cell)).length;
  const spaced = splitCells(line, ' ');
  // Under spaces a title such as "run 12 of 30" has two numbers too, so there most cells must be numbers.
  const isData = (separator: string): boolean =>
    separator === ' ' ? numbers(spaced) > spaced.length / 2 : numbers(splitCells(line, separator)) >= 2;
  return SEPARATORS.find(isData);
}

/** The last line above the data that names a time column, as a header or as a comment. */
function findHeader(name: string, above: string[]): (NamedColumns & { line: number; columns: number }) | undefined {
  for (let line = above.length - 1; line >= 0; line--) {
    const text = above[line].replace(COMMENT, '').replace(/(?<=\w) +(?=[([])/g, '');
    const separator = SEPARATORS.find((candidate) => text.trim().includes(candidate)) ?? ' ';
    const names = splitCells(text, separator);
    if (separator === ' ' && names.length > 4 && !names.some((word) => /^channel$/i.test(word))) continue;
    const found = findColumns(
      `${name}, line ${line + 1}`,
      separator === ' ' && /^time tags?$/i.test(text.trim()) ? [] : names,
    );
    if (found.time >= 0) return { ...found, line, columns: names.length };
  }
  return undefined;
}

/** Without names, the channel is the column of few small whole numbers, and the time is the one that rises. */
function inferColumns(name: string, rows: string[][]): Pick<NamedColumns, 'time' | 'channel'> {
  if (rows[0].length === 1) return { time: 0, channel: -1 };
  const values = [0, 1].map((column) => rows.flatMap((row) => parseNumber(row[column] ?? '') ?? []).map(toNumber));
  const distinct = values.map((column) => new Set(column).size);
  const candidates = [0, 1].filter((column) => values[column].every(isChannel) && distinct[column] <= 256);
  const fewest =
    candidates.length === 2 ? candidates.filter((column) => distinct[column] < distinct[1 - column]) : candidates;
  if (rows[0].length === 2 && fewest.length === 1) {
    const [channel, time] = [fewest[0], 1 - fewest[0]];
    const stepsBack = (column: number): boolean => values[column].some((value, i) => value < values[column][i - 1]);
    if (stepsBack(channel) || !stepsBack(time) || distinct[channel] < 3) return { channel, time };
    const cause =
      'the times restart while the other column only rises, so that may be a reference index and no channel';
    throw dataError(name, cause, 'Set source.format to idq if it is, and else put a header above the columns');
  }
  throw dataError(
    name,
    `it is not clear which of the ${rows[0].length} columns in ${quote(rows[0].join(' '))} are the channel and the time`,
    'Put a header such as channel,time_ps above them, or set source.format',
  );
}

/** Works out the layout from a file's first lines, given as Latin-1. `known` columns spare the inference. */
export function detectLayout(
  name: string,
  rawLines: string[],
  known?: Pick<NamedColumns, 'time' | 'channel'>,
): TextLayout {
  const lines = rawLines.map((line) => decodeText(Buffer.from(line, 'latin1')).replace(/[\r\n]+$/, ''));
  const found = lines.findIndex(dataSeparator);
  const firstData = found < 0 ? lines.length : found;
  const separator = dataSeparator(lines[firstData] ?? '') ?? ',';
  const sample = lines
    .slice(firstData, firstData + 1000)
    .map((line) => splitCells(line, separator))
    .filter((cells) => cells.length > 0);
  const header = findHeader(name, lines.slice(0, firstData));
  const named = header && (header.channel >= 0 || header.columns === sample[0]?.length) ? header : undefined;
  if (sample.length === 0 && !named) {
    throw dataError(
      name,
      'the format is unknown: this text has no rows of numbers',
      'Write a channel and a time on each line',
    );
  }

  // Under a full header everything is data, so that a damaged first row is an error and not a title.
  const skipped = named && named.channel >= 0 && !COMMENT.test(lines[named.line]) ? named.line + 1 : firstData;
  const positions = named && named.channel >= 0 ? named : (known ?? inferColumns(name, sample));
  const above = named ? [] : splitCells(lines[skipped - 1] ?? '', separator);
  return {
    separator,
    doubtful: above.length === sample[0]?.length && above.some(parseNumber) ? lines[skipped - 1] : undefined,
    columns: named?.columns ?? sample[0].length,
    time: positions.time,
    channel: positions.channel,
    unit: named?.time === positions.time ? named.unit : null,
    preamble: { lines: skipped, bytes: sum(rawLines.slice(0, skipped).map((line) => line.length)) },
    sample,
  };
}
