import { TIME_UNITS } from './units.js';

/** An exact time or ratio n/d, in lowest terms with d > 0. Times are in picoseconds. */
export interface Ratio {
  readonly n: bigint;
  readonly d: bigint;
}

function gcd(a: bigint, b: bigint): bigint {
  let [x, y] = [a < 0n ? -a : a, b];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

export function ratio(n: bigint, d = 1n): Ratio {
  const common = gcd(n, d);
  return { n: n / common, d: d / common };
}

export const ZERO = ratio(0n);
export const PICOSECOND = ratio(1n);
export const FEMTOSECOND = ratio(1n, 1000n);
/** A quarter femtosecond: it divides every tick in use, 3.90625 ps included. */
export const FINE_TICK = ratio(1n, 4000n);

export function plus(a: Ratio, b: Ratio): Ratio {
  return ratio(a.n * b.d + b.n * a.d, a.d * b.d);
}

export function minus(a: Ratio, b: Ratio): Ratio {
  return ratio(a.n * b.d - b.n * a.d, a.d * b.d);
}

export function times(a: Ratio, factor: bigint): Ratio {
  return ratio(a.n * factor, a.d);
}

/** a/b, for b > 0. */
export function divide(a: Ratio, b: Ratio): Ratio {
  return ratio(a.n * b.d, a.d * b.n);
}

export function compare(a: Ratio, b: Ratio): number {
  return Math.sign(Number(a.n * b.d - b.n * a.d));
}

/** The largest time that divides all of these. */
export function commonUnit(values: Ratio[]): Ratio {
  return values.reduce((a, b) => ratio(gcd(a.n * b.d, b.n * a.d), a.d * b.d));
}

export function isMultiple(a: Ratio, unit: Ratio): boolean {
  return divide(a, unit).d === 1n;
}

/** The usual tick in which these times are whole, or nearly. */
export function tickFor(lengths: Ratio[]): Ratio {
  return lengths.every((time) => isMultiple(time, PICOSECOND)) ? PICOSECOND : FINE_TICK;
}

/** ⌊a/b⌋, for b > 0. */
export function floorDivide(a: bigint, b: bigint): bigint {
  return a >= 0n ? a / b : -((b - 1n - a) / b);
}

/** The first multiple of `step` from `a` on. */
export function ceilTo(a: bigint, step: bigint): bigint {
  return -floorDivide(-a, step) * step;
}

export function floorIn(a: Ratio, unit: Ratio): bigint {
  return floorDivide(a.n * unit.d, a.d * unit.n);
}

export function ceilIn(a: Ratio, unit: Ratio): bigint {
  return -floorIn(times(a, -1n), unit);
}

export function roundIn(a: Ratio, unit: Ratio): bigint {
  return floorDivide(2n * a.n * unit.d + a.d * unit.n, 2n * a.d * unit.n);
}

export function least(values: bigint[]): bigint {
  return values.reduce((a, b) => (b < a ? b : a));
}

export function greatest(values: bigint[]): bigint {
  return values.reduce((a, b) => (b > a ? b : a));
}

/** A decimal such as "-1.25e-9", times 10^shift, exactly. Null if the text is not one. */
export function parseDecimal(text: string, shift = 0): Ratio | null {
  const match = /^([+-]?)(?=\.?\d)(\d{0,60})(?:\.(\d{0,80}))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return null;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = BigInt(`${sign}${whole}${fraction}`);
  const power = Number(exponent) + shift - fraction.length;
  return power >= 0 ? ratio(digits * 10n ** BigInt(power)) : ratio(digits, 10n ** BigInt(-power));
}

/** Seconds as a number, or text with a unit, read digit for digit. Null if it is neither. */
export function parseTime(time: number | string): Ratio | null {
  const [, digits = '', unit = ''] = /^(\S*[\d.])\s*(\p{L}*)$/u.exec(String(time).trim()) ?? [];
  const power = TIME_UNITS.get(unit || 's');
  return power === undefined ? null : parseDecimal(digits, power + 12);
}

/** The time that a user meant: a number that is floating-point noise away from a 15-digit decimal is that decimal. */
export function exactTime(time: number | string): Ratio {
  const tidy = typeof time === 'number' && Math.abs(time) < 1 ? time.toPrecision(15) : time;
  const exact = parseTime(tidy);
  if (!exact) throw new RangeError(`${time} is not a time`);
  return exact;
}

/** Picoseconds as decimal text, to at most nine places. */
export function toDecimal({ n, d }: Ratio): string {
  const digits = (((n < 0n ? -n : n) * 10n ** 9n) / d).toString().padStart(10, '0');
  const fraction = digits.slice(-9).replace(/0+$/, '');
  return `${n < 0n ? '-' : ''}${digits.slice(0, -9)}${fraction && `.${fraction}`}`;
}

export function toSeconds(time: Ratio): number {
  return Number(`${toDecimal(time)}e-12`);
}

export function toNumber({ n, d }: Ratio): number {
  return Number(n) / Number(d);
}
