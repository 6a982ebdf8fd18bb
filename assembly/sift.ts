// Finds the kept frames that are no rounds of a key, and the frames with cross clicks. Each takes three keys close
// together, so most keys are passed over. Keys and clicks are as in grid.ts.
import { SIFTED, SiftFrames, SiftFramesResults } from '../src/stream/kernels/records/sift';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { greater } from './lanes';
import { listNear, NEAR } from './near';
import { TILE } from './tile';

// What a party showed, as bits. The lowest three are its detectors with a click in the key basis, and the next three
// those with one in the test basis. Each of these two flags has a bit above it, for "more than once".
const IN_A_BIN = 64;
const CLICKED = 256;

// The period at hand, and the ends of the lists.
let start: f64 = 0;
let isBlind = false;
let aliceReady: f64 = 0;
let bobReady: f64 = 0;
let clicks: usize = 0;
let clicksEnd: usize = 0;
let out: usize = 0;

const binOf = (click: i32): i32 => (click >> 3) & 2047;
const outcomeOf = (click: i32): i32 => (click & 3) - <i32>!(click & 4);
const isTest = (call: SiftFrames, click: i32): bool => (call.hasSlots ? binOf(click) === 1 : outcomeOf(click) > 0);
const isSingle = (shown: i32): bool => (shown & (2 * CLICKED + IN_A_BIN)) === IN_A_BIN;
/** Two clicks of one detector are left out, since a dead time would hide them. */
const isCross = (shown: i32): bool => (shown & 7) > 0 && (shown & 56) > 0 && popcnt((shown | (shown >> 3)) & 7) > 1;

function withClick(call: SiftFrames, shown: i32, click: i32): i32 {
  const flags = CLICKED | (binOf(click) < <i32>call.dimension ? IN_A_BIN : 0);
  return shown | flags | ((shown & flags) << 1) | (1 << (outcomeOf(click) + 3 * <i32>isTest(call, click)));
}

function list(lane: i32, index: i32): void {
  store<i32>(out, lane);
  store<i32>(out, index, 4);
  out += 8;
}

/** A detector that can go blind is blind to all lanes, so its party answers for the whole period. */
function siftLane(call: SiftFrames, lane: i32, tally: usize, allAlice: i32, allBob: i32): void {
  const inAlice = load<i32>(tally);
  const inBob = load<i32>(tally, 8);
  const alice = call.aliceDead > 0 ? allAlice : inAlice;
  const bob = call.bobDead > 0 ? allBob : inBob;
  const first = load<i32>(tally, 4);
  const second = load<i32>(tally, 12);
  const isKept = ((inAlice | inBob) & (2 * IN_A_BIN)) === 0 && (inAlice & inBob & IN_A_BIN) > 0;
  if (isKept && (isBlind || !isSingle(alice) || !isSingle(bob))) {
    const row = 3 * binOf(first) + outcomeOf(first);
    list(lane, SIFTED + 3 * (row * <i32>call.dimension + binOf(second)) + outcomeOf(second));
    const isForDeadTime = isBlind || (isSingle(inAlice) && isSingle(inBob));
    if (isForDeadTime && !isTest(call, first) && !isTest(call, second)) list(lane, SIFTED - 1);
  }
  if (isBlind) return;
  if (isCross(alice) && isSingle(bob) && isSingle(inBob)) list(lane, <i32>isTest(call, second));
  if (isCross(bob) && isSingle(alice) && isSingle(inAlice)) list(lane, 2 + <i32>isTest(call, first));
}

/** `tallies` has four integers for each lane: what each party showed, which is 0 between periods, and its last click. */
function closePeriod(call: SiftFrames): void {
  const end = clicksEnd;
  clicksEnd = clicks;
  if (end - clicks < <usize>(isBlind ? 8 : 12) || start < call.first || start >= call.end) return;
  const tallies = <usize>call.tallies;
  let alice = 0;
  let bob = 0;
  for (let at = clicks; at < end; at += 4) {
    const click = load<i32>(at);
    const side = tallies + 16 * <usize>(click >> 14) + 2 * <usize>(click & 4);
    store<i32>(side, withClick(call, load<i32>(side), click));
    if (binOf(click) < <i32>call.dimension) store<i32>(side, click, 4);
    if (click & 4) bob = withClick(call, bob, click);
    else alice = withClick(call, alice, click);
  }
  for (let at = clicks; at < end; at += 4) {
    const lane = load<i32>(at) >> 14;
    const tally = tallies + 16 * <usize>lane;
    if (lane < <i32>call.lanes) siftLane(call, lane, tally, alice, bob);
    store<i32>(tally, 0);
    store<i32>(tally, 0, 8);
  }
}

function take(call: SiftFrames, at: usize): void {
  const key = load<f64>(at);
  const period = call.period;
  const own = call.starts
    ? load<f64>(at + <usize>call.starts)
    : floor((key + call.phase) / period) * period - call.phase;
  if (own !== start) {
    closePeriod(call);
    start = own;
    isBlind = own < greater(aliceReady, bobReady);
  }
  const label = <i32>(8 * (key - floor(key)));
  if (label < 4 && call.aliceDead > 0) aliceReady = greater(aliceReady, own + period + call.aliceDead);
  if (label >= 4 && call.bobDead > 0) bobReady = greater(bobReady, own + period + call.bobDead);

  const bin = floor((key - own) / call.binSize);
  // The long arm takes a photon of the last bin into the first guard bin.
  const isLate = bin === call.dimension && !call.hasSlots && outcomeOf(label) > 0 && key - own < period;
  if ((bin >= call.dimension && !isLate) || clicksEnd - clicks >= 4 * <usize>call.room) return;
  const lane = <i32>((key - own - bin * call.binSize) / call.binWidth);
  store<i32>(clicksEnd, (lane << 14) | ((<i32>bin) << 3) | label);
  clicksEnd += 4;
}

/** Takes keys in order, and lists a lane and an index for each thing to count. A call without keys ends the last period. */
export function siftFrames(): void {
  const call = argumentsOf<SiftFrames>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  start = call.start;
  isBlind = call.isBlind > 0;
  aliceReady = call.aliceReady;
  bobReady = call.bobReady;
  clicks = integer<usize>(call.clicks);
  clicksEnd = clicks + 4 * integer<usize>(call.waiting);
  out = integer<usize>(call.out);
  if (keys === end) closePeriod(call);

  // The two keys at each end may be close to those of another call.
  let next = keys;
  for (; next < min(end, keys + 16); next += 8) take(call, next);
  raiseFence(end);
  for (let tile = keys; tile < end; tile += TILE) {
    const listEnd = listNear(tile, min(end, tile + TILE), call.reach, 2);
    for (let entry = NEAR; entry < listEnd; entry += 4) {
      const last = load<usize>(entry);
      for (next = max(next, last - 16); next <= last; next += 8) take(call, next);
    }
  }
  removeFence(end);
  for (next = max(next, end - 16); next < end; next += 8) take(call, next);

  const results = resultsOf<SiftFramesResults>();
  results.listed = <f64>((out - <usize>call.out) / 8);
  results.start = start;
  results.isBlind = <f64>isBlind;
  results.aliceReady = aliceReady;
  results.bobReady = bobReady;
  results.waiting = <f64>((clicksEnd - clicks) / 4);
}
