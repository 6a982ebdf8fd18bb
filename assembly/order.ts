import { setResult } from './results';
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
 * Counts tags by channel, and inserts their keys, (time + offset)·scale + shifts[channel], among the `held` sorted ones
 * at `keys`, which −∞ precedes. A channel whose shift is −∞ makes no key, and nor does a tag that is more than
 * `window` before the latest. It stops at a tag past `farthest`, and returns how many it took.
 *
 * Results: the keys now, the latest time, the earliest time kept, the late tags, the index of the earliest of those,
 * all channel bits seen, and whether it gave up sorting.
 */
export function recoverOrder(
  times: usize,
  channels: usize,
  count: usize,
  keys: usize,
  held: usize,
  shifts: usize,
  counts: usize,
  offset: f64,
  scale: f64,
  window: f64,
  farthest: f64,
  latestSoFar: f64,
): usize {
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
  setResult(0, <f64>((end - keys) / 8 + <usize>(top > -Infinity)));
  setResult(1, latest);
  setResult(2, earliestKept);
  setResult(3, <f64>late);
  setResult(4, <f64>earliestLate);
  setResult(5, <f64>channelBits);
  setResult(6, <f64>(moves <= 0));
  return i;
}

/** Merges two ascending lists, adding `shift` to the second, until one ends. Results: the keys taken from each. */
export function mergeKeys(a: usize, aCount: usize, b: usize, bCount: usize, shift: f64, out: usize): void {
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
  setResult(0, <f64>i);
  setResult(1, <f64>j);
}

/** Splits keys into whole times, in place, and the channels that `names` gives for their labels. */
export function unpackKeys(keys: usize, count: usize, slots: f64, names: usize, channels: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const key = load<f64>(keys + 8 * i);
    const time = floor(key);
    store<f64>(keys + 8 * i, time);
    store<i16>(channels + 2 * i, load<i16>(names + 2 * <usize>whole((key - time) * slots)));
  }
}
