import { ScanRows, ScanRowsResults } from '../src/stream/kernels/records/text';
import { argumentsOf, integer, resultsOf } from './call';
import { decimals, exponent, fractionTicks, isDigit, readNumber, significant, tenTo, whole } from './decimals';

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const COMMA: u8 = 44;
const POINT: u8 = 46;
const BILLION: u64 = 1_000_000_000;
const LARGEST_CHANNEL: u64 = 32_767;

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
  const rounds = call.rounds !== 0;
  const leastExponent = integer<i32>(call.leastExponent);
  const high = integer<usize>(call.high);
  const low = integer<usize>(call.low);
  const channels = integer<usize>(call.channels);
  const mark = separator === COMMA ? POINT : COMMA;
  const small = ((<u64>1) << 51) / ticksPerUnit;
  let zeros = 0;
  while (ticksPerUnit % tenTo(zeros + 1) === 0) zeros++;
  const factor = ticksPerUnit / tenTo(zeros);

  let scientific = 0;
  let mostDigits = 0;
  let largestExponent = leastExponent;
  let done = text;
  let rows: usize = 0;
  for (; rows < room; rows++) {
    let at = done;
    let column = 0;
    let timeDigits = 0;
    let timeExponent = 0;
    // Most rows start with a channel of one digit.
    if (channelColumn === 0 && isDigit(at) && load<u8>(at, 1) === separator) {
      store<i16>(channels + 2 * rows, load<u8>(at++) - 48);
      column = 1;
    }
    for (; column < columns; column++) {
      if (column > 0 && load<u8>(at++) !== separator) break;
      while (load<u8>(at) === SPACE) at++;
      at = inline.always(readNumber(at, mark));
      if (at === 0) break;
      if (column === channelColumn) {
        if (whole > LARGEST_CHANNEL || decimals !== 0) break;
        store<i16>(channels + 2 * rows, <i32>whole);
      }
      if (column !== timeColumn) continue;

      const fraction = decimals === 0 ? 0 : fractionTicks(factor, zeros, rounds);
      const upper = unitsPerHigh === 1 ? whole : whole < small ? 0 : whole / BILLION;
      if (fraction < 0 || upper >> 52 !== 0) break;
      store<f64>(high + 8 * rows, <f64>(<i64>upper));
      store<f64>(
        low + 8 * rows,
        <f64>(<i64>((unitsPerHigh > 1 ? whole - upper * BILLION : 0) * ticksPerUnit) + fraction),
      );
      timeDigits = significant;
      timeExponent = exponent;
    }
    if (column < columns) break;
    // A CR is a whole line end only once the next byte is known.
    const isReturn = load<u8>(at) === CARRIAGE_RETURN && load<u8>(at, 1) !== 0;
    if (!isReturn && load<u8>(at) !== LINE_FEED) break;
    done = at + 1 + <usize>(isReturn && load<u8>(at, 1) === LINE_FEED);
    if (timeDigits === 0 || timeExponent < leastExponent) continue;
    scientific++;
    mostDigits = max(mostDigits, timeDigits);
    largestExponent = max(largestExponent, timeExponent);
  }
  const results = resultsOf<ScanRowsResults>();
  results.rows = <f64>rows;
  results.bytes = <f64>(done - text);
  results.scientific = <f64>scientific;
  results.digits = <f64>mostDigits;
  results.exponent = <f64>largestExponent;
}
