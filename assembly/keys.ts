import { MakeKeys, MakeKeysResults } from '../src/stream/kernels/records/order';
import { COUNTS_AT, SHIFTS_AT } from '../src/stream/kernels/records/places';
import { argumentsOf, fourTimes, integer, resultsOf, twice } from './call';
import { greater, lesser, sumOfLanes } from './lanes';

/** For each two channels below 16, at 256·first + 16·second: both their shifts, and how often they came in a row. */
const TABLE: usize = 4096;
const TWO_SHIFTS = memory.data(<i32>TABLE, 16);
const TWO_COUNTS = memory.data(<i32>TABLE, 16);

// What the running call has made of the tags so far.
let taken: usize = 0;
let made: usize = 0;
let channelsSeen: usize = 0;
let earliestTaken: f64 = 0;
let latestTaken: f64 = 0;

function addTags(channel: usize, count: i32): void {
  store<i32>(4 * channel, load<i32>(4 * channel, COUNTS_AT) + count, COUNTS_AT);
  channelsSeen |= channel;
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

function fillTwoShifts(): void {
  for (let entry: usize = 0; entry < TABLE; entry += 16) {
    const shifts = f64x2(load<f64>(8 * (entry >> 8), SHIFTS_AT), load<f64>(8 * ((entry >> 4) & 15), SHIFTS_AT));
    v128.store(entry, shifts, TWO_SHIFTS);
  }
}

/** Moves the counts of twos to those of channels. Returns whether any tag was on a channel that makes no key. */
function settleCounts(): bool {
  let hasUnrouted = false;
  for (let entry: usize = 0; entry < TABLE; entry += 16) {
    const count = sumOfLanes(v128.load(entry, TWO_COUNTS));
    if (count === 0) continue;
    addTags(entry >> 8, count);
    addTags((entry >> 4) & 15, count);
    if (i64x2.bitmask(v128.load(entry, TWO_SHIFTS)) !== 0) hasUnrouted = true;
  }
  return hasUnrouted;
}

/**
 * Counts two tags and returns their shifts, given the address of their channels. Each `turn` of four has counters of
 * its own, so that it need not wait for the others.
 */
function shiftsOf(channels: usize, turn: usize): v128 {
  // The product has the first channel in its top four bits, and the second below that.
  const entry = <usize>((load<u32>(channels + 4 * turn) * 0x10000100) >> 20);
  store<i32>(entry + 4 * turn, load<i32>(entry + 4 * turn, TWO_COUNTS) + 1, TWO_COUNTS);
  return v128.load(entry, TWO_SHIFTS);
}

function keysOf(times: v128, offset: v128, scale: v128, shifts: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.add(times, offset), scale), shifts);
}

/** Which of eight times, of which four pairs are given, lie after the next. */
function areFalling(at: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const early = v128.or(f64x2.lt(v128.load(at, 8), a), f64x2.lt(v128.load(at, 24), b));
  return v128.or(early, v128.or(f64x2.lt(v128.load(at, 40), c), f64x2.lt(v128.load(at, 56), d)));
}

/** Makes keys of the first tags, in eights, while their channels are below 16 and, if `isChecked`, their times rise. Returns how many. */
function plainKeys(call: MakeKeys, isChecked: bool): usize {
  const first = integer<usize>(call.times);
  const end = first + 8 * integer<usize>(call.count);
  const offset = twice(call.offset);
  const scale = twice(call.scale);
  const highBits = fourTimes(0xfff0fff0);
  let channels = integer<usize>(call.channels);
  let keys = integer<usize>(call.keys);
  let at = first;
  for (; at + 64 < end; at += 64, keys += 64, channels += 16) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const high = v128.and(v128.load(channels), highBits);
    if (v128.any_true(isChecked ? v128.or(high, inline.always(areFalling(at, a, b, c, d))) : high)) break;
    v128.store(keys, inline.always(keysOf(a, offset, scale, inline.always(shiftsOf(channels, 0)))));
    v128.store(keys, inline.always(keysOf(b, offset, scale, inline.always(shiftsOf(channels, 1)))), 16);
    v128.store(keys, inline.always(keysOf(c, offset, scale, inline.always(shiftsOf(channels, 2)))), 32);
    v128.store(keys, inline.always(keysOf(d, offset, scale, inline.always(shiftsOf(channels, 3)))), 48);
  }
  return (at - first) / 8;
}

/** The latest of `count` times that end at an address or, with a `sign` of −1, the earliest of those that start there. */
function outermost(from: usize, count: usize, sign: i32, disorder: f64): f64 {
  let most = -Infinity;
  for (let at = from, left = count; left > 0 && sign * load<f64>(at) + disorder > most; at -= 8 * sign, left--)
    most = greater(most, sign * load<f64>(at));
  return sign * most;
}

/** Takes the first tags as far as they are plain, with one look-up for every two, unless they could be late or reach too far. */
function takePlain(call: MakeKeys): void {
  const times = integer<usize>(call.times);
  taken = 0;
  made = 0;
  channelsSeen = 0;
  earliestTaken = call.latestSoFar;
  latestTaken = call.latestSoFar;
  // Where the disorder is too small to make a tag late, the order needs no check.
  const isBounded = call.disorder <= call.window;
  const disorder = isBounded ? call.disorder : 0;
  if (call.count <= 8) return;
  const earliest = outermost(times, <usize>call.count, -1, disorder) + call.offset;
  if (earliest < call.latestSoFar - call.window) return;
  fillTwoShifts();
  const count = isBounded ? inline.always(plainKeys(call, false)) : inline.always(plainKeys(call, true));
  const latest = outermost(times + 8 * count - 8, count, 1, disorder) + call.offset;
  if (count > 0 && latest <= call.farthest) {
    taken = count;
    earliestTaken = lesser(earliestTaken, earliest);
    latestTaken = greater(latestTaken, latest);
    made = settleCounts() ? dropUnrouted(integer<usize>(call.keys), count) : count;
  }
  memory.fill(TWO_COUNTS, 0, TABLE);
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
  let earliestKept = earliestTaken;
  let latest = latestTaken;
  let late = 0;
  let earliestLate: usize = 0;
  let end = keys + 8 * made;
  let i = taken;
  for (; i < count; i++) {
    const time = load<f64>(times + 8 * i) + offset;
    if (time > farthest) break;
    const channel = <usize>load<u16>(channels + 2 * i);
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
  results.channelBits = <f64>channelsSeen;
}

/** Counts tags by channel, and lists their keys. A channel whose shift is −∞ makes no key, and nor does a late tag. */
export function makeKeys(): void {
  const call = argumentsOf<MakeKeys>();
  takePlain(call);
  takeRest(call);
}
