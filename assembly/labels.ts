import { CountLabels } from '../src/stream/kernels/records/frames';
import { argumentsOf, fourTimes, integer, pinned, twice } from './call';

/** 1.5·2⁴⁹. Beside it a double counts in eighths, so a key's label becomes its lowest three bits. */
const EIGHTHS: f64 = 844424930131968;
/** Bytes of keys after which a byte could overflow. */
const STRETCH: usize = 15 * 128;

/** The labels of four keys. */
function labelsAt(at: usize, eighths: v128, seven: v128): v128 {
  const first = f64x2.add(v128.load(at), eighths);
  const second = f64x2.add(v128.load(at, 16), eighths);
  return v128.and(v128.shuffle<i32>(first, second, 0, 2, 4, 6), seven);
}

function addBytes(address: usize, bytes: v128): void {
  const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(bytes));
  v128.store(address, i32x4.add(v128.load(address), sums));
}

/** Adds the two counts of four bits that each byte holds. */
function addNibbles(address: usize, bytes: v128): void {
  inline.always(addBytes(address, v128.and(bytes, i8x16.splat(15))));
  inline.always(addBytes(address + 16, i8x16.shr_u(bytes, 4)));
}

/** Counts the keys of each of eight labels, as four integers for each that are to be added up. */
export function countLabels(): void {
  const call = argumentsOf<CountLabels>();
  const out = integer<usize>(call.out);
  let at = integer<usize>(call.keys);
  const end = at + 8 * integer<usize>(call.count);
  const eighths = twice(EIGHTHS);
  const seven = fourTimes(7);
  const ones0 = pinned<v128>(i64x2.splat(0x1001));
  const ones1 = pinned<v128>(i64x2.shl(ones0, 16));
  const ones2 = pinned<v128>(i64x2.shl(ones0, 32));
  const ones3 = pinned<v128>(i64x2.shl(ones0, 48));
  memory.fill(out, 0, 128);
  while (at + STRETCH <= end) {
    let counts0 = i8x16.splat(0);
    let counts1 = counts0;
    let counts2 = counts0;
    let counts3 = counts0;
    for (const stop = at + STRETCH; at < stop; at += 128) {
      const labels = i8x16.narrow_i16x8_u(
        i16x8.narrow_i32x4_u(
          inline.always(labelsAt(at, eighths, seven)),
          inline.always(labelsAt(at + 32, eighths, seven)),
        ),
        i16x8.narrow_i32x4_u(
          inline.always(labelsAt(at + 64, eighths, seven)),
          inline.always(labelsAt(at + 96, eighths, seven)),
        ),
      );
      counts0 = i8x16.add(counts0, i8x16.swizzle(ones0, labels));
      counts1 = i8x16.add(counts1, i8x16.swizzle(ones1, labels));
      counts2 = i8x16.add(counts2, i8x16.swizzle(ones2, labels));
      counts3 = i8x16.add(counts3, i8x16.swizzle(ones3, labels));
    }
    addNibbles(out, counts0);
    addNibbles(out + 32, counts1);
    addNibbles(out + 64, counts2);
    addNibbles(out + 96, counts3);
  }
  for (; at < end; at += 8) {
    const place = out + 16 * <usize>(reinterpret<u64>(load<f64>(at) + EIGHTHS) & 7);
    store<i32>(place, load<i32>(place) + 1);
  }
}
