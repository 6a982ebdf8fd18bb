import type { Measured } from '../core/estimates/measured.js';
import { clamp } from '../core/numeric/arrays.js';
import { formatCount, formatNumber } from '../core/units.js';

/** The least and the most that a quantity can be. */
export type Range = readonly [least: number, most: number];

export const NOT_NEGATIVE: Range = [0, Number.POSITIVE_INFINITY];

/** A value for people, and how far its error reaches to each side. */
export interface Spread {
  value: string;
  error?: { above: string; below: string };
}

/** For a quantity of the order of 1, such as a fidelity: what arithmetic leaves of a 0 is no result. */
export const withoutRoundOff = (value: number): number => (Math.abs(value) < 1e-12 ? 0 : value);

/** A number with this many decimals, or rounded to tens or more if they are negative. */
function fixed(value: number, decimals: number): string {
  if (decimals <= 0) return formatCount(Math.round(value * 10 ** decimals) / 10 ** decimals);
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split('.');
  return `${value < 0 ? '-' : ''}${formatCount(Number(whole))}.${fraction}`;
}

/** Everything to the second digit of the error, which stops at the ends of the quantity's range. `scale` is 100 for per cent. */
export function spreadOf({ value, standardError }: Measured, [least, most]: Range, scale = 1): Spread {
  if (!withoutRoundOff(standardError ?? 0) || !standardError)
    return { value: formatNumber(scale * withoutRoundOff(value)) };
  const decimals = Math.min(12, 1 - Math.floor(Math.log10(Number((scale * standardError).toPrecision(2)))));
  const shown = Math.round(scale * value * 10 ** decimals) / 10 ** decimals;
  const reach = (room: number): string => fixed(clamp(room, 0, scale * standardError), decimals);
  return {
    value: fixed(shown, decimals),
    error: { above: reach(scale * most - shown), below: reach(shown - scale * least) },
  };
}

/** The cells of a value and of its error. */
export function spreadCells({ value, error }: Spread): [value: string, error: string] {
  if (!error) return [value, '–'];
  return [value, error.above === error.below ? error.above : `+${error.above} −${error.below}`];
}

/** "x ± y"; or, next to an end of the range, like "0.10 +0.25 −0.10". */
export function spreadText({ value, error }: Spread, unit = ''): string {
  if (!error) return value + unit;
  const { above, below } = error;
  return `${value}${unit} ${above === below ? `± ${above}${unit}` : `+${above}${unit} −${below}${unit}`}`;
}

export function measuredText(figure: Measured, range: Range, unit: '' | '%' = ''): string {
  return spreadText(spreadOf(figure, range, unit === '%' ? 100 : 1), unit);
}
