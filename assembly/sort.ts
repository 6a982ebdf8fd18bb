import { SortKeys, SortKeysResults } from '../src/kernels/records/order';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { stepsBack } from './lanes';
import { TILE } from './tile';

/** Insertion is quickest for nearly sorted keys. Past this many moves per key, the caller sorts them all at once. */
const MOVES_PER_KEY = 24;

/**
 * Three rounds of exchanges between neighbours, which mend nearly all the disorder that delays make, and take no
 * branch. Each round lags one key behind the one before, so the last two keys of a step wait for the next.
 */
function exchangeNeighbours(from: usize, end: usize): void {
  let waitingFirst = v128.load64_splat(from, 8);
  let waitingSecond = v128.load64_splat(from);
  let at = from + 16;
  for (; at < end + 16; at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const even = f64x2.shuffle(a, b, 0, 2);
    const odd = f64x2.shuffle(a, b, 1, 3);
    const low = f64x2.pmin(even, odd);
    const high = f64x2.pmax(even, odd);
    const before = f64x2.shuffle(waitingFirst, high, 1, 2);
    const lower = f64x2.pmin(before, low);
    const higher = f64x2.pmax(before, low);
    const earlier = f64x2.shuffle(waitingSecond, higher, 1, 2);
    const lowest = f64x2.pmin(earlier, lower);
    const highest = f64x2.pmax(earlier, lower);
    v128.store(at - 16, f64x2.shuffle(lowest, highest, 0, 2));
    v128.store(at, f64x2.shuffle(lowest, highest, 1, 3));
    waitingFirst = high;
    waitingSecond = higher;
  }
  v128.store(at - 16, f64x2.shuffle(waitingSecond, waitingFirst, 1, 3));
}

/** Inserts each key from `from` on among those before it. Returns what is left of `moves`: below 0 if it gave up. */
function insertKeys(keys: usize, from: usize, end: usize, moves: i32): i32 {
  for (let eight = from; eight < end; eight += 64) {
    if (!inline.always(stepsBack(eight - 8))) continue;
    if (moves < 0) break;
    for (let at = eight; at < eight + 64; at += 8) {
      const key = load<f64>(at);
      let place = at;
      for (; place > keys && load<f64>(place - 8) > key; place -= 8, moves--) store<f64>(place, load<f64>(place - 8));
      store<f64>(place, key);
    }
  }
  return moves;
}

/** Sorts keys that are nearly in order, of which the first are sorted already. */
export function sortKeys(): void {
  const call = argumentsOf<SortKeys>();
  const keys = integer<usize>(call.keys);
  const from = keys + 8 * integer<usize>(call.sorted);
  const end = keys + 8 * integer<usize>(call.count);
  let moves = (MOVES_PER_KEY * <i32>(end - from)) / 8;
  for (let tile = from; moves >= 0 && tile < end; tile += TILE) {
    const tileEnd = min(end, tile + TILE);
    raiseFence(tileEnd);
    exchangeNeighbours(tile, tileEnd);
    moves = insertKeys(keys, max(tile, keys + 8), tileEnd, moves);
    removeFence(tileEnd);
  }
  resultsOf<SortKeysResults>().gaveUp = <f64>(moves < 0);
}
