import type { Measured } from '../estimates/measured.js';
import { formatCount, formatNumber } from '../units.js';

/** The least and the most that a quantity can be. */
export type Range = readonly [least: number, most: number];

/** A number with this many decimals, or rounded to tens or more if they are negative. */
function fixed(value: number, decimals: number): string {
  if (decimals <= 0) return formatCount(Math.round(value * 10 ** decimals) / 10 ** decimals);
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split('.');
  return `${value < 0 ? '-' : ''}${formatCount(Number(whole))}.${fraction}`;
}

/**
 * "x ± y", both to the second digit of y. Where that would reach outside the quantity's range, each side is given on its
 * own and stops at the range: "0.10 +0.25 −0.10".
 */
export function measuredText({ value, standardError }: Measured, [least, most]: Range, unit: '' | '%' = ''): string {
  const scale = unit === '%' ? 100 : 1;
  if (!standardError) return formatNumber(scale * value) + unit;
  const decimals = Math.min(12, 1 - Math.floor(Math.log10(Number((scale * standardError).toPrecision(2)))));
  const [middle, error, above, below] = [value, standardError, most - value, value - least].map((size, i) =>
    fixed(scale * (i < 2 ? size : Math.max(0, Math.min(standardError, size))), decimals),
  );
  const spread = above === error && below === error ? `± ${error}${unit}` : `+${above}${unit} −${below}${unit}`;
  return `${middle}${unit} ${spread}`;
}
