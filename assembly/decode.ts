import {
  DecodeHydraHarpResults,
  DecodeHydraHarpT2,
  DecodeHydraHarpT3,
  DecodeSwabian,
  DecodeSwabianResults,
  NarrowChannels,
  NarrowTimes,
  SumHydraHarpOverflows,
  SumHydraHarpOverflowsResults,
  SumSteps,
  SumStepsResults,
} from '../src/stream/kernels/records/decode';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, fourTimes, integer, pinned, resultsOf, twice } from './call';
import { raiseFence, removeFence } from './fence';

/** As in src/stream/tags/batch.ts. */
const BATCH_SPAN: i64 = 1 << 51;
const SYNC: u32 = 64;
const OVERFLOW: u32 = 127;
const FIELD: u32 = 0x1ffffff;
/** The sync pulses in one overflow of T3 mode. */
const T3_RANGE: u32 = 1024;

/** The ticks in an overflow record. `fixedPeriod` is 0 where the record counts the overflows. */
function overflowTicks(word: u32, fixedPeriod: i32): i64 {
  return fixedPeriod > 0 ? <i64>fixedPeriod : (<i64>max<u32>(word & FIELD, 1)) << 25;
}

/** Stores `base` plus each of eight integers. */
function storeTimes(at: usize, first: v128, second: v128, base: v128): void {
  v128.store(at, f64x2.add(base, f64x2.convert_low_i32x4_s(first)));
  v128.store(at, f64x2.add(base, f64x2.convert_low_i32x4_s(i32x4.shuffle(first, first, 2, 3, 2, 3))), 16);
  v128.store(at, f64x2.add(base, f64x2.convert_low_i32x4_s(second)), 32);
  v128.store(at, f64x2.add(base, f64x2.convert_low_i32x4_s(i32x4.shuffle(second, second, 2, 3, 2, 3))), 48);
}

/** The channels of eight plain records, which count from 1. `allSet` is −1 in every lane. */
function inputsOf(first: v128, second: v128, allSet: v128): v128 {
  return i16x8.sub(i16x8.narrow_i32x4_s(i32x4.shr_u(first, 25), i32x4.shr_u(second, 25)), allSet);
}

/** T2 records, until the end or until the clock outgrows a batch. */
export function decodeHydraHarpT2(): void {
  const call = argumentsOf<DecodeHydraHarpT2>();
  const words = integer<usize>(call.words);
  const count = integer<usize>(call.count);
  const fixedPeriod = integer<i32>(call.fixedPeriod);
  const times = integer<usize>(call.times);
  const channels = integer<usize>(call.channels);
  const fieldBits = fourTimes(FIELD);
  const allSet = fourTimes(-1);
  let tags: usize = 0;
  let elapsed: i64 = 0;
  let i: usize = 0;
  while (i < count && elapsed <= BATCH_SPAN) {
    // Eight records at a time are written as tags. Those before the first special record stand.
    const base = twice(<f64>elapsed);
    for (; i + 8 <= count; i += 8, tags += 8) {
      const at = words + 4 * i;
      const first = v128.load(at);
      const second = v128.load(at, 16);
      inline.always(storeTimes(times + 8 * tags, v128.and(first, fieldBits), v128.and(second, fieldBits), base));
      v128.store(channels + 2 * tags, inline.always(inputsOf(first, second, allSet)));
      if (i32x4.bitmask(v128.or(first, second)) === 0) continue;
      const plain = <usize>ctz(i32x4.bitmask(first) | (i32x4.bitmask(second) << 4));
      i += plain;
      tags += plain;
      break;
    }
    if (i < count) {
      const word = load<u32>(words + 4 * i++);
      const kind = word >> 25;
      store<f64>(times + 8 * tags, <f64>(elapsed + (word & FIELD)));
      store<i16>(channels + 2 * tags, kind === SYNC ? 0 : kind + 1);
      tags += <usize>(kind <= SYNC);
      if (kind === OVERFLOW) elapsed += overflowTicks(word, fixedPeriod);
    }
  }
  const results = resultsOf<DecodeHydraHarpResults>();
  results.used = <f64>i;
  results.tags = <f64>tags;
  results.elapsed = <f64>elapsed;
}

/** T3 records. As in T2, eight at a time are written as tags, and those before the first special record stand. */
export function decodeHydraHarpT3(): void {
  const call = argumentsOf<DecodeHydraHarpT3>();
  const words = integer<usize>(call.words);
  const end = words + 4 * integer<usize>(call.count);
  const countBits = integer<u32>(call.countBits);
  const pulses = integer<usize>(call.pulses);
  const delays = integer<usize>(call.delays);
  const channels = integer<usize>(call.channels);
  const pulseBits = fourTimes(T3_RANGE - 1);
  const allSet = fourTimes(-1);
  let tags: usize = 0;
  let elapsed: f64 = 0;
  for (let at = words; at < end; ) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    const base = f64x2.splat(elapsed);
    inline.always(storeTimes(pulses + 8 * tags, v128.and(first, pulseBits), v128.and(second, pulseBits), base));
    const fields = i16x8.narrow_i32x4_s(i32x4.shr_u(i32x4.shl(first, 7), 17), i32x4.shr_u(i32x4.shl(second, 7), 17));
    v128.store(delays + 2 * tags, fields);
    v128.store(channels + 2 * tags, inline.always(inputsOf(first, second, allSet)));
    const special = i32x4.bitmask(first) | (i32x4.bitmask(second) << 4);
    if (special === 0 && at + 32 <= end) {
      at += 32;
      tags += 8;
      continue;
    }
    const plain = min(<usize>ctz(special), (end - at) / 4);
    const word = load<u32>(at + 4 * plain);
    at += 4 * plain + 4;
    tags += plain;
    if (at <= end && word >> 25 === OVERFLOW) elapsed += <f64>(T3_RANGE * max<u32>(word & countBits, 1));
  }
  const results = resultsOf<DecodeHydraHarpResults>();
  results.used = call.count;
  results.tags = <f64>tags;
  results.elapsed = elapsed;
}

/** What each of four records counts: 0 unless it is an overflow, and then at least 1. */
function overflowsOf(four: v128, fieldBits: v128, one: v128, allSet: v128): v128 {
  return v128.and(i32x4.max_u(v128.and(four, fieldBits), one), i32x4.eq(i32x4.shr_s(four, 25), allSet));
}

/** How many overflows some records count. */
export function sumHydraHarpOverflows(): void {
  const call = argumentsOf<SumHydraHarpOverflows>();
  const words = integer<usize>(call.words);
  const count = integer<usize>(call.count);
  // The fence reads as plain tags.
  raiseFence(words + 4 * count);
  const fieldBits = fourTimes(<i32>call.countBits);
  const one = fourTimes(1);
  const allSet = fourTimes(-1);
  let total = i64x2.splat(0);
  for (let at = words; at < words + 4 * count; at += 64) {
    const a = inline.always(overflowsOf(v128.load(at), fieldBits, one, allSet));
    const b = inline.always(overflowsOf(v128.load(at, 16), fieldBits, one, allSet));
    const c = inline.always(overflowsOf(v128.load(at, 32), fieldBits, one, allSet));
    const d = inline.always(overflowsOf(v128.load(at, 48), fieldBits, one, allSet));
    const overflows = i32x4.add(i32x4.add(a, b), i32x4.add(c, d));
    total = i64x2.add(total, i64x2.add(i64x2.extend_low_i32x4_u(overflows), i64x2.extend_high_i32x4_u(overflows)));
  }
  removeFence(words + 4 * count);
  resultsOf<SumHydraHarpOverflowsResults>().overflows = <f64>(
    (i64x2.extract_lane(total, 0) + i64x2.extract_lane(total, 1))
  );
}

/** How far from an epoch a batch may reach. At the ends of the 64-bit range a difference could wrap around. */
function reachFrom(epoch: i64): i64 {
  return pinned<i64>(epoch > i64.MAX_VALUE - BATCH_SPAN || epoch < i64.MIN_VALUE + BATCH_SPAN ? 0 : BATCH_SPAN);
}

function isFar(difference: i64, reach: i64): bool {
  return <u64>(difference + reach) > <u64>(2 * reach);
}

/** Swabian tags relative to the first, until a record is no plain tag or is too far off. */
export function decodeSwabian(): void {
  const call = argumentsOf<DecodeSwabian>();
  const records = integer<usize>(call.records);
  const count = integer<usize>(call.count);
  const times = integer<usize>(call.times);
  const channels = integer<usize>(call.channels);
  const epoch = load<i64>(records, 8);
  const reach = reachFrom(epoch);
  let latest = epoch;
  let disorder: i64 = 0;
  let i: usize = 0;
  for (; i < count; i++) {
    const record = records + 16 * i;
    const channel = load<i32>(record, 4);
    const time = load<i64>(record, 8);
    if ((<i32>load<u8>(record) | ((channel + 0x8000) >>> 16)) !== 0 || isFar(time - epoch, reach)) break;
    store<f64>(times + 8 * i, <f64>(time - epoch));
    store<i16>(channels + 2 * i, channel);
    if (time < latest) disorder = max(disorder, latest - time);
    else latest = time;
  }
  const results = resultsOf<DecodeSwabianResults>();
  results.tags = <f64>i;
  results.disorder = <f64>disorder;
}

/** 64-bit times relative to the first, until one is too far off. */
export function narrowTimes(): void {
  const call = argumentsOf<NarrowTimes>();
  const values = integer<usize>(call.values);
  const stride = integer<usize>(call.stride);
  const count = integer<usize>(call.count);
  const times = integer<usize>(call.times);
  const epoch = load<i64>(values);
  const reach = reachFrom(epoch);
  let i: usize = 0;
  for (; i < count; i++) {
    const time = load<i64>(values + stride * i);
    if (isFar(time - epoch, reach)) break;
    store<f64>(times + 8 * i, <f64>(time - epoch));
  }
  resultsOf<Taken>().taken = <f64>i;
}

/** Integers of `size` bytes as 16-bit channels, until one does not fit. */
export function narrowChannels(): void {
  const call = argumentsOf<NarrowChannels>();
  const values = integer<usize>(call.values);
  const stride = integer<usize>(call.stride);
  const count = integer<usize>(call.count);
  const size = integer<i32>(call.size);
  const signed = call.signed !== 0;
  const channels = integer<usize>(call.channels);
  let i: usize = 0;
  // Packed 32-bit values go four at a time, while all are small and not negative.
  for (; size === 4 && stride === 4 && i + 4 <= count; i += 4) {
    const four = v128.load(values + 4 * i);
    if (v128.any_true(i32x4.shr_u(four, 15))) break;
    store<i64>(channels + 2 * i, i64x2.extract_lane(i16x8.narrow_i32x4_s(four, four), 0));
  }
  const unused = <i64>(64 - 8 * size);
  for (; i < count; i++) {
    const bits = load<i64>(values + stride * i) << unused;
    const channel = signed ? bits >> unused : bits >>> unused;
    if (channel !== <i64>(<i16>channel)) break;
    store<i16>(channels + 2 * i, <i32>channel);
  }
  resultsOf<Taken>().taken = <f64>i;
}

/** Two doubles as their running sum. */
function runningSum(pair: v128, zero: v128): v128 {
  return f64x2.add(pair, f64x2.shuffle(zero, pair, 0, 2));
}

/** Times as the running sum of signed 32-bit steps, four at a time. */
export function sumSteps(): void {
  const call = argumentsOf<SumSteps>();
  const steps = integer<usize>(call.steps);
  const count = integer<usize>(call.count);
  const times = integer<usize>(call.times);
  const zero = twice(0);
  let reached = zero;
  let least = zero;
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    const four = v128.load(steps + 4 * i);
    least = i32x4.min_s(least, four);
    const first = inline.always(runningSum(f64x2.convert_low_i32x4_s(four), zero));
    const later = inline.always(runningSum(f64x2.convert_low_i32x4_s(i32x4.shuffle(four, four, 2, 3, 2, 3)), zero));
    const second = f64x2.add(later, f64x2.shuffle(first, first, 1, 1));
    v128.store(times + 8 * i, f64x2.add(reached, first));
    v128.store(times + 8 * i, f64x2.add(reached, second), 16);
    reached = f64x2.add(reached, f64x2.shuffle(second, second, 1, 1));
  }
  least = i32x4.min_s(least, i32x4.shuffle(least, least, 2, 3, 2, 3));
  let lowest = min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1));
  for (let time = f64x2.extract_lane(reached, 0); i < count; i++) {
    const step = load<i32>(steps + 4 * i);
    lowest = min(lowest, step);
    time += <f64>step;
    store<f64>(times + 8 * i, time);
  }
  resultsOf<SumStepsResults>().longestFall = 0 - <f64>lowest;
}
