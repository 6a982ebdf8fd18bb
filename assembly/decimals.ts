// Unsigned decimal numbers in text, read without passing through a double.

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const LETTER_E = 101;
/** So many digits always fit 64 bits. */
const MOST_DIGITS = 19;
const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000, 100_000_000_000,
  1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000, 10_000_000_000_000_000,
  100_000_000_000_000_000, 1_000_000_000_000_000_000, 10_000_000_000_000_000_000,
]);

/** From its byte n, the sixteen lanes that push n digits to the right. */
const ALIGN = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
]);
const WEIGHTS = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1, 10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1], 16);

/** What the last call of `readDigits` read. It is right for up to 19 digits. */
let digits: u64 = 0;

/** The number that `readNumber` last read is whole + decimals/10^places. */
export let whole: u64 = 0;
export let decimals: u64 = 0;
export let places: i32 = 0;
/** If it was written like 1.25e+03, with a first digit that is not 0: how many digits it had, or else 0. */
export let significant: i32 = 0;
export let exponent: i32 = 0;

export function isDigit(at: usize): bool {
  return <u32>load<u8>(at) - 48 < 10;
}

export function tenTo(power: i32): u64 {
  return load<u64>(POWERS_OF_TEN + 8 * power);
}

/** Reads a run of digits, the first sixteen at once, and returns where it ends. */
function readDigits(from: usize): usize {
  const bytes = i8x16.sub(v128.load(from), i8x16.splat(48));
  const length = <usize>ctz(~i8x16.bitmask(i8x16.le_u(bytes, i8x16.splat(9))));
  const aligned = v128.swizzle(bytes, v128.load(ALIGN + length));
  const twos = i16x8.shr_u(i16x8.mul(aligned, i16x8.splat(10 * 256 + 1)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(WEIGHTS));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), v128.load(WEIGHTS, 16));
  let value = <u64>i32x4.extract_lane(eights, 0) * 100_000_000 + <u64>i32x4.extract_lane(eights, 1);
  let at = from + length;
  if (length === 16) for (; isDigit(at); at++) value = value * 10 + (<u32>load<u8>(at) - 48);
  digits = value;
  return at;
}

/** Moves the point of a number with one digit before it, by an exponent as C writes it: e, a sign and two digits. */
function readExponent(at: usize): usize {
  const sign = load<u8>(at, 1);
  if (places >= MOST_DIGITS || (sign !== PLUS && sign !== MINUS) || !isDigit(at + 2) || !isDigit(at + 3)) return 0;
  const size = 10 * (<i32>load<u8>(at, 2) - 48) + (<i32>load<u8>(at, 3) - 48);
  exponent = sign === MINUS ? -size : size;
  if (exponent >= MOST_DIGITS) return 0;
  significant = whole === 0 ? 0 : 1 + places;
  const mantissa = whole * tenTo(places) + decimals;
  places -= exponent;
  if (places <= 0) {
    whole = mantissa * tenTo(-places);
    decimals = 0;
    places = 0;
  } else {
    whole = places > MOST_DIGITS ? 0 : mantissa / tenTo(places);
    decimals = whole === 0 ? mantissa : mantissa - whole * tenTo(places);
  }
  return at + 4;
}

/** Reads what follows a number's first digits, of which there are `length`. */
function readFraction(from: usize, length: usize): usize {
  const at = inline.always(readDigits(from));
  decimals = digits;
  places = <i32>(at - from);
  if (places > MOST_DIGITS) return 0;
  return load<u8>(at) === LETTER_E && length === 1 ? readExponent(at) : at;
}

/** Reads 12, 12.5 or 1.25e+01, where `mark` may stand for the point. Returns where it ends, or 0 if it is none of these. */
export function readNumber(from: usize, mark: u8): usize {
  const at = inline.always(readDigits(from));
  whole = digits;
  decimals = 0;
  significant = 0;
  if (at === from || at - from > <usize>MOST_DIGITS) return 0;
  return load<u8>(at) === POINT || load<u8>(at) === mark ? readFraction(at + 1, at - from) : at;
}

/**
 * The ticks in that number's decimals, where a unit has factor·10^zeros of them. Halves are rounded up if `rounds`, and
 * else anything but a whole number of ticks gives −1. So does a fraction that is too fine for 64 bits.
 */
export function fractionTicks(factor: u64, zeros: i32, rounds: bool): i64 {
  if (places <= zeros) return decimals * factor * tenTo(zeros - places);
  if (places - zeros >= MOST_DIGITS) return -1;
  const divisor = tenTo(places - zeros);
  if (<f64>divisor * <f64>factor > 9e18) return -1;
  const upper = decimals / divisor;
  const lower = (decimals - upper * divisor) * factor;
  const ticks = (lower + divisor / 2) / divisor;
  return rounds || ticks * divisor === lower ? upper * factor + ticks : -1;
}
