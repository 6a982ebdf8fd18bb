import { withRoom } from '../numeric/arrays.js';
import type { Run } from '../tags/run.js';

/** Keeps each key that lies within `reach` of a neighbour, and the two at the ends. It has no branch to mispredict. */
function keepCrowded(keys: Float64Array, reach: number, out: Float64Array): number {
  let length = 0;
  let nearPrevious = 1;
  let key = keys[0];
  for (let i = 1; i < keys.length; i++) {
    const next = keys[i];
    const nearNext = +(next - key < reach);
    out[length] = key;
    length += nearPrevious | nearNext;
    nearPrevious = nearNext;
    key = next;
  }
  out[length] = key;
  return length + 1;
}

/** A function that leaves out of a run the tags that cannot share a frame of this length. In most data that is most. */
export function crowdFilter(frameLength: number): (run: Run) => Run {
  let buffer: Float64Array = new Float64Array(0);
  return (run) => {
    if (run.keys.length === 0) return run;
    buffer = withRoom(buffer, run.keys.length);
    return { ...run, keys: buffer.subarray(0, keepCrowded(run.keys, frameLength, buffer)) };
  };
}
