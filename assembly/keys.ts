import { MakeKeys, MakeKeysResults } from '../src/kernels/records/order';
import { COUNTS_AT, SHIFTS_AT } from '../src/kernels/records/places';
import { argumentsOf, integer, resultsOf, twice } from './call';
import { greater, lesser, stepsBack } from './lanes';

/** For each two channels below 16, at 256·first + 16·second: both their shifts, and how often they came in a row. */
const TWO_SHIFTS = memory.data(4096, 16);
const TWO_COUNTS = memory.data(4096, 16);

// What the running call has made of the tags so far.
let taken: usize = 0;
let made: usize = 0;
let channelsSeen: usize = 0;

function addTags(channel: usize, count: i32): void {
  store<i32>(4 * channel, load<i32>(4 * channel, COUNTS_AT) + count, COUNTS_AT);
}

/** Leaves out the keys of −∞, and returns how many remain. */
function dropUnrouted(keys: usize, count: usize): usize {
  let end = keys;
  for (let at = keys; at < keys + 8 * count; at += 8) {
    const bits = load<i64>(at);
    store<i64>(end, bits);
    end += 8 * <usize>(bits !== reinterpret<i64>(-Infinity));
  }
  return (end - keys) / 8;
}

/** Finds how many of the first tags, in eights, are plain: in order, within reach, and on channels below 16. */
function findPlain(call: MakeKeys): void {
  const times = integer<usize>(call.times);
  const end = times + 8 * integer<usize>(call.count);
  let channels = integer<usize>(call.channels);
  let bits: u64 = 0;
  let at = times;
  for (; at + 64 < end; at += 64, channels += 16) {
    if (inline.always(stepsBack(at))) break;
    bits |= load<u64>(channels) | load<u64>(channels, 8);
  }
  channelsSeen = <u16>(bits | (bits >> 16) | (bits >> 32) | (bits >> 48));
  const isWithin = load<f64>(times) + call.offset >= call.latestSoFar && load<f64>(at) + call.offset <= call.farthest;
  taken = isWithin && channelsSeen < 16 ? (at - times) / 8 : 0;
  if (taken === 0) channelsSeen = 0;
}

/** Counts two tags and returns their shifts, given their 16-bit channels side by side. */
function shiftsOf(channels: u32): v128 {
  // The product has the first channel in its top four bits, and the second below that.
  const entry = <usize>((channels * 0x10000100) >> 20);
  store<i32>(entry, load<i32>(entry, TWO_COUNTS) + 1, TWO_COUNTS);
  return v128.load(entry, TWO_SHIFTS);
}

/** Takes the plain tags, with one look-up for every two. */
function takePlain(call: MakeKeys): void {
  for (let first: usize = 0; first <= channelsSeen; first++) {
    for (let second: usize = 0; second <= channelsSeen; second++) {
      const shifts = f64x2(load<f64>(8 * first, SHIFTS_AT), load<f64>(8 * second, SHIFTS_AT));
      v128.store(256 * first + 16 * second, shifts, TWO_SHIFTS);
    }
  }
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * taken;
  const offset = twice(call.offset);
  const scale = twice(call.scale);
  let times = integer<usize>(call.times);
  let channels = integer<usize>(call.channels);
  for (let at = keys; at < end; at += 32, times += 32, channels += 8) {
    const a = f64x2.mul(f64x2.add(v128.load(times), offset), scale);
    const b = f64x2.mul(f64x2.add(v128.load(times, 16), offset), scale);
    v128.store(at, f64x2.add(a, inline.always(shiftsOf(load<u32>(channels)))));
    v128.store(at, f64x2.add(b, inline.always(shiftsOf(load<u32>(channels, 4)))), 16);
  }
  made = settleCounts() ? dropUnrouted(keys, taken) : taken;
}

/** Moves the counts of twos to those of channels. Returns whether any tag was on a channel that makes no key. */
function settleCounts(): bool {
  let hasUnrouted = false;
  for (let first: usize = 0; first <= channelsSeen; first++) {
    for (let second: usize = 0; second <= channelsSeen; second++) {
      const entry: usize = 256 * first + 16 * second;
      const count = load<i32>(entry, TWO_COUNTS);
      addTags(first, count);
      addTags(second, count);
      store<i32>(entry, 0, TWO_COUNTS);
      if (count > 0 && i64x2.bitmask(v128.load(entry, TWO_SHIFTS)) !== 0) hasUnrouted = true;
    }
  }
  return hasUnrouted;
}

/** Takes the remaining tags, which may come in any order, and writes the results. */
function takeRest(call: MakeKeys): void {
  const times = integer<usize>(call.times);
  const channels = integer<usize>(call.channels);
  const count = integer<usize>(call.count);
  const keys = integer<usize>(call.keys);
  const offset = call.offset;
  const scale = call.scale;
  const window = call.window;
  const farthest = call.farthest;
  let earliestKept = call.latestSoFar;
  let latest = taken > 0 ? load<f64>(times + 8 * taken - 8) + offset : earliestKept;
  let late = 0;
  let earliestLate: usize = 0;
  let channelBits = channelsSeen;
  let end = keys + 8 * made;
  let i = taken;
  for (; i < count; i++) {
    const time = load<f64>(times + 8 * i) + offset;
    if (time > farthest) break;
    const channel = <usize>load<u16>(channels + 2 * i);
    channelBits |= channel;
    addTags(channel, 1);
    if (time < latest - window) {
      if (late++ === 0 || load<f64>(times + 8 * i) < load<f64>(times + 8 * earliestLate)) earliestLate = i;
      continue;
    }
    earliestKept = lesser(earliestKept, time);
    latest = greater(latest, time);
    const key = time * scale + load<f64>(8 * channel, SHIFTS_AT);
    store<f64>(end, key);
    end += 8 * <usize>(key > -Infinity);
  }
  const results = resultsOf<MakeKeysResults>();
  results.taken = <f64>i;
  results.keys = <f64>((end - keys) / 8);
  results.latest = latest;
  results.earliestKept = earliestKept;
  results.late = <f64>late;
  results.earliestLate = <f64>earliestLate;
  results.channelBits = <f64>channelBits;
}

/** Counts tags by channel, and lists their keys. A channel whose shift is −∞ makes no key, and nor does a late tag. */
export function makeKeys(): void {
  const call = argumentsOf<MakeKeys>();
  findPlain(call);
  takePlain(call);
  takeRest(call);
}
