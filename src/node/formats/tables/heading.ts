import { TIME_UNITS, timeSymbol } from '../../../core/units.js';

/** A column's heading, taken apart. All three are empty for a column that has none. */
export interface Title {
  /** As it was written, with the cell of a row of units in brackets. */
  text: string;
  /** Its words without the unit, in lower case: "loss bob" for "Loss_Bob [dB]", and "" for "seconds". */
  name: string;
  /** A known unit in its usual spelling, such as "dB", "us", "deg" or "/s"; anything else in brackets as it stands. */
  unit: string;
}

const prefixed = (prefixes: string, unit: string): string[] => [unit, ...[...prefixes].map((prefix) => prefix + unit)];
const SYMBOLS = [
  ...[...TIME_UNITS.keys()].filter((unit) => /^\w+$/.test(unit)),
  ...['Hz', 'cps', '/s'].flatMap((unit) => prefixed('kMGT', unit)),
  ...['V', 'W'].flatMap((unit) => prefixed('mun', unit)),
  ...prefixed('kcmunp', 'm'),
  ...['min', 'h', 'dB', 'dBm', '%', 'deg', 'rad', 'mrad', 'mA', '°C'],
];
const UNITS = new Map([
  ...SYMBOLS.map((symbol) => [symbol.toLowerCase(), symbol] as const),
  ...Object.entries({ '°': 'deg', degree: 'deg', radian: 'rad', percent: '%', decibel: 'dB', volt: 'V', hertz: 'Hz' }),
]);

/** These letters are also polarisations and indices, so without brackets they are units only of what they suit. */
const SUITED: Record<string, RegExp> = {
  h: /\b(t|time|elapsed|duration)\b/,
  V: /\b(u|volt\w*|piezo|bias)\b/,
  W: /\b(p|power|pump)\b/,
  m: /\b(distance|range|length|position|altitude)\b/,
};
const PARTY = /^(alice|bob|signal|idler|a|b)$/i;

const spaced = (text: string): string => text.replace(/([a-z]{2})([A-Z])/g, '$1 $2');

/** "timeStamp [ps]" as "time stamp ps". */
export function words(name: string): string {
  return spaced(name)
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** The usual spelling of a unit such as "KHZ", "µs", "seconds" or "counts/s"; undefined if it is not known. */
export function knownUnit(written: string): string | undefined {
  const text = written
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace('μ', 'u')
    .replace(/\p{L}+/gu, timeSymbol)
    .replace(/(?:1|counts?|cts|photons)? ?(?:\/|per ) ?s$|^s\^?[-−]1$/, '/s');
  return UNITS.get(text) ?? (text.length > 4 ? UNITS.get(text.replace(/s$/, '')) : undefined);
}

/** A unit that ends a heading without brackets, as in "time/min", "loss in dB" or "NOISE_KHZ". */
function trailingUnit(text: string): Omit<Title, 'text'> {
  const [, before = '', mark = '', last = ''] =
    /^(.*?)((?:^|[\s_,])(?:in|per)[\s_]|[^\p{L}\d%°]+|^|(?<=\d)|(?=[%°]))([\p{L}%°]+)[^\p{L}\d]*$/iu.exec(
      spaced(text),
    ) ?? [];
  const [name, symbol] = [words(before), knownUnit(last)];
  const isSuited = /in|\//i.test(mark) || last.length > 1 || (SUITED[symbol ?? '']?.test(name) ?? true);
  if (!symbol || !isSuited) return { name: words(text), unit: '' };
  const isTime = TIME_UNITS.has(symbol) || /^(min|h)$/.test(symbol);
  const isPer =
    /per/i.test(mark) || (mark.includes('/') && /(count|coinc\w*|cts|(^|rate )1|\bn|background|noise)s?$/.test(name));
  if (isTime && isPer) return { name, unit: `/${symbol}` };
  // In "time_4ps", "time x100 ms" or "counts per 10 s" the number belongs to the unit.
  const [, stem, per, scale] = /^(.+?)[^\p{L}\d](per[\s_])?x?(\d+(?:\.\d+)?(?:e-?\d+)?)$/iu.exec(before) ?? [];
  return isTime && stem && /^[\s_]*$/.test(mark)
    ? { name: words(stem), unit: `${per ? '/' : ''}${scale} ${symbol}` }
    : { name, unit: symbol };
}

/** Longer text is no heading, and is not searched for a unit. */
const LONGEST = 200;

/** The one way in which every table's headings are split into a name and a unit. */
export function parseHeading(text: string): Title {
  const plain = text.slice(0, LONGEST).normalize('NFKC').trim();
  const brackets = [...plain.matchAll(/[([]([^()[\]]*)[)\]]/g)].filter(([, inner]) => !PARTY.test(inner.trim()));
  const known = brackets.findLast(([, inner]) => knownUnit(inner.replace(/^in /, '')));
  const [bracket, trailing] = [known ?? brackets.at(-1), trailingUnit(plain)];
  if (!bracket || (!known && trailing.unit && !/[)\]]\P{L}*$/u.test(plain))) return { text, ...trailing };
  const written = bracket[1].trim().replace(/^in /, '');
  const unit = knownUnit(written) ?? (/^[-1]$/.test(written) ? '' : written);
  return { text, name: words(plain.replace(bracket[0], ' ')), unit };
}

/** Whether a cell could stand in a row of units under the names. */
export function isUnitCell(cell: string): boolean {
  return /^([([][^()[\]]*[)\]]|-*|1|a\.?u\.?|counts)$/i.test(cell) || knownUnit(cell) !== undefined;
}
