import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import type { TagEncoder } from '../format.js';
import { RECORD_SIZE } from '../vendors/swabian.js';
import type { WholePicoseconds } from './whole-picoseconds.js';

export function swabianEncoder(picoseconds: WholePicoseconds): TagEncoder {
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
