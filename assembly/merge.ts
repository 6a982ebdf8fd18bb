import { MergeKeys } from '../src/stream/kernels/records/order';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, integer, resultsOf, twice } from './call';
import { raiseFence, removeFence } from './fence';

/**
 * Merges two ascending lists without a branch. It holds four keys, takes the next four of the list that is behind, and
 * writes the lowest four of those eight, which Batcher's odd–even network finds. Up to three more keys may be written.
 */
export function mergeKeys(): void {
  const call = argumentsOf<MergeKeys>();
  let a = integer<usize>(call.a);
  let b = integer<usize>(call.b);
  let out = integer<usize>(call.out);
  const aEnd = a + 8 * integer<usize>(call.aCount);
  const bEnd = b + 8 * integer<usize>(call.bCount);
  const end = out + (aEnd - a) + (bEnd - b);
  raiseFence(aEnd, 0);
  raiseFence(bEnd, 1);
  let heldLow = v128.load(a);
  let heldHigh = v128.load(a, 16);
  a += 32;
  const shifts = twice(call.shift);
  // The lists' next keys are loaded a turn ahead, so that choosing a list never waits for memory.
  let headA = v128.load64_splat(a);
  let headB = f64x2.add(v128.load64_splat(b), shifts);
  for (; out < end; out += 32) {
    const isA = f64x2.lt(headA, headB);
    headA = v128.bitselect(v128.load64_splat(a, 32), headA, isA);
    headB = v128.bitselect(headB, f64x2.add(v128.load64_splat(b, 32), shifts), isA);
    const fromA = <usize>i32x4.extract_lane(isA, 0);
    const next = b ^ ((a ^ b) & fromA);
    const added = v128.andnot(shifts, isA);
    const low = f64x2.add(v128.load(next), added);
    const high = f64x2.add(v128.load(next, 16), added);
    a += 32 & fromA;
    b += 32 & ~fromA;
    // One lane merges the keys in even places, and the other those in odd places.
    const inner = f64x2.pmax(heldLow, low);
    const other = f64x2.pmin(heldHigh, high);
    const first = f64x2.pmin(heldLow, low);
    const second = f64x2.pmin(inner, other);
    const third = f64x2.pmax(inner, other);
    const fourth = f64x2.pmax(heldHigh, high);
    // Then each odd key is compared with the even one that follows it.
    const odd = f64x2.shuffle(first, third, 1, 3);
    const even = f64x2.shuffle(second, fourth, 0, 2);
    const lower = f64x2.pmin(odd, even);
    const higher = f64x2.pmax(odd, even);
    const middle = f64x2.shuffle(second, third, 1, 2);
    const swapped = f64x2.shuffle(middle, middle, 1, 2);
    v128.store(out, f64x2.shuffle(first, lower, 0, 2));
    v128.store(out, f64x2.shuffle(higher, f64x2.pmin(middle, swapped), 0, 2), 16);
    heldLow = f64x2.shuffle(f64x2.pmax(middle, swapped), lower, 1, 3);
    heldHigh = f64x2.shuffle(higher, fourth, 1, 3);
  }
  removeFence(bEnd, 1);
  removeFence(aEnd, 0);
  resultsOf<Taken>().taken = call.aCount + call.bCount;
}
