import { formatNumber } from '../../core/units.js';

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** A short tick label, such as 0.25, 5000 or 2·10⁶. */
export function tickText(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e4)) return formatNumber(value, 8).replace('-', '−');
  const [mantissa, exponent] = Number(value.toPrecision(8)).toExponential().split('e');
  const power = `10${[...exponent.replace('+', '')].map((digit) => (digit === '-' ? '⁻' : SUPERSCRIPTS[Number(digit)])).join('')}`;
  return mantissa === '1' ? power : `${mantissa.replace('-', '−')}·${power}`;
}
