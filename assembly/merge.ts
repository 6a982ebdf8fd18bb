import { MergeKeys } from '../src/kernels/records/order';
import { Taken } from '../src/kernels/records/taken';
import { argumentsOf, integer, resultsOf, twice } from './call';

/** Copies keys with a shift, and ends them with the largest integer. Returns where that stands. */
function copyShifted(from: usize, count: usize, shift: f64, to: usize): usize {
  const shifts = twice(shift);
  const end = to + 8 * count;
  for (; to < end; from += 32, to += 32) {
    v128.store(to, f64x2.add(v128.load(from), shifts));
    v128.store(to, f64x2.add(v128.load(from, 16), shifts), 16);
  }
  store<i64>(end, i64.MAX_VALUE);
  return end;
}

/**
 * Merges two ascending lists. Each step waits for the one before, so it works from both ends at once, and compares the
 * keys' bits as integers, which is quicker. Those order like the keys unless both are negative.
 */
export function mergeKeys(): void {
  const call = argumentsOf<MergeKeys>();
  let a = integer<usize>(call.scratch) + 16;
  let aEnd = copyShifted(<usize>call.a, <usize>call.aCount, 0, a);
  let b = aEnd + 16;
  let bEnd = copyShifted(<usize>call.b, <usize>call.bCount, call.shift, b);
  let out = integer<usize>(call.out);
  let outEnd = out + (aEnd - a) + (bEnd - b);
  for (; load<f64>(a) < 0 && load<f64>(b) < 0; out += 8) {
    const isFirst = load<f64>(a) < load<f64>(b);
    store<f64>(out, load<f64>(isFirst ? a : b));
    if (isFirst) a += 8;
    else b += 8;
  }
  store<i64>(a - 8, i64.MIN_VALUE);
  store<i64>(b - 8, i64.MIN_VALUE);
  for (aEnd -= 8, bEnd -= 8; out < outEnd; out += 8) {
    const first = load<i64>(a);
    const second = load<i64>(b);
    store<i64>(out, min(first, second));
    const fromA: usize = 8 * <usize>(first < second);
    a += fromA;
    b += fromA ^ 8;
    const last = load<i64>(aEnd);
    const other = load<i64>(bEnd);
    outEnd -= 8;
    store<i64>(outEnd, max(last, other));
    const fromEndOfA: usize = 8 * <usize>(last > other);
    aEnd -= fromEndOfA;
    bEnd -= fromEndOfA ^ 8;
  }
  resultsOf<Taken>().taken = call.aCount + call.bCount;
}
