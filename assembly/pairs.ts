// Keys are as in grid.ts: a time plus label/8, with 0 for a sync tag, 1 to 3 for Alice and 4 to 6 for Bob.
import { CountPairs } from '../src/stream/kernels/records/frames';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, integer, resultsOf, twice } from './call';
import { raiseFence, removeFence } from './fence';
import { listNear, NEAR } from './near';
import { TILE } from './tile';
import { WHOLE_BITS } from './whole';

/** The bars to raise. They are listed first, so that no pair waits for the address of the one before. */
const CELLS = memory.data(<i32>TILE / 2 + 8, 16);

/** The keys that lie `back` bytes before two addresses. */
function twoKeys(first: usize, second: usize, back: usize): v128 {
  return v128.load64_lane(second - back, v128.load64_zero(first - back), 1);
}

function addCells(bars: usize, end: usize): void {
  for (let entry = CELLS; entry < end; entry += 4) {
    const bar = bars + 8 * load<usize>(entry);
    store<f64>(bar, load<f64>(bar) + 1);
  }
}

/**
 * Adds the pair of each key of `NEAR` with the key `back` bytes before it, two at a time. The keys that also reach the
 * one before that stay in the list, whose new end is returned.
 */
function addPairs(call: CountPairs, reach: f64, end: usize, back: usize): usize {
  const crowd: usize = 8 * integer<usize>(call.crowd);
  const reaches = twice(reach);
  const length = 2 * call.side + 1;
  const perBar = twice(call.perBar);
  const middle = twice(call.side + 0.5);
  const lengths = twice(length);
  const eightLengths = twice(8 * length);
  const zero = twice(0);
  const half = twice(0.5);
  const firstCell = twice(WHOLE_BITS - 7 * length);
  // An odd list is filled up with the fence, which is near nothing.
  store<usize>(end, integer<usize>(call.keys + 8 * call.count));
  let kept = NEAR;
  let cells = CELLS;
  for (let entry = NEAR; entry < end; entry += 8) {
    const first = load<usize>(entry);
    const second = load<usize>(entry, 4);
    const later = twoKeys(first, second, 0);
    const earlier = twoKeys(first, second, back);
    const isClear = f64x2.ge(f64x2.sub(later, twoKeys(first, second, crowd)), reaches);
    const reachesOn = f64x2.lt(f64x2.sub(later, twoKeys(first, second, back + 8)), reaches);
    const stays = <usize>i64x2.bitmask(v128.and(isClear, reachesOn));
    store<usize>(kept, first);
    kept += 4 * (stays & 1);
    store<usize>(kept, second);
    kept += 2 * (stays & 2);
    const label = f64x2.sub(later, f64x2.floor(later));
    const other = f64x2.sub(earlier, f64x2.floor(earlier));
    const alice = f64x2.pmin(label, other);
    const bob = f64x2.pmax(label, other);
    const toBars = v128.xor(perBar, i64x2.shl(f64x2.lt(label, half), 63));
    const bar = f64x2.floor(f64x2.add(f64x2.mul(f64x2.sub(f64x2.floor(later), f64x2.floor(earlier)), toBars), middle));
    const isOpposed = v128.and(v128.and(f64x2.lt(zero, alice), f64x2.lt(alice, half)), f64x2.le(half, bob));
    const isInside = v128.and(f64x2.le(zero, bar), f64x2.lt(bar, lengths));
    const counts = <usize>i64x2.bitmask(v128.and(v128.and(isClear, isOpposed), isInside));
    // In eighths, the histogram is number 3·alice + bob − 7.
    const histogram = f64x2.add(f64x2.add(alice, alice), f64x2.add(alice, bob));
    const cell = f64x2.add(f64x2.add(f64x2.mul(histogram, eightLengths), firstCell), bar);
    v128.store32_lane(cells, cell, 0);
    cells += 4 * (counts & 1);
    v128.store32_lane(cells, cell, 2);
    cells += 2 * (counts & 2);
  }
  addCells(integer<usize>(call.bars), cells);
  return kept;
}

function countTile(call: CountPairs, keys: usize, end: usize): void {
  const reach = (call.side + 0.5) / call.perBar + 2;
  let listEnd = listNear(keys, end, reach);
  for (let back: usize = 8; listEnd > NEAR; back += 8) listEnd = addPairs(call, reach, listEnd, back);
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
