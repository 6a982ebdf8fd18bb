// Keys are as in frames.ts: a time plus label/8, with 0 for a sync tag, 1 to 3 for Alice and 4 to 6 for Bob.
import { CountPairs } from '../src/kernels/records/frames';
import { Taken } from '../src/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';
import { whole } from './whole';

// The histograms of the running call.
let bars: usize = 0;
let length: i32 = 0;
let perBar: f64 = 0;
let middle: f64 = 0;
let reach: f64 = 0;

/** Adds the pairs of the key at `at` with the other party's earlier keys. Pairs that do not count add 0 to bar 0. */
function pairWithEarlier(at: usize): void {
  const key = load<f64>(at);
  const time = floor(key);
  const label = whole((key - time) * 8);
  const toBars = label >= 4 ? perBar : -perBar;
  for (let before = at - 8; key - load<f64>(before) < reach; before -= 8) {
    const earlier = floor(load<f64>(before));
    const other = whole((load<f64>(before) - earlier) * 8);
    const alice = min(label, other);
    const bob = max(label, other);
    const bar = whole((time - earlier) * toBars + middle);
    const counts = <i32>(<u32>(alice - 1) < 3) & <i32>(bob >= 4) & <i32>(<u32>bar < <u32>length);
    const cell = bars + 8 * <usize>(((3 * alice + bob - 7) * length + bar) & -counts);
    store<f64>(cell, load<f64>(cell) + <f64>counts);
  }
}

/** Histograms Bob's time minus Alice's for each pair of outcomes. A pair belongs to its later key. */
export function countPairs(): void {
  const call = argumentsOf<CountPairs>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  const crowd = integer<usize>(8 * call.crowd);
  bars = integer<usize>(call.bars);
  length = 2 * <i32>call.side + 1;
  perBar = call.perBar;
  middle = call.side + 0.5;
  reach = middle / perBar + 2;
  for (let at = end; at < end + 8 * 64; at += 8) store<f64>(at, Infinity);
  const reaches = f64x2.splat(reach);
  for (let word = keys; word < end; word += 8 * 64) {
    let near: u64 = 0;
    for (let bit: u64 = 0, at = word; bit < 64; bit += 2, at += 16)
      near |= (<u64>i64x2.bitmask(f64x2.lt(f64x2.sub(v128.load(at), v128.load(at - 8)), reaches))) << bit;
    for (; near !== 0; near &= near - 1) {
      const at = word + 8 * <usize>ctz(near);
      if (load<f64>(at) - load<f64>(at - crowd) >= reach) pairWithEarlier(at);
    }
  }
  resultsOf<Taken>().taken = call.count;
}
