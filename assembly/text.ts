import { setResult } from './results';

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const COMMA = 44;
const POINT = 46;
const BILLION: u64 = 1_000_000_000;
const LARGEST_CHANNEL: u64 = 32_767;
const POWERS_OF_TEN = memory.data<u32>([1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000]);

/** What the last call of `readDigits` read. It is right for up to 19 digits. */
let digits: u64 = 0;

/** The number that eight bytes of 0 to 9 spell, with its first digit in the lowest byte. */
function eightDigits(word: u64): u64 {
  const pairs = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
  return (fours * 10_000 + (fours >> 32)) & 0xffff_ffff;
}

/** Reads a run of digits, and returns where it ends. Rows are alike, so its branches are predicted and cost nothing. */
function readDigits(from: usize): usize {
  let at = from;
  let value: u64 = 0;
  while (true) {
    const word = load<u64>(at) ^ 0x3030_3030_3030_3030;
    if (((word | (word + 0x0606_0606_0606_0606)) & 0xf0f0_f0f0_f0f0_f0f0) !== 0) break;
    value = value * 100_000_000 + inline.always(eightDigits(word));
    at += 8;
  }
  const half = load<u32>(at) ^ 0x3030_3030;
  if (((half | (half + 0x0606_0606)) & 0xf0f0_f0f0) === 0) {
    value = value * 10_000 + inline.always(eightDigits((<u64>half) << 32));
    at += 4;
  }
  for (; <u32>load<u8>(at) - 48 < 10; at++) value = value * 10 + (<u32>load<u8>(at) - 48);
  digits = value;
  return at;
}

/** The ticks in `places` decimals, or −1 if they are not a whole number of them. */
function fractionTicks(decimals: u64, places: usize, ticksPerUnit: u64): i64 {
  if (places > 16) return -1;
  const power =
    <u64>load<u32>(POWERS_OF_TEN + 4 * (places >> 1)) * load<u32>(POWERS_OF_TEN + 4 * (places - (places >> 1)));
  if (ticksPerUnit % power === 0) return decimals * (ticksPerUnit / power);
  return <f64>decimals * <f64>ticksPerUnit < 1e19 && (decimals * ticksPerUnit) % power === 0
    ? (decimals * ticksPerUnit) / power
    : -1;
}

/**
 * Reads up to `room` plain rows of unsigned decimals from text that a NUL ends, as far as the first row that is
 * anything else. A time is stored as high·`unitsPerHigh` units plus low ticks. Returns the rows. Result: their bytes.
 */
export function scanRows(
  text: usize,
  room: usize,
  columns: i32,
  timeColumn: i32,
  channelColumn: i32,
  separator: u8,
  ticks: f64,
  unitsPerHigh: f64,
  high: usize,
  low: usize,
  channels: usize,
): usize {
  const ticksPerUnit = <u64>ticks;
  const small = ((<u64>1) << 51) / ticksPerUnit;
  let done = text;
  let rows: usize = 0;
  for (; rows < room; rows++) {
    let at = done;
    let column = 0;
    for (; column < columns; column++) {
      if (column > 0 && load<u8>(at++) !== separator) break;
      while (load<u8>(at) === SPACE) at++;
      const start = at;
      at = inline.always(readDigits(at));
      const value = digits;
      if (at === start || at - start > 19) break;
      if (column === channelColumn) {
        if (value > LARGEST_CHANNEL) break;
        store<i16>(channels + 2 * rows, <i32>value);
      }
      if (column !== timeColumn) continue;

      let fraction: i64 = 0;
      if (load<u8>(at) === POINT || (load<u8>(at) === COMMA && separator !== COMMA)) {
        const decimals = at + 1;
        at = readDigits(decimals);
        fraction = fractionTicks(digits, at - decimals, ticksPerUnit);
      }
      const upper = unitsPerHigh === 1 ? value : value < small ? 0 : value / BILLION;
      if (fraction < 0 || upper >> 52 !== 0) break;
      store<f64>(high + 8 * rows, <f64>(<i64>upper));
      store<f64>(
        low + 8 * rows,
        <f64>(<i64>((unitsPerHigh > 1 ? value - upper * BILLION : 0) * ticksPerUnit) + fraction),
      );
    }
    // A CR is a whole line end only once the next byte is known.
    const isReturn = load<u8>(at) === CARRIAGE_RETURN && load<u8>(at, 1) !== 0;
    if (column < columns || !(isReturn || load<u8>(at) === LINE_FEED)) break;
    done = at + 1 + <usize>(isReturn && load<u8>(at, 1) === LINE_FEED);
  }
  setResult(0, <f64>(done - text));
  return rows;
}
