// A key is a time plus label/8, where labels 1 to 3 are Alice's outcomes and 4 to 6 are Bob's. So no key lies within
// 1/8 of an edge, and below 2⁴⁸ multiplying by a reciprocal rounds down to the same whole number as dividing would.
import { CountFrames, CountFramesResults, KeepCrowded } from '../src/kernels/records/frames';
import { Taken } from '../src/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';
import { whole } from './whole';

// The grid and the tallies of the running call.
let dimension: i32 = 0;
let lanes: i32 = 0;
let period: f64 = 0;
let binSize: f64 = 0;
let perPeriod: f64 = 0;
let perBin: f64 = 0;
let perWidth: f64 = 0;
let kept: usize = 0;
let multiClick = 0;
let inMultiClick = 0;

/** A key as lane·2¹⁴ + bin·8 + label, given the start of its period. */
function clickOf(key: f64, start: f64): i32 {
  const place = key - start;
  const bin = floor(place * perBin);
  const rest = place - bin * binSize;
  return (whole(rest * perWidth) << 14) | (whole(bin) << 3) | whole((rest - floor(rest)) * 8);
}

/** Lists a frame that is kept if `isKept` is 1: its cell in the 3d × 3d table, times 32, plus its kind. */
function list(out: usize, alice: i32, bob: i32, isKept: i32): void {
  const aliceBin = (alice >> 3) & 0x7ff;
  const bobBin = (bob >> 3) & 0x7ff;
  const aliceOutcome = (alice & 7) - 1;
  const bobOutcome = (bob & 7) - 4;
  // TSUP clicks in bin 0 do not interfere, so they count as being in different bins.
  const comparable = <i32>(aliceBin === bobBin) & (<i32>(aliceBin > 0) | <i32>(aliceOutcome === 0));
  const cell = (3 * aliceBin + aliceOutcome) * 3 * dimension + 3 * bobBin + bobOutcome;
  store<i32>(out + 4 * kept, (cell << 5) + 9 * comparable + 3 * aliceOutcome + bobOutcome);
  kept += <usize>isKept;
}

/** A period with exactly two keys in its bins. It takes no branch. */
function countPair(at: usize, out: usize): void {
  const start = floor(load<f64>(at) * perPeriod) * period;
  const first = clickOf(load<f64>(at), start);
  const second = clickOf(load<f64>(at, 8), start);
  const together = <i32>(first >> 14 === second >> 14) & <i32>(first >> 14 < lanes);
  const opposed = ((first ^ second) >> 2) & 1;
  const swap = (first ^ second) & -((first >> 2) & 1);
  list(out, first ^ swap, second ^ swap, together & opposed);
  multiClick += together & (opposed ^ 1);
  inMultiClick += 2 * (together & (opposed ^ 1));
}

/** A period with any number of keys. `tallies` has four zeroed integers per lane: each party's count and last click. */
function countCrowd(at: usize, tallies: usize, out: usize): void {
  const start = floor(load<f64>(at) * perPeriod) * period;
  const limit = start + <f64>dimension * binSize;
  let end = at;
  for (; load<f64>(end) < limit; end += 8) {
    const click = clickOf(load<f64>(end), start);
    const side = tallies + 16 * <usize>(click >> 14) + 2 * <usize>(click & 4);
    store<i32>(side, load<i32>(side) + 1);
    store<i32>(side, click, 4);
    store<i32>(end, click >> 14);
  }
  for (let key = at; key < end; key += 8) {
    const lane = load<i32>(key);
    const tally = tallies + 16 * <usize>lane;
    const alice = load<i32>(tally);
    const bob = load<i32>(tally, 8);
    const isKept = <i32>(alice === 1) & <i32>(bob === 1) & <i32>(lane < lanes);
    const isMulti = <i32>(alice > 1 || bob > 1) & <i32>(lane < lanes);
    list(out, load<i32>(tally, 4), load<i32>(tally, 12), isKept);
    multiClick += isMulti;
    inMultiClick += isMulti * (alice + bob);
    store<i32>(tally, 0);
    store<i32>(tally, 0, 8);
  }
}

/**
 * Adds `phase` to the keys, and sets bit i of `marks` if key i + 1 is in a bin of the same period as key i. Guard keys
 * come last in their period, so they never stand between two such keys. Returns how many keys are in a bin.
 */
function markNeighbours(keys: usize, words: usize, phase: f64, marks: usize): i32 {
  const shift = f64x2.splat(phase);
  const periods = f64x2.splat(period);
  const reciprocal = f64x2.splat(perPeriod);
  const length = f64x2.splat(<f64>dimension * binSize);
  let inBins = i64x2.splat(0);
  for (let word: usize = 0, at = keys; word < words; word++) {
    let bits: u64 = 0;
    for (let bit: u64 = 0; bit < 64; bit += 2, at += 16) {
      const two = f64x2.add(v128.load(at), shift);
      const next = f64x2.add(v128.load(at, 8), shift);
      const end = f64x2.add(f64x2.mul(f64x2.floor(f64x2.mul(two, reciprocal)), periods), length);
      v128.store(at, two);
      inBins = i64x2.sub(inBins, f64x2.lt(two, end));
      bits |= (<u64>i64x2.bitmask(f64x2.lt(next, end))) << bit;
    }
    store<u64>(marks + 8 * word, bits);
  }
  store<u64>(marks + 8 * words, 0);
  return <i32>(i64x2.extract_lane(inBins, 0) + i64x2.extract_lane(inBins, 1));
}

/** The keys in a bin's leftover, past its last lane. */
function countLeftover(keys: usize, count: usize): i32 {
  let leftover = 0;
  for (let at = keys; at < keys + 8 * count; at += 8) {
    const place = load<f64>(at) - floor(load<f64>(at) * perPeriod) * period;
    const bin = floor(place * perBin);
    leftover += <i32>(bin < <f64>dimension) & <i32>((place - bin * binSize) * perWidth >= <f64>lanes);
  }
  return leftover;
}

/** Frames the sorted keys of whole periods, and lists the frames that are kept. */
export function countFrames(): void {
  const call = argumentsOf<CountFrames>();
  const keys = integer<usize>(call.keys);
  const count = integer<usize>(call.count);
  const phase = call.phase;
  const binWidth = call.binWidth;
  const marks = integer<usize>(call.marks);
  const tallies = integer<usize>(call.tallies);
  const out = integer<usize>(call.out);
  dimension = integer<i32>(call.dimension);
  lanes = integer<i32>(call.lanes);
  period = call.period;
  binSize = call.binSize;
  perPeriod = 1 / period;
  perBin = 1 / binSize;
  perWidth = 1 / binWidth;
  kept = 0;
  multiClick = 0;
  inMultiClick = 0;
  const words = (count + 63) / 64;
  for (let i = count; i <= 64 * words + 1; i++) store<f64>(keys + 8 * i, Infinity);
  let inBins = markNeighbours(keys, words, phase, marks);
  if (<f64>lanes * binWidth < binSize) inBins -= countLeftover(keys, count);

  let before: u64 = 0;
  for (let word: usize = 0; word < words; word++) {
    const same = load<u64>(marks + 8 * word);
    const starts = same & ~((same << 1) | (before >> 63));
    const crowds = starts & ((same >> 1) | (load<u64>(marks + 8 * word, 8) << 63));
    const pairs = starts ^ crowds;
    before = same;
    for (let rest = pairs; rest !== 0; rest &= rest - 1) countPair(keys + 8 * (64 * word + <usize>ctz(rest)), out);
    if (binWidth < binSize) {
      for (let rest = crowds; rest !== 0; rest &= rest - 1)
        countCrowd(keys + 8 * (64 * word + <usize>ctz(rest)), tallies, out);
    } else {
      // With one lane, three keys or more are a multi-click frame whatever they are.
      multiClick += <i32>popcnt(crowds);
      inMultiClick += <i32>(popcnt(same) + popcnt(crowds) - popcnt(pairs));
    }
  }
  const results = resultsOf<CountFramesResults>();
  results.kept = <f64>kept;
  results.multiClick = <f64>multiClick;
  results.singleSided = <f64>(inBins - 2 * <i32>kept - inMultiClick);
}

/** Keeps, in place, each key that lies within `reach` of a neighbour, and the two at the ends. */
export function keepCrowded(): void {
  const call = argumentsOf<KeepCrowded>();
  const keys = integer<usize>(call.keys);
  const count = integer<usize>(call.count);
  const reach = call.reach;
  let length: usize = 0;
  let nearPrevious: usize = 1;
  let key = load<f64>(keys);
  for (let i: usize = 1; i < count; i++) {
    const next = load<f64>(keys + 8 * i);
    const nearNext = <usize>(next - key < reach);
    store<f64>(keys + 8 * length, key);
    length += nearPrevious | nearNext;
    nearPrevious = nearNext;
    key = next;
  }
  store<f64>(keys + 8 * length, key);
  resultsOf<Taken>().taken = <f64>(length + 1);
}
