// Keys are a whole time plus label/slots. Pairs are listed as two addresses, so that no branch depends on the tags.
import { ListLags, ListLagsResults } from '../src/kernels/records/lags';
import { argumentsOf, integer, resultsOf, twice } from './call';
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

/** `nearest` where each key's first partner is the one before it. Most are too far, so 64 are tested at a time. */
function neighbours(call: ListLags, list: usize): usize {
  const first = integer<usize>(call.earlier + 8 * call.before);
  const end = integer<usize>(call.earlier + 8 * call.earlierCount);
  const reach = twice(call.far + 1);
  for (let at = end; at < end + 8 * 64; at += 8) store<f64>(at, Infinity);
  let next = list;
  for (let word = first; word < end; word += 8 * 64) {
    let near: u64 = 0;
    for (let bit: u64 = 0, at = word; bit < 64; bit += 2, at += 16)
      near |= (<u64>i64x2.bitmask(f64x2.lt(f64x2.sub(v128.load(at), v128.load(at - 8)), reach))) << bit;
    for (; near !== 0; near &= near - 1, next += 8) {
      const at = word + 8 * <usize>ctz(near);
      store<usize>(next, at);
      store<usize>(next, at - 8, 4);
    }
  }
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
