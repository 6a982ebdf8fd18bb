// Keys are as in grid.ts: a time plus label/8, with 0 for a sync tag, 1 to 3 for Alice and 4 to 6 for Bob.
import { CountPairs } from '../src/kernels/records/frames';
import { Taken } from '../src/kernels/records/taken';
import { argumentsOf, integer, resultsOf, twice } from './call';
import { raiseFence, removeFence } from './fence';
import { eightOf } from './lanes';
import { listMarked } from './marks';
import { TILE } from './tile';
import { WHOLE_BITS } from './whole';

/** Sets a bit of `marks` for each key that is within `reach` of the one before it. */
function markNear(keys: usize, words: usize, reach: f64, marks: usize): void {
  const reaches = twice(reach);
  for (let mark = marks, at = keys - 8; mark < marks + 8 * words; mark++, at += 64) {
    const a = f64x2.lt(f64x2.sub(v128.load(at, 8), v128.load(at)), reaches);
    const b = f64x2.lt(f64x2.sub(v128.load(at, 24), v128.load(at, 16)), reaches);
    const c = f64x2.lt(f64x2.sub(v128.load(at, 40), v128.load(at, 32)), reaches);
    const d = f64x2.lt(f64x2.sub(v128.load(at, 56), v128.load(at, 48)), reaches);
    store<u8>(mark, i16x8.bitmask(eightOf(a, b, c, d)));
  }
}

/** The keys that lie `back` bytes before two addresses. */
function twoKeys(first: usize, second: usize, back: usize): v128 {
  return v128.load64_lane(second - back, v128.load64_zero(first - back), 1);
}

function addTo(bar: usize, count: f64): void {
  store<f64>(bar, load<f64>(bar) + count);
}

/**
 * Adds each listed key's pair with the key `back` bytes before it, two at a time. A pair that does not count adds 0.
 * The keys that also reach the one before that stay in the list, whose new end is returned.
 */
function addPairs(call: CountPairs, reach: f64, list: usize, end: usize, back: usize): usize {
  const crowd: usize = 8 * integer<usize>(call.crowd);
  const reaches = twice(reach);
  const bars = integer<usize>(call.bars);
  const length = 2 * call.side + 1;
  const perBar = twice(call.perBar);
  const middle = twice(call.side + 0.5);
  const lastBar = twice(length - 1);
  const eightLengths = twice(8 * length);
  const zero = twice(0);
  const one = twice(1);
  const half = twice(0.5);
  const sevenEighths = twice(0.875);
  const wholeBits = twice(WHOLE_BITS);
  store<usize>(end, load<usize>(list));
  let kept = list;
  for (let entry = list; entry < end; entry += 8) {
    const first = load<usize>(entry);
    const second = load<usize>(entry, 4);
    const later = twoKeys(first, second, 0);
    const earlier = twoKeys(first, second, back);
    const isClear = f64x2.ge(f64x2.sub(later, twoKeys(first, second, crowd)), reaches);
    const reachesOn = f64x2.lt(f64x2.sub(later, twoKeys(first, second, back + 8)), reaches);
    const stays = <usize>i64x2.bitmask(v128.and(isClear, reachesOn));
    const label = f64x2.sub(later, f64x2.floor(later));
    const other = f64x2.sub(earlier, f64x2.floor(earlier));
    const alice = f64x2.pmin(label, other);
    const bob = f64x2.pmax(label, other);
    const toBars = v128.xor(perBar, i64x2.shl(f64x2.lt(label, half), 63));
    const bar = f64x2.floor(f64x2.add(f64x2.mul(f64x2.sub(f64x2.floor(later), f64x2.floor(earlier)), toBars), middle));
    const nearest = f64x2.pmin(f64x2.pmax(bar, zero), lastBar);
    const isOpposed = v128.and(v128.and(f64x2.lt(zero, alice), f64x2.lt(alice, half)), f64x2.le(half, bob));
    const counts = v128.and(v128.and(isClear, isOpposed), f64x2.eq(bar, nearest));
    // In eighths, the histogram is number 3·alice + bob − 7.
    const histogram = f64x2.add(f64x2.add(f64x2.add(alice, alice), alice), f64x2.sub(bob, sevenEighths));
    const cell = f64x2.add(f64x2.add(v128.and(f64x2.mul(histogram, eightLengths), counts), nearest), wholeBits);
    const weight = v128.and(counts, one);
    addTo(bars + 8 * i32x4.extract_lane(cell, 0), f64x2.extract_lane(weight, 0));
    store<usize>(kept, first);
    kept += 4 * (stays & 1);
    if (entry + 4 === end) break;
    addTo(bars + 8 * i32x4.extract_lane(cell, 2), f64x2.extract_lane(weight, 1));
    store<usize>(kept, second);
    kept += 2 * (stays & 2);
  }
  return kept;
}

function countTile(call: CountPairs, keys: usize, end: usize): void {
  const marks = integer<usize>(call.marks);
  const list = integer<usize>(call.list);
  const reach = (call.side + 0.5) / call.perBar + 2;
  const words = (end - keys + 511) / 512;
  markNear(keys, words, reach, marks);
  let listEnd = list;
  for (let word: usize = 0; word < words; word++)
    listEnd = listMarked(load<u64>(marks + 8 * word), keys + 512 * word, listEnd);
  for (let back: usize = 8; listEnd > list; back += 8) listEnd = addPairs(call, reach, list, listEnd, back);
}

/** Histograms Bob's time minus Alice's for each pair of outcomes. A pair belongs to its later key. */
export function countPairs(): void {
  const call = argumentsOf<CountPairs>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  raiseFence(end);
  for (let tile = keys; tile < end; tile += TILE) countTile(call, tile, min(end, tile + TILE));
  removeFence(end);
  resultsOf<Taken>().taken = call.count;
}
