import { withRoom } from '../../core/numeric/arrays.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { BATCH_SIZE } from '../tags/batch.js';
import type { Run } from '../tags/run.js';

/** A function that leaves out of a run the tags that cannot share a frame of this length. In most data that is most. */
export function crowdFilter(frameLength: number): (run: Run) => Run {
  let buffer: Float64Array = new Float64Array(0);
  return ({ epoch, keys, until }) => {
    const { run, put, get } = kernels();
    buffer = withRoom(buffer, keys.length);
    let length = 0;
    for (let from = 0; from < keys.length; from += 2 * BATCH_SIZE) {
      const part = keys.subarray(from, from + 2 * BATCH_SIZE);
      put(AREA.first, part);
      const { taken } = run.keepCrowded({ keys: AREA.first, count: part.length, reach: frameLength });
      get(AREA.first, buffer.subarray(length, length + taken));
      length += taken;
    }
    return { epoch, keys: buffer.subarray(0, length), until };
  };
}
