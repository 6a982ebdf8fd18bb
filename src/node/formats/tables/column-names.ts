import { exactTime, parseTime, type Ratio } from '../../../core/exact.js';
import { TIME_UNITS, timeSymbol } from '../../../core/units.js';
import { parseHeading, words } from './heading.js';

const CHANNEL = '(?:channel|chan|chn|ch|detector|det|input)';
const TIME = '(?:(?:arrival |absolute |abs |true ?)?time(?: ?stamp| ?tag)?s?|tags?|ticks?|ts?)';
const COUNTER = '(?: (?:id|no|nr|number|index|idx|count|counter))?';

/**
 * What a column can be. `pulse` counts sync pulses, from the last of which the time then runs; `fine` is such a time.
 * `type` and `missed` are Swabian's.
 */
const ROLE_NAMES = {
  channel: new RegExp(`^${CHANNEL}s?${COUNTER}$`),
  pulse: new RegExp(
    `^(?:(?:pulse|(?:true ?)?n? ?sync|trigger|ref|reference|frame|cycle|shot|sweep)s?${COUNTER}|index)$`,
  ),
  fine: /^(?:(?:nano|micro|d|fine) ?times?|fine)$/,
  time: new RegExp(`^(?:${TIME}|(?:macro|coarse) ?times?|coarse)$`),
  type: /^((event|overflow|tag) )?types?$/,
  missed: /^missed( events)?$/,
};
export type Role = keyof typeof ROLE_NAMES;
export const ROLES = Object.keys(ROLE_NAMES) as Role[];

/** Row numbers, padding and words for people: nothing that could change a tag. */
const HARMLESS =
  /^(index( level \d)?|unnamed 0|rows?( id| nr| number)?|x value|reserved|pad(ding)?|comments?|notes?|remarks?|description|title|author|operator|date)$/;

export function isHarmless(name: string): boolean {
  return name === '_' || HARMLESS.test(words(name));
}

/** "ns" or "nanoseconds" as a time. Null for a word that only says that ticks are counted, and else undefined. */
export function unitNamed(word = 'ticks'): Ratio | null | undefined {
  if (/^(ticks?|raw|bins?)$/.test(word)) return null;
  return TIME_UNITS.has(timeSymbol(word)) ? exactTime(`1 ${timeSymbol(word)}`) : undefined;
}

/** A number before the unit is a channel's if it stands alone, as in "t_10_ps", or follows such a word, as in "ch_1ps". */
const NUMBERED = new RegExp(`[^a-z\\d]\\d+[^a-z\\dµμ]\\D+$|(?<![a-z])${CHANNEL}[_ ]\\d+\\D+$`, 'i');

/** A heading as words and the unit of time that it gives, such as "ps" or "(4 ps)"; null if it counts ticks. */
function timedName(heading: string): { name: string; unit?: Ratio | null } {
  const { name, unit: written } = parseHeading(heading);
  const [, number, symbol = written] =
    (!/[([]/.test(heading) && NUMBERED.test(heading) && /^(\d+) (.+)$/.exec(written)) || [];
  const unit = unitNamed(symbol) ?? (/^\d.*s$/.test(symbol) ? parseTime(symbol) : null);
  if (unit && unit.n > 0n) return { name: number ? `${name} ${number}` : name, unit };
  const [, ticked] = /^(.+?) (?:in )?(?:ticks?|raw|bins?)$/.exec(words(heading)) ?? [];
  return ticked ? { name: ticked, unit: null } : { name: words(heading) };
}

/** What a name says that its column is, and for a time its unit, if it gives one. */
export function meaningOf(heading: string): { role: Role; unit: Ratio | null } | undefined {
  const { name, unit } = timedName(heading);
  const role = ROLES.find(
    (one) => ROLE_NAMES[one].test(name) && (unit === undefined || one === 'time' || one === 'fine'),
  );
  return role && { role, unit: unit ?? null };
}

const LABEL = new RegExp(`^(?:(?:\\p{L}+ ?)?(\\d{1,4})|(?:${CHANNEL} ?)?([a-z]))$`, 'u');

/** The channel that a label such as "D3" or "chC" spells out: its number, or its letter's place in the alphabet. */
export function channelSpelled(label: string): number | undefined {
  const [, digits, letter] = LABEL.exec(words(label)) ?? [];
  return digits ? Number(digits) : letter ? letter.charCodeAt(0) - 96 : undefined;
}

const OWN_TIMES = new RegExp(
  `^(?:(?:${TIME} ?)?${CHANNEL} ?(?<label>\\d{1,4}|[a-z])|${TIME} ?(?<number>\\d{1,4}))(?: ${TIME})?$`,
);

/** Whose times a column holds. `mayBeStep` is set where the number could as well belong to the unit, as in "time_4_ps". */
interface Owner {
  channel: number;
  unit: Ratio | null;
  mayBeStep: boolean;
}

/** For a name such as "ch2", "times_chB_ps" or "channel 2 time (ns)". */
export function ownerOf(heading: string): Owner | undefined {
  const { name, unit = null } = timedName(heading);
  const { label, number } = OWN_TIMES.exec(name)?.groups ?? {};
  const channel = channelSpelled(label ?? number ?? '');
  const mayBeStep =
    Number(number) !== 1 && label === undefined && /([^\p{L}\d]\d+[^\p{L}\d]+|\d)\p{L}+$/u.test(heading);
  return channel === undefined || meaningOf(heading) ? undefined : { channel, unit, mayBeStep };
}
