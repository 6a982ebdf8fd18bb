import { SortKeys, SortKeysResults } from '../src/stream/kernels/records/order';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { listNear, NEAR } from './near';
import { TILE } from './tile';

/** Insertion is quickest for nearly sorted keys. Past this many moves per key, the caller sorts them all at once. */
const MOVES_PER_KEY = 24;
/** With more steps back than this in a tile, it pays to exchange neighbours before inserting. */
const ROUGH: usize = TILE / 8 / 12;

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

/**
 * Inserts each key of the list `NEAR` among those before it, and then any that this leaves out of order. Returns what
 * is left of `moves`: below 0 if it gave up.
 */
function insertKeys(keys: usize, listEnd: usize, moves: i32): i32 {
  for (let entry = NEAR; entry < listEnd; entry += 4) {
    for (let at = load<usize>(entry); load<f64>(at) < load<f64>(at - 8) && moves >= 0; at += 8) {
      const key = load<f64>(at);
      let place = at;
      do {
        store<f64>(place, load<f64>(place - 8));
        place -= 8;
        moves--;
      } while (place > keys && load<f64>(place - 8) > key);
      store<f64>(place, key);
    }
  }
  return moves;
}

/** Sorts keys that are nearly in order, of which the first are sorted already. */
export function sortKeys(): void {
  const call = argumentsOf<SortKeys>();
  const keys = integer<usize>(call.keys);
  const from = keys + 8 * max<usize>(1, integer<usize>(call.sorted));
  const end = keys + 8 * integer<usize>(call.count);
  let moves = MOVES_PER_KEY * <i32>(call.count - call.sorted);
  let isRough = false;
  raiseFence(end);
  for (let tile = from; moves >= 0 && tile < end; tile += TILE) {
    const tileEnd = min(end, tile + TILE);
    if (isRough) exchangeNeighbours(tile, tileEnd);
    const listEnd = listNear(tile, tileEnd, 0);
    if (listEnd - NEAR > 4 * ROUGH) isRough = true;
    moves = insertKeys(keys, listEnd, moves);
  }
  removeFence(end);
  resultsOf<SortKeysResults>().gaveUp = <f64>(moves < 0);
}
