import { KeepCrowded } from '../src/stream/kernels/records/frames';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';
import { raiseFence, removeFence } from './fence';
import { listNear, NEAR } from './near';
import { TILE } from './tile';

/** Copies each key that lies with `company` others within `reach`, and as many at each end. */
export function keepCrowded(): void {
  const call = argumentsOf<KeepCrowded>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  const company = integer<usize>(call.company);
  let out = integer<usize>(call.out);
  let next = keys;
  for (; next < min(end, keys + 8 * company); next += 8, out += 8) store<f64>(out, load<f64>(next));
  raiseFence(end);
  for (let tile = keys; tile < end; tile += TILE) {
    const listEnd = listNear(tile, min(end, tile + TILE), call.reach, company);
    for (let entry = NEAR; entry < listEnd; entry += 4) {
      const last = load<usize>(entry);
      for (let at = last - 8 * company; at <= last; at += 8) {
        store<f64>(out, load<f64>(at));
        out += 8 * <usize>(at >= next);
      }
      next = max(next, last + 8);
    }
  }
  removeFence(end);
  for (next = max(next, end - 8 * company); next < end; next += 8, out += 8) store<f64>(out, load<f64>(next));
  resultsOf<Taken>().taken = <f64>((out - <usize>call.out) / 8);
}
