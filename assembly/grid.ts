// A key is a time plus label/8, where labels 1 to 3 are Alice's outcomes and 4 to 6 are Bob's. So no key lies within
// 1/8 of an edge, and below 2⁴⁸ multiplying by a reciprocal rounds down to the same whole number as dividing would.
import { CountFrames } from '../src/stream/kernels/records/frames';
import { WHOLE_BITS } from './whole';

// The grid of the running call, in every lane.
export let phase = f64x2.splat(0);
export let period = f64x2.splat(0);
export let perPeriod = f64x2.splat(0);
/** Of a frame without its guard bins. */
export let length = f64x2.splat(0);
let binSize = f64x2.splat(0);
let perBin = f64x2.splat(0);
let perWidth = f64x2.splat(0);
let rowLength = i32x4.splat(0);
// Constants, which V8 loads more quickly than it builds them.
let perLane = f64x2.splat(0);
let eighthBits = f64x2.splat(0);

export function setGrid(call: CountFrames): void {
  phase = f64x2.splat(call.phase);
  period = f64x2.splat(call.period);
  perPeriod = f64x2.splat(1 / call.period);
  length = f64x2.splat(call.dimension * call.binSize);
  binSize = f64x2.splat(call.binSize);
  perBin = f64x2.splat(1 / call.binSize);
  perWidth = f64x2.splat(1 / call.binWidth);
  rowLength = i32x4.splat(3 * <i32>call.dimension);
  perLane = f64x2.splat(2048);
  eighthBits = f64x2.splat(WHOLE_BITS / 8);
}

/** How far two keys lie from the starts of their periods. */
function placesOf(keys: v128): v128 {
  const two = f64x2.add(keys, phase);
  return f64x2.sub(two, f64x2.mul(f64x2.floor(f64x2.mul(two, perPeriod)), period));
}

/** Where the period of the key at an address starts. */
export function periodStartAt(at: usize): f64 {
  return load<f64>(at) - f64x2.extract_lane(placesOf(v128.load64_splat(at)), 0);
}

/** The two keys at an address as clicks, in lanes 0 and 2. A click is lane·2¹⁴ + bin·8 + label. */
export function clicksAt(at: usize): v128 {
  const place = inline.always(placesOf(v128.load(at)));
  const bin = f64x2.floor(f64x2.mul(place, perBin));
  const rest = f64x2.sub(place, f64x2.mul(bin, binSize));
  const lane = f64x2.floor(f64x2.mul(rest, perWidth));
  const inLane = f64x2.add(bin, f64x2.sub(rest, f64x2.floor(rest)));
  return f64x2.add(f64x2.add(f64x2.mul(lane, perLane), inLane), eighthBits);
}

/** Which of the two keys at an address are in a bin, but past the first `lanes` of its lanes. */
export function areLeftOver(at: usize, lanes: v128): v128 {
  const place = inline.always(placesOf(v128.load(at)));
  const rest = f64x2.sub(place, f64x2.mul(f64x2.floor(f64x2.mul(place, perBin)), binSize));
  return v128.and(f64x2.lt(place, length), f64x2.ge(f64x2.mul(rest, perWidth), lanes));
}

function thrice(four: v128): v128 {
  return i32x4.add(i32x4.add(four, four), four);
}

/** Bits `from` to `to` − 1 of four integers. */
function bitsOf(four: v128, from: i32, to: i32): v128 {
  return i32x4.shr_u(i32x4.shl(four, 32 - to), 32 - to + from);
}

/** Four kept frames as they are listed, from their clicks: the cell in the 3d × 3d table, times 32, plus the kind. */
export function entriesOf(alice: v128, bob: v128): v128 {
  const one = i32x4.splat(1);
  const aliceBin = inline.always(bitsOf(alice, 3, 14));
  const bobBin = inline.always(bitsOf(bob, 3, 14));
  const aliceOutcome = i32x4.sub(inline.always(bitsOf(alice, 0, 2)), one);
  const bobOutcome = inline.always(bitsOf(bob, 0, 2));
  // TSUP clicks in bin 0 do not interfere, so they count as being in different bins.
  const interferes = v128.or(i32x4.ge_s(aliceBin, one), i32x4.lt_s(aliceOutcome, one));
  const comparable = v128.and(v128.and(i32x4.eq(aliceBin, bobBin), interferes), i32x4.splat(9));
  const row = i32x4.add(thrice(aliceBin), aliceOutcome);
  const cell = i32x4.add(i32x4.mul(row, rowLength), i32x4.add(thrice(bobBin), bobOutcome));
  return i32x4.add(i32x4.shl(cell, 5), i32x4.add(comparable, i32x4.add(thrice(aliceOutcome), bobOutcome)));
}
