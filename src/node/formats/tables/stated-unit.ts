import { exactTime, parseTime, type Ratio } from '../../../core/exact.js';
import { unitNamed, words } from './column-names.js';

const UNIT_NAME = /^(?:tick(?: size| length)?|time ?base|(?:time(?:stamp)?s? )?units?)(?: (?:in )?(\S+))?$/;
/** A bare number is taken as seconds only where no other unit would make a tagger's tick of it. */
const LONGEST_BARE = 1e-6;

export function namesUnit(name: string): boolean {
  return UNIT_NAME.test(words(name));
}

/** The time that text such as "ps", "[ns]" or "4 ps" states. */
export function unitIn(text: string): Ratio | undefined {
  const unit = unitNamed(words(text)) ?? (/\p{L}$/u.test(text.trim()) ? parseTime(text) : null);
  return unit && unit.n > 0n ? unit : undefined;
}

/** The unit that a lone value gives to the times, as in tick = 1e-12, tick_ps = 4 or unit = "ns". */
export function statedUnit(name: string, value: string): Ratio | undefined {
  const [isUnit, suffix] = UNIT_NAME.exec(words(name)) ?? [];
  if (!isUnit) return undefined;
  if (Number.isNaN(Number(value))) return unitIn(value);
  if (suffix) return unitIn(`${Number(value)} ${suffix}`);
  return Number(value) >= 1e-18 && Number(value) <= LONGEST_BARE ? exactTime(Number(value)) : undefined;
}
