// Keys are a whole time plus label/slots. Pairs are listed as two addresses, so that no branch depends on the tags.
import { ListLags, ListLagsResults } from '../src/stream/kernels/records/lags';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { listNear, NEAR } from './near';
import { TILE } from './tile';
import { whole } from './whole';

/** Lists each later key with the latest earlier one that is far enough before it, if that is near enough too. */
function nearest(call: ListLags, list: usize): usize {
  const end = integer<usize>(call.later + 8 * call.laterCount);
  const earlierEnd = integer<usize>(call.earlier + 8 * call.earlierCount);
  const near = call.near;
  const far = call.far;
  let ripe = integer<usize>(near > 0 ? call.earlier : call.earlier + 8 * call.before);
  let next = list;
  for (let at = integer<usize>(call.later); at < end; at += 8) {
    const time = floor(load<f64>(at));
    if (near > 0) while (ripe < earlierEnd && time - floor(load<f64>(ripe)) >= near) ripe += 8;
    const partner = min(ripe, earlierEnd) - 8;
    store<usize>(next, at);
    store<usize>(next, partner, 4);
    next += 8 * <usize>(load<f64>(partner) >= time - far);
    if (near === 0) ripe += 8;
  }
  return next;
}

/** `nearest` where each key's first partner is the one before it. */
function neighbours(call: ListLags, list: usize): usize {
  const end = integer<usize>(call.earlier + 8 * call.earlierCount);
  let next = list;
  raiseFence(end);
  for (let tile = integer<usize>(call.earlier + 8 * call.before); tile < end; tile += TILE) {
    const listEnd = listNear(tile, min(end, tile + TILE), call.far + 1);
    for (let entry = NEAR; entry < listEnd; entry += 4, next += 8) {
      store<usize>(next, load<usize>(entry));
      store<usize>(next, load<usize>(entry) - 8, 4);
    }
  }
  removeFence(end);
  return next;
}

/** Moves each pair's earlier key back by one, and keeps those that are still near enough. */
function further(list: usize, end: usize, far: f64): usize {
  let next = list;
  for (let at = list; at < end; at += 8) {
    const later = load<usize>(at);
    const partner = load<usize>(at, 4) - 8;
    store<usize>(next, later);
    store<usize>(next, partner, 4);
    next += 8 * <usize>(load<f64>(partner) >= floor(load<f64>(later)) - far);
  }
  return next;
}

/** Adds to `out` the bin of each pair that has one by this table. */
function binsOf(call: ListLags, list: usize, end: usize, table: usize, out: usize): usize {
  const slots = call.slots;
  const unit = call.unit;
  const from = call.from;
  const bin = call.bin;
  const length = call.length;
  for (let at = list; at < end; at += 8) {
    const later = load<f64>(load<usize>(at));
    const earlier = load<f64>(load<usize>(at, 4));
    const kind = whole(((earlier - floor(earlier)) * slots + (later - floor(later))) * slots);
    const entry = table + 16 * <usize>kind;
    const sign = load<f64>(entry);
    const index = floor((sign * unit * (floor(later) - floor(earlier)) - from) / bin);
    store<i32>(out, whole(load<f64>(entry, 8) + index));
    out += 4 * <usize>(<i32>(sign !== 0) & <i32>(index >= 0) & <i32>(index < length));
  }
  return out;
}

/** Gives the bins of each later key's next pair, going back in time. Call it until no pairs are left. */
export function listLags(): void {
  const call = argumentsOf<ListLags>();
  const list = integer<usize>(call.list);
  let end: usize;
  if (call.pairs > 0) end = further(list, list + 8 * <usize>call.pairs, call.far);
  else if (call.near === 0 && call.before + call.laterCount === call.earlierCount) end = neighbours(call, list);
  else end = nearest(call, list);
  const first = integer<usize>(call.out);
  let out = first;
  for (let table: f64 = 0; table < call.tableCount; table++)
    out = binsOf(call, list, end, <usize>(call.tables + 16 * table * call.slots * call.slots), out);
  const results = resultsOf<ListLagsResults>();
  results.pairs = <f64>((end - list) / 8);
  results.bins = <f64>((out - first) / 4);
}
