// Finds the periods that need sifting where a sync starts them. Each takes three keys close together, so most keys are
// passed over. Keys are as in grid.ts, and clicks too.
import { SiftSynced, SiftSyncedResults } from '../src/stream/kernels/records/frames';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { greater } from './lanes';
import { listNear, NEAR } from './near';
import { addClick, closePeriod, listEnd, setRules } from './sift';
import { TILE } from './tile';

// The period at hand, with the list of its clicks.
let start: f64 = 0;
let isBlind = false;
let aliceReady: f64 = 0;
let bobReady: f64 = 0;
let clicks: usize = 0;
let clicksEnd: usize = 0;
let clicksLimit: usize = 0;
let starts: usize = 0;

function endPeriod(call: SiftSynced): void {
  const end = clicksEnd;
  clicksEnd = clicks;
  if (end - clicks < <usize>(isBlind ? 8 : 12) || start < call.first || start >= call.end) return;
  for (let at = clicks; at < end; at += 4) inline.always(addClick(load<i32>(at)));
  closePeriod(isBlind);
}

function take(call: SiftSynced, at: usize): void {
  const key = load<f64>(at);
  const own = load<f64>(at + starts);
  if (own !== start) {
    inline.always(endPeriod(call));
    start = own;
    isBlind = own < greater(aliceReady, bobReady);
  }
  const label = <i32>(8 * (key - floor(key)));
  const dead = select<f64>(call.aliceDead, call.bobDead, label < 4);
  const ready = select<f64>(own + call.period + dead, -Infinity, dead > 0);
  aliceReady = greater(aliceReady, select<f64>(ready, -Infinity, label < 4));
  bobReady = greater(bobReady, select<f64>(-Infinity, ready, label < 4));

  const bin = floor((key - own) / call.binSize);
  if (bin > call.dimension || key - own >= call.period || clicksEnd === clicksLimit) return;
  const lane = <i32>((key - own - bin * call.binSize) / call.binWidth);
  store<i32>(clicksEnd, (lane << 14) | ((<i32>bin) << 3) | label);
  clicksEnd += 4;
}

/** Takes keys in order. A call without any ends the last period. */
export function siftSynced(): void {
  const call = argumentsOf<SiftSynced>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  setRules(call);
  start = call.start;
  isBlind = call.isBlind > 0;
  aliceReady = call.aliceReady;
  bobReady = call.bobReady;
  starts = <usize>call.starts;
  clicks = <usize>call.clicks;
  clicksEnd = clicks + 4 * <usize>call.waiting;
  clicksLimit = clicks + 4 * <usize>call.room;
  if (keys === end) endPeriod(call);

  // The two keys at each end may be close to those of another call.
  let next = keys;
  for (; next < min(end, keys + 16); next += 8) take(call, next);
  raiseFence(end);
  for (let tile = keys; tile < end; tile += TILE) {
    const nearEnd = listNear(tile, min(end, tile + TILE), call.reach, 2);
    for (let entry = NEAR; entry < nearEnd; entry += 4) {
      const last = load<usize>(entry);
      for (next = max(next, last - 16); next <= last; next += 8) inline.always(take(call, next));
    }
  }
  removeFence(end);
  for (next = max(next, end - 16); next < end; next += 8) take(call, next);

  const results = resultsOf<SiftSyncedResults>();
  results.listed = <f64>((listEnd - <usize>call.sifted) / 8);
  results.start = start;
  results.isBlind = <f64>isBlind;
  results.aliceReady = aliceReady;
  results.bobReady = bobReady;
  results.waiting = <f64>((clicksEnd - clicks) / 4);
}
