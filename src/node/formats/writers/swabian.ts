import type { Ratio } from '../../../core/exact.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import type { TagEncoder } from '../format.js';
import type { ReadLog } from '../log.js';
import { RECORD_SIZE } from '../vendors/swabian.js';
import { wholePicoseconds } from './whole-picoseconds.js';

export function swabianEncoder(tick: Ratio, name: string, log: ReadLog): TagEncoder {
  const picoseconds = wholePicoseconds(tick, name, log);
  const words = new Int32Array(4 * BATCH_SIZE);
  return {
    header: () => new Uint8Array(0),
    encode(batch) {
      const { high, low } = picoseconds(batch);
      for (let i = 0; i < batch.times.length; i++) {
        words[4 * i + 1] = batch.channels[i];
        words[4 * i + 2] = low[i];
        words[4 * i + 3] = high[i];
      }
      return new Uint8Array(words.buffer, 0, RECORD_SIZE * batch.times.length);
    },
  };
}
