import { KeepCrowded } from '../src/stream/kernels/records/frames';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';

/** Keeps, in place, each key that lies within `reach` of a neighbour, and the two at the ends. */
export function keepCrowded(): void {
  const call = argumentsOf<KeepCrowded>();
  const keys = integer<usize>(call.keys);
  const count = integer<usize>(call.count);
  const reach = call.reach;
  let length: usize = 0;
  let nearPrevious: usize = 1;
  let key = load<f64>(keys);
  for (let i: usize = 1; i < count; i++) {
    const next = load<f64>(keys + 8 * i);
    const nearNext = <usize>(next - key < reach);
    store<f64>(keys + 8 * length, key);
    length += nearPrevious | nearNext;
    nearPrevious = nearNext;
    key = next;
  }
  store<f64>(keys + 8 * length, key);
  resultsOf<Taken>().taken = <f64>(length + 1);
}
