import { dataError, quote } from '../../errors.js';
import { exactTime, type Ratio } from '../../tags/exact.js';
import { TIME_UNITS, timeSymbol } from '../../units.js';
import { givenTick, statedTick, type TagFile } from '../format.js';

const CHANNEL_NAME = /^(channel|chan|chn|ch|detector|det|input)s?( (id|no|nr|number|index))?$/;
const TIME_NAME = /^(?:(?:arrival |absolute |abs )?time(?: ?stamp| ?tag)?s?|tags?|ticks?|ts?)(?: (?:in )?(\S+))?$/;

/** "timeStamp [ps]" as "time stamp ps". */
function words(name: string): string {
  const spaced = name.replace(/([a-z]{2})([A-Z])/g, '$1 $2').toLowerCase();
  return spaced.replace(/[^\p{L}\d]+/gu, ' ').trim();
}

export function isChannelName(name: string): boolean {
  return CHANNEL_NAME.test(words(name));
}

/** For the name of a time column, its unit, or null if it gives none. Undefined for any other name. */
export function timeUnitOf(name: string): Ratio | null | undefined {
  const match = TIME_NAME.exec(words(name));
  if (!match) return undefined;
  if (!match[1] || /^(ticks?|raw|bins?)$/.test(match[1])) return null;
  const unit = timeSymbol(match[1]);
  return TIME_UNITS.has(unit) ? exactTime(`1 ${unit}`) : undefined;
}

/** The positions of the two columns, −1 where there is none, and the time's unit if its name gives one. */
export interface NamedColumns {
  time: number;
  channel: number;
  unit: Ratio | null;
}

export function findColumns(place: string, names: string[]): NamedColumns {
  const only = (what: string, matches: string[]): number => {
    if (matches.length <= 1) return matches.length === 0 ? -1 : names.indexOf(matches[0]);
    throw dataError(
      place,
      `${matches.map(quote).join(' and ')} could each be the ${what}`,
      'Rename or remove all but one',
    );
  };
  const times = names.filter((name) => timeUnitOf(name) !== undefined);
  const withUnit = times.filter(timeUnitOf);
  const time = only('time', withUnit.length > 0 ? withUnit : times);
  return {
    time,
    channel: only('channel', names.filter(isChannelName)),
    unit: (time >= 0 && timeUnitOf(names[time])) || null,
  };
}

/** Like `findColumns`, where names are all there is to go by. A lone time column is one channel's tags. */
export function requireColumns(place: string, names: string[]): NamedColumns {
  const columns = findColumns(place, names);
  if (columns.time >= 0 && (columns.channel >= 0 || names.length === 1)) return columns;
  const cause = `no ${columns.time < 0 ? 'time' : 'channel'} was found among ${names.slice(0, 12).map(quote).join(', ') || 'no fields'}`;
  throw dataError(place, cause, 'Name them channel and time_ps');
}

/** The unit of a time column: the one in its name, or else the user's. */
export function columnUnit(file: TagFile, unit: Ratio | null): Ratio {
  return unit
    ? statedTick(file, unit)
    : givenTick(file, 'for example 1 ps, 78.125 ps or 1 s; or name the column time_ps');
}
