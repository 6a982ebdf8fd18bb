import { dataError, quote, TimebinError } from '../../../core/errors.js';
import { type Kind, parseQuantity } from '../../../core/quantity.js';
import { missingValue, numberIn, refuseThousands, type Table } from './cells.js';

/** What a column holds. */
export interface Quantity {
  /** For messages. */
  what: string;
  kind: Kind;
  least: number;
  most: number;
  /** Whether its heading is so plain that bare numbers under it are in SI units. */
  isPlain: boolean;
}

/** The unit of a column's bare numbers. */
function unitOf({ name, headings }: Table, column: number, { what, kind: { units }, isPlain }: Quantity): string {
  const { text, unit } = headings[column];
  if (unit ? units.has(unit) : isPlain) return unit;
  const cause = text ? `the unit in ${quote(text)} is unknown` : `no header gives the unit of the ${what}`;
  throw dataError(name, cause, `Put one of ${[...units.keys()].join(', ')} in brackets`);
}

/** A column in SI units. Its unit stands in the heading or in the cells. */
export function quantitiesIn(table: Table, column: number, quantity: Quantity): number[] {
  const { what, kind, least, most } = quantity;
  const all = table.rows.map(({ cells }) => cells[column]);
  return table.rows.map(({ place, cells }) => {
    const cell = cells[column].replace(/^([^.,]*),(?=[^.,]*$)/, '$1.');
    if (cell === '') throw missingValue(place, what);
    // No loss is a thousand, in any unit.
    if (most > 1) refuseThousands(place, cells[column], all);
    const value = parseQuantity(numberIn(cell) === null ? cell : `${cell} ${unitOf(table, column, quantity)}`, kind);
    if (typeof value !== 'number') throw new TimebinError('data', `${place}: ${value.problem}.`);
    if (value >= least && value <= most) return value;
    const remedy = most === 1 ? `A bare ${what} is a probability: write ${what} (dB) in the header` : 'Correct it';
    throw dataError(place, `${quote(cell)} is impossible as ${what}`, remedy);
  });
}

/** 1 if a table's times rise, and -1 if they fall: SatQuMA lists a pass from its last second to its first. */
export function directionOf({ rows }: Table, times: number[]): 1 | -1 {
  const direction = times[times.length - 1] < times[0] && times[1] < times[0] ? -1 : 1;
  const stray = times.findIndex((time, i) => i > 0 && Math.sign(time - times[i - 1]) !== direction);
  if (stray < 0) return direction;
  const cause = `its time is not ${direction > 0 ? 'after' : 'before'} that of the row before`;
  throw dataError(rows[stray].place, cause, 'Sort the rows by time');
}
