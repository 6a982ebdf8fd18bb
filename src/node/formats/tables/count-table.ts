import { dataError, quote, type Warning } from '../../../core/errors.js';
import type { Count } from '../../../core/estimates/measured.js';
import { sum } from '../../../core/numeric/arrays.js';
import { KINDS, parseQuantity } from '../../../core/quantity.js';
import { amountIn, amountsIn, numberIn, type Table } from './cells.js';
import { type ColumnRole, unusedColumns } from './choose-columns.js';
import { type CountColumns, countColumns, isCounts } from './count-columns.js';
import { knownUnit, parseHeading, type Title } from './heading.js';
import { tableIn } from './read-table.js';

/** Coincidences by setting. */
export interface Counted<Setting> {
  /** A row has one outcome, or the four ++, +−, −+ and −−. */
  rows: { place: string; settings: Setting[]; outcomes: Count[] }[];
  /** Rates say nothing of their own errors. */
  areRates: boolean;
  warnings: Warning[];
}

export interface CountTable extends Counted<string> {
  /** Those of the settings' columns. */
  headings: Title[];
  /** That of the counts or rates, if their heading has one. */
  unit: string;
}

const RATE = /(\b|count)rates?\b|cps|\bhz\b|\bper s(ec|econd)?\b/;
/** A window without a unit is in seconds only if it is as short as this. */
const LONGEST_BARE_WINDOW = 1e-5;

/** The counts of two detectors that meet by chance within a window of this full width. */
export const accidentalsOf = (singles: number[], window: number, duration: number): number =>
  (singles[0] * singles[1] * window) / duration;

/** Alice's singles and Bob's for an outcome, from the two of a row or its four. */
export const singlesOf = (singles: number[], outcome: number): number[] =>
  singles.length === 4 ? [singles[outcome >> 1], singles[2 + (outcome & 1)]] : singles;

const isRate = ({ name, unit }: Title): boolean => RATE.test(name) || /(Hz|cps|\/s(ec)?)$/i.test(unit);

/** In SI units; NaN if the unit is not of that kind. */
function sizeOf(quantity: string, kind: 'time' | 'rate'): number {
  const size = parseQuantity(quantity, KINDS[kind]);
  return typeof size === 'number' ? size : Number.NaN;
}

/** The seconds in which a column's values were counted, if its heading says: 1 ms for kHz, and 10 for "per 10 s". */
function spanOf(heading: Title): number | undefined {
  if (isRate(heading)) return 1 / sizeOf(`1 ${heading.unit}`, 'rate');
  const time = heading.unit.replace(/^(\/|per) ?/, '');
  return (time && sizeOf(/^\d/.test(time) ? time : `1 ${time}`, 'time')) || undefined;
}

/** A column of times, each with its unit, which may stand in the cell or in the heading. */
function timesIn({ headings, rows }: Table, column: number, what: string): { value: number; unit: string }[] {
  const cells = rows.map((row) => row.cells[column]);
  return rows.map(({ place }, i) => {
    const [, number, written] = /^(.*\d) ?(\p{L}+)$/u.exec(cells[i]) ?? [];
    const unit = written && knownUnit(written);
    const value = amountIn(place, unit ? number : cells[i], what, () => cells, 1e-18);
    if (unit && !KINDS.time.units.has(unit))
      throw dataError(place, `${quote(cells[i])} is not a ${what}`, 'Write a time, such as 2 s');
    return { value, unit: unit || headings[column].unit };
  });
}

/**
 * Each row's accidentals for each outcome, in the unit of its counts: as given, or else from singles and a window.
 * They are NaN where a unit or a duration is missing.
 */
function accidentalsIn(table: Table, columns: CountColumns, durations: number[]): { of: number[]; rows: number[][] } {
  const { headings, rows } = table;
  const { counts, accidentals, singles, window } = columns;
  const span = spanOf(headings[counts[0]]);
  const spanIn = (row: number): number => span ?? durations[row] ?? Number.NaN;
  const likeCounts = (column: number): number[] => {
    const own = spanOf(headings[column]);
    return amountsIn(table, column, 'count').map((value, row) =>
      own === undefined ? value : (value * spanIn(row)) / own,
    );
  };
  const byRow = (list: number[]): number[][] => {
    const values = list.map(likeCounts);
    return rows.map((_, row) => values.map((column) => column[row]));
  };
  if (accidentals.length > 0) return { of: accidentals, rows: byRow(accidentals) };
  if (window.length === 0 || singles.length !== Math.max(2, counts.length)) return { of: [], rows: [] };
  const widths = timesIn(table, window[0], 'window').map(({ value, unit }) =>
    unit || value < LONGEST_BARE_WINDOW ? sizeOf(`${value} ${unit}`, 'time') : Number.NaN,
  );
  return {
    of: [...singles, ...window],
    rows: byRow(singles).map((own, row) =>
      counts.map((_, outcome) => accidentalsOf(singlesOf(own, outcome), widths[row], spanIn(row))),
    ),
  };
}

/** Refuses counts that are all 0, and leaves out accidentals that cannot be meant. */
export function counted<Setting>(
  file: string,
  rows: Counted<Setting>['rows'],
  warnings: Warning[],
  isNamedRate = false,
): Counted<Setting> {
  const all = rows.flatMap(({ outcomes }) => outcomes);
  const total = sum(all.map(({ counts }) => counts));
  if (total === 0) throw dataError(file, 'all counts are 0', 'Check that the right column holds the coincidences');
  const areRates = isNamedRate || all.some(({ counts }) => !Number.isInteger(counts));
  if (sum(all.map(({ accidentals = 0 }) => accidentals)) < total) return { rows, areRates, warnings };
  const message = `${file}: the accidentals outnumber the coincidences, so they were not subtracted. Check their unit, and those of the window and the duration.`;
  return {
    rows: rows.map((row) => ({ ...row, outcomes: row.outcomes.map(({ counts, exposure }) => ({ counts, exposure })) })),
    areRates,
    warnings: [...warnings, { code: 'excess-accidentals', message }],
  };
}

/** The cells of a text whose rows are numbers, and so many settings of which `isSetting` knows the words. */
export function cellsOfCounts(
  file: string,
  text: string,
  settings: number,
  isSetting: (cell: string) => boolean,
): Table {
  const isRow = (cells: string[]): boolean =>
    cells.some((cell) => numberIn(cell) !== null) &&
    cells.filter((cell) => numberIn(cell) !== null || isSetting(cell)).length > Math.max(settings, cells.length / 2);
  // In "a,b,counts" the first two could be settings, but a damaged count is no heading of counts.
  const isHeader = (cells: string[]): boolean =>
    cells.every((cell) => numberIn(cell) === null) &&
    cells.some((cell) => !/^#?n\/a$/i.test(cell) && isCounts(parseHeading(cell)));
  const table = tableIn(file, text, { isRow, isHeader });
  if (table.rows.length > 0) return table;
  const wanted = settings === 1 ? 'the setting' : "Alice's setting, Bob's";
  throw dataError(file, 'there are no rows of counts', `Write ${wanted} and the counts on each line`);
}

/** The counts or rates of a table, by the cells of its `settings`. */
export function countTableOf(table: Table, settings: ColumnRole[]): CountTable {
  const { name: file, headings } = table;
  const columns = countColumns(table, settings);
  const isNamedRate = isRate(headings[columns.counts[0]]);
  const counts = columns.counts.map((column) => amountsIn(table, column, 'count'));
  // A rate, or a count in a stated time, owes nothing to the duration.
  const timed = spanOf(headings[columns.counts[0]]) === undefined ? columns.duration : [];
  const times = timed.flatMap((column) => timesIn(table, column, 'duration'));
  const seconds = times.map(({ value, unit }) => sizeOf(`${value} ${unit}`, 'time'));
  const found = accidentalsIn(table, columns, seconds);
  const accidentals = found.rows.flat().every(Number.isFinite) ? found : { of: [], rows: [] };
  const rows = table.rows.map(({ place, cells }, row) => ({
    place,
    settings: columns.settings.map((column) => cells[column]),
    outcomes: counts.map((column, outcome) => ({
      counts: column[row],
      exposure: seconds[row] || (times[row]?.value ?? 1),
      accidentals: accidentals.rows[row]?.[outcome],
    })),
  }));

  const unused = (list: number[], remedy: string): Warning[] => {
    const texts = list.filter((i) => !accidentals.of.includes(i) && !timed.includes(i)).map((i) => headings[i].text);
    return unusedColumns(
      file,
      texts.map((text) => ({ name: text, title: text, isNumeric: true })),
      remedy,
    );
  };
  const forAccidentals =
    accidentals.of.length > 0
      ? 'The column of accidentals was used instead'
      : "To subtract accidentals, give them for each count, or give each detector's singles, a duration and a window with its unit";
  const warnings = [
    ...columns.warnings,
    ...unused(columns.spare, 'The estimate and its errors come from the counts alone'),
    ...unused(columns.duration, 'The counts are for equal times already; only counts as they were taken give errors'),
    ...unused([...columns.accidentals, ...columns.singles, ...columns.window], forAccidentals),
  ];
  return {
    ...counted(file, rows, warnings, isNamedRate),
    headings: columns.settings.map((column) => headings[column]),
    unit: headings[columns.counts[0]].unit,
  };
}
