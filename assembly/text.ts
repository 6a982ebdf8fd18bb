import { ScanRows, ScanRowsResults } from '../src/kernels/records/text';
import { argumentsOf, integer, resultsOf } from './call';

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

/** From its byte n, the sixteen lanes that push n digits to the right. */
const ALIGN = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
]);
const WEIGHTS = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1, 10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1], 16);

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

function isDigit(at: usize): bool {
  return <u32>load<u8>(at) - 48 < 10;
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

/** Reads plain rows of unsigned decimals, as far as the first row that is anything else. */
export function scanRows(): void {
  const call = argumentsOf<ScanRows>();
  const text = integer<usize>(call.text);
  const room = integer<usize>(call.room);
  const columns = integer<i32>(call.columns);
  const timeColumn = integer<i32>(call.timeColumn);
  const channelColumn = integer<i32>(call.channelColumn);
  const separator = integer<u8>(call.separator);
  const ticksPerUnit = integer<u64>(call.ticksPerUnit);
  const unitsPerHigh = call.unitsPerHigh;
  const high = integer<usize>(call.high);
  const low = integer<usize>(call.low);
  const channels = integer<usize>(call.channels);
  const small = ((<u64>1) << 51) / ticksPerUnit;
  let done = text;
  let rows: usize = 0;
  for (; rows < room; rows++) {
    let at = done;
    let column = 0;
    // Most rows start with a channel of one digit.
    if (channelColumn === 0 && isDigit(at) && load<u8>(at, 1) === separator) {
      store<i16>(channels + 2 * rows, load<u8>(at++) - 48);
      column = 1;
    }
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
  const results = resultsOf<ScanRowsResults>();
  results.rows = <f64>rows;
  results.bytes = <f64>(done - text);
}
