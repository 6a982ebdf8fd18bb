import {
  MergeKeys,
  MergeKeysResults,
  RecoverOrder,
  RecoverOrderResults,
  UnpackKeys,
} from '../src/kernels/records/order';
import { Taken } from '../src/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';
import { whole } from './whole';

/** Insertion is quickest for nearly sorted tags. Past this many moves per tag, the caller sorts them all at once. */
const MOVES_PER_TAG = 24;

/** These two compile to one instruction, where `min` and `max` would branch. */
function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

/**
 * Counts tags by channel, and inserts their keys among the sorted ones. A channel whose shift is −∞ makes no key, and
 * nor does a late tag.
 */
export function recoverOrder(): void {
  const call = argumentsOf<RecoverOrder>();
  const times = integer<usize>(call.times);
  const channels = integer<usize>(call.channels);
  const count = integer<usize>(call.count);
  const keys = integer<usize>(call.keys);
  const held = integer<usize>(call.held);
  const shifts = integer<usize>(call.shifts);
  const counts = integer<usize>(call.counts);
  const offset = call.offset;
  const scale = call.scale;
  const window = call.window;
  const farthest = call.farthest;
  const latestSoFar = call.latestSoFar;
  let latest = latestSoFar;
  let earliestKept = latest;
  let late = 0;
  let earliestLate: usize = 0;
  let channelBits: usize = 0;
  let moves = MOVES_PER_TAG * <i32>count;
  // The two largest keys stay in registers, so that the usual disorder, a swap of neighbours, takes no branch.
  let end = keys + 8 * (held - <usize>(held > 0));
  let top = load<f64>(keys + 8 * held - 8);
  let second = load<f64>(end - 8);
  let i: usize = 0;
  for (; i < count; i++) {
    const time = load<f64>(times + 8 * i) + offset;
    if (time > farthest) break;
    const channel = <usize>load<u16>(channels + 2 * i);
    channelBits |= channel;
    store<i32>(counts + 4 * channel, load<i32>(counts + 4 * channel) + 1);
    if (time < latest) {
      if (time < latest - window) {
        if (late++ === 0 || load<f64>(times + 8 * i) < load<f64>(times + 8 * earliestLate)) earliestLate = i;
        continue;
      }
      earliestKept = lesser(earliestKept, time);
    }
    latest = greater(latest, time);

    const key = time * scale + load<f64>(shifts + 8 * channel);
    const lower = lesser(top, key);
    const isKey = <usize>(lower > -Infinity);
    top = greater(top, key);
    store<f64>(end, lower);
    if (<usize>(lower < second) & isKey && moves > 0) {
      let place = end;
      for (; load<f64>(place - 8) > lower; place -= 8, moves--) store<f64>(place, load<f64>(place - 8));
      store<f64>(place, lower);
    }
    second = greater(second, lower);
    end += 8 * isKey;
  }
  store<f64>(end, top);
  const results = resultsOf<RecoverOrderResults>();
  results.taken = <f64>i;
  results.keys = <f64>((end - keys) / 8 + <usize>(top > -Infinity));
  results.latest = latest;
  results.earliestKept = earliestKept;
  results.late = <f64>late;
  results.earliestLate = <f64>earliestLate;
  results.channelBits = <f64>channelBits;
  results.gaveUp = <f64>(moves <= 0);
}

/** Merges two ascending lists, until one ends. */
export function mergeKeys(): void {
  const call = argumentsOf<MergeKeys>();
  const a = integer<usize>(call.a);
  const aCount = integer<usize>(call.aCount);
  const b = integer<usize>(call.b);
  const bCount = integer<usize>(call.bCount);
  const shift = call.shift;
  const out = integer<usize>(call.out);
  let i: usize = 0;
  let j: usize = 0;
  while (i < aCount && j < bCount) {
    const first = load<f64>(a + 8 * i);
    const second = load<f64>(b + 8 * j) + shift;
    store<f64>(out + 8 * (i + j), lesser(first, second));
    const takeFirst = <usize>(first < second);
    i += takeFirst;
    j += takeFirst ^ 1;
  }
  const results = resultsOf<MergeKeysResults>();
  results.fromA = <f64>i;
  results.fromB = <f64>j;
}

/** Splits keys into whole times, in place, and the channels that `names` gives for their labels. */
export function unpackKeys(): void {
  const call = argumentsOf<UnpackKeys>();
  const keys = integer<usize>(call.keys);
  const count = integer<usize>(call.count);
  const slots = call.slots;
  const names = integer<usize>(call.names);
  const channels = integer<usize>(call.channels);
  for (let i: usize = 0; i < count; i++) {
    const key = load<f64>(keys + 8 * i);
    const time = floor(key);
    store<f64>(keys + 8 * i, time);
    store<i16>(channels + 2 * i, load<i16>(names + 2 * <usize>whole((key - time) * slots)));
  }
  resultsOf<Taken>().taken = <f64>count;
}
