import { UnpackKeys } from '../src/stream/kernels/records/order';
import { Taken } from '../src/stream/kernels/records/taken';
import { argumentsOf, integer, resultsOf } from './call';
import { whole } from './whole';

/** Splits keys into whole times, in place, and the channels that `names` gives for their labels. */
export function unpackKeys(): void {
  const call = argumentsOf<UnpackKeys>();
  const keys = integer<usize>(call.keys);
  const count = integer<usize>(call.count);
  const slots = call.slots;
  const names = integer<usize>(call.names);
  const channels = integer<usize>(call.channels);
  for (let i: usize = 0; i < count; i++) {
    const key = load<f64>(keys + 8 * i);
    const time = floor(key);
    store<f64>(keys + 8 * i, time);
    store<i16>(channels + 2 * i, load<i16>(names + 2 * <usize>whole((key - time) * slots)));
  }
  resultsOf<Taken>().taken = <f64>count;
}
