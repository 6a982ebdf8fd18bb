// Keys are as in grid.ts. A sync tag has the label 0, and so is a whole number.
import { FollowSync, FollowSyncResults } from '../src/stream/kernels/records/frames';
import { argumentsOf, integer, resultsOf } from './call';
import { greater } from './lanes';

/** Lists the keys that lie in the frames after a pulse, moved to those frames' places on a grid without guard bins. */
export function followSync(): void {
  const call = argumentsOf<FollowSync>();
  const keys = integer<usize>(call.keys);
  const end = keys + 8 * integer<usize>(call.count);
  const start = integer<usize>(call.out);
  const period = call.period;
  const length = call.length;
  const framesPerSync = call.framesPerSync;
  const shortestGap = call.shortestGap;
  const phase = call.phase;
  const spacing = call.spacing;
  const pulsePhase = call.pulsePhase;
  let pulse = call.pulse;
  let first = call.first;
  let skipped = 0;
  let out = start;
  let photon = integer<usize>(call.photons);
  const starts = integer<usize>(call.starts);
  // The frame of each listed key is kept beside it, so that the first free one is known without a branch.
  const frames = integer<usize>(call.scratch) + 8 - start;
  store<f64>(frames + out - 8, call.free - 1);
  for (let at = keys; at < end; at += 8) {
    const key = load<f64>(at);
    const isPulse = key === floor(key);
    if (isPulse || spacing > 0) {
      const latest = spacing > 0 ? floor(floor((key + pulsePhase) / spacing) * spacing) - pulsePhase : key;
      if (latest - pulse >= shortestGap) {
        pulse = latest;
        first = greater(load<f64>(frames + out - 8) + 1, floor((pulse + phase) / length));
      } else skipped += <i32>isPulse;
      if (isPulse) continue;
    }
    const frame = floor((key - pulse) / period);
    const place = key - pulse - frame * period;
    store<f64>(frames + out, first + frame);
    store<f64>(out, (first + frame) * length + place);
    store<f64>(photon, key);
    // A click outside the frames holds no secret, and stands at the end of a period of its own.
    store<f64>(photon + starts, frame < framesPerSync ? key - place : floor(key) - period);
    photon += 8;
    out += 8 * (<usize>(frame < framesPerSync) & <usize>(place < length));
  }
  const results = resultsOf<FollowSyncResults>();
  results.keys = <f64>((out - start) / 8);
  results.photons = <f64>((photon - <usize>call.photons) / 8);
  results.skipped = <f64>skipped;
  results.pulse = pulse;
  results.first = first;
  results.free = load<f64>(frames + out - 8) + 1;
}
