import { dataError, quote, type Warning } from '../../../core/errors.js';
import { PARTIES, type PartyName, partyLabel } from '../../../core/parties.js';
import { KINDS, type Kind, LIGHT_SPEED, parseDate } from '../../../core/quantity.js';
import { formatNumber } from '../../../core/units.js';
import type { Ephemeris } from '../../../stream/calibrate/clock/ephemeris.js';
import { isQuantity, type Table } from './cells.js';
import { type ColumnRole, chooseColumns } from './choose-columns.js';
import type { Title } from './heading.js';
import { partyOf } from './profile-columns.js';
import { directionOf, quantitiesIn } from './quantities.js';
import { holdsNumbers, readTable } from './read-table.js';

const HEADER = 'time (s),range (km), or time (s),delay (ms)';
/** A day, at a row a second. */
const MOST = { mostRows: 100_000, mostBytes: 2 ** 24 };
/** Metres a second: no link changes faster. */
const FASTEST = 1e5;

const RANGE = /\b(\w*range|distance|dist|delay|light ?time|flight|tof|propagation)\b/;
/** What else a table of a pass may list. None of it bears on the delay. */
const GEOMETRY =
  /\b(rate|velocity|speed|doppler|az(imuth)?|el(ev(ation)?)?|alt(itude)?|height|lat(itude)?|lon(gitude)?|zenith|ground|(cross|down) ?range)\b/;
const ROUND_TRIP = /\b(round ?trip|two ?way|2 ?way|rtt)\b/;
/** Times of these names are seconds, unless they say otherwise. */
const PLAIN_TIME = /^(|t|(elapsed |unix |posix |gps |relative )?time|elapsed|unix)$/;

const isDate = (cell: string): boolean => parseDate(cell) !== null;
const isValue = (cell: string): boolean => isQuantity(cell) || isDate(cell);
const isRange = ({ name }: Title): boolean => RANGE.test(name) && !GEOMETRY.test(name);
const isTime = (heading: Title): boolean =>
  !isRange(heading) &&
  (/\b(t|time(stamp)?|elapsed|utc|date(time)?|epoch|unix)\b/.test(heading.name) ||
    (heading.name === '' && KINDS.time.units.has(heading.unit)));

/** A delay in seconds, which may be written as the length that light travels in it. */
const DELAY: Kind = {
  example: '500 km or 1.7 ms',
  units: new Map([
    ...Object.entries({ km: 1e3, m: 1 }).map(
      ([unit, size]) => [unit, (length: number) => (length * size) / LIGHT_SPEED] as const,
    ),
    ...KINDS.time.units,
  ]),
};

function columnsOf(table: Table): { time: number; ranges: [PartyName, number][]; warnings: Warning[] } {
  const hasLengths = table.headings.some((heading) => isRange(heading) && KINDS.length.units.has(heading.unit));
  const rangeOf = (party: PartyName): ColumnRole => ({
    title: party === 'bob' ? 'the range' : `${partyLabel(party)}'s range`,
    // Of a range and a delay side by side, the range is read.
    name: (heading) =>
      isRange(heading) && partyOf(heading) === party && !(hasLengths && KINDS.time.units.has(heading.unit)),
    isOptional: party === 'alice' || table.headings.some((heading) => isRange(heading) && partyOf(heading) === 'alice'),
  });
  const { columns, warnings } = chooseColumns(
    table,
    {
      alice: rangeOf('alice'),
      bob: rangeOf('bob'),
      geometry: { title: 'the geometry', name: GEOMETRY, isOptional: true, takesMany: true },
      time: { title: 'the time', name: isTime, holds: isValue },
    },
    ['time', 'bob'],
    `Name them in a header such as ${HEADER}`,
  );
  const ranges = PARTIES.flatMap((party) => columns[party].map((column): [PartyName, number] => [party, column]));
  return { time: columns.time[0], ranges, warnings };
}

function timesOf(table: Table, column: number, isDated: boolean): number[] {
  if (!isDated) {
    const isPlain = PLAIN_TIME.test(table.headings[column].name);
    return quantitiesIn(table, column, { what: 'time', kind: KINDS.time, least: -1e12, most: 1e12, isPlain });
  }
  return table.rows.map(({ place, cells }) => {
    const time = parseDate(cells[column]);
    if (time !== null) return time;
    throw dataError(place, `${quote(cells[column])} is not a date`, 'Write it like 2026-03-01T21:04:05Z');
  });
}

function delaysOf(table: Table, column: number, times: number[]): number[] {
  const { name, text } = table.headings[column];
  if (ROUND_TRIP.test(name))
    throw dataError(table.name, `${quote(text)} is there and back`, 'Give the delay of one way');
  const delays = quantitiesIn(table, column, {
    what: 'range or delay',
    kind: DELAY,
    least: -1e4,
    most: 1e4,
    isPlain: false,
  });
  const speedAt = (i: number): number =>
    Math.abs((LIGHT_SPEED * (delays[i] - delays[i - 1])) / (times[i] - times[i - 1]));
  const jump = delays.findIndex((_, i) => i > 0 && speedAt(i) > FASTEST);
  if (jump < 0) return delays;
  const cause = `the range would have changed by ${formatNumber(speedAt(jump) / 1e3, 3)} km a second since the row before`;
  throw dataError(table.rows[jump].place, cause, 'Check these rows, and the units in the header');
}

/** A table of time and either party's range or delay, and what was left unread. */
export async function readEphemeris(path: string): Promise<{ ephemeris: Ephemeris; warnings: Warning[] }> {
  const isRow = (cells: string[], separator: string): boolean => holdsNumbers(cells, separator, isValue);
  const table = await readTable(path, { ...MOST, isRow });
  if (table.rows.length < 2 || table.headings.length < 2)
    throw dataError(path, 'it is not an ephemeris', `Give two rows or more under a header such as ${HEADER}`);
  const { time, ranges, warnings } = columnsOf(table);
  const isDated = isDate(table.rows[0].cells[time]);
  const times = timesOf(table, time, isDated);
  const direction = directionOf(table, times);
  const rising = (values: number[]): number[] => (direction > 0 ? values : values.toReversed());
  const delays = Object.fromEntries(ranges.map(([party, column]) => [party, rising(delaysOf(table, column, times))]));
  const namesParty = ranges.some(
    ([party, column]) => party === 'alice' || /bob|\bb\b/.test(table.headings[column].name),
  );
  return { ephemeris: { name: path, times: rising(times), isDated, delays, namesParty }, warnings };
}
