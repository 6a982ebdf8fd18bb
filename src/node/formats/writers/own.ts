import { compare, divide, exactTime, PICOSECOND, type Ratio, toSeconds } from '../../../core/exact.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import { viewOf, wordsOf } from '../../io/byte-reader.js';
import type { TagEncoder } from '../format.js';
import type { ReadLog } from '../log.js';
import { BLOCK_HEADER_SIZE, bodySize, HEADER_SIZE, MAGIC } from '../own.js';
import { wholePicoseconds } from './whole-picoseconds.js';

/** 64 bits of this tick last for ten days. */
const FINEST = exactTime('0.1 ps');

/** timebin's own format, in blocks of 64-bit times. They keep their tick, unless it is too fine for that: then they are picoseconds. */
export function ownEncoder(tick: Ratio, name: string, log: ReadLog): TagEncoder {
  const isKept = compare(tick, FINEST) >= 0 && compare(exactTime(toSeconds(tick)), tick) === 0;
  const unit = isKept ? tick : PICOSECOND;
  const inUnits = wholePicoseconds(divide(tick, unit), name, log);
  const header = Buffer.alloc(HEADER_SIZE);
  header[header.write(MAGIC, 'latin1')] = log.isSimulated ? 1 : 0;
  header.writeDoubleLE(Number(toSeconds(unit).toPrecision(15)), MAGIC.length + 1);
  const block = new Uint8Array(BLOCK_HEADER_SIZE + bodySize(BATCH_SIZE, 8));
  const words = wordsOf(block);
  let tags = 0;
  return {
    header: () => header,
    encode(batch) {
      const [count, { high, low }] = [batch.times.length, inUnits(batch)];
      const size = BLOCK_HEADER_SIZE + bodySize(count, 8);
      block.fill(0, size - 8, size);
      words.set([count, 8]);
      for (let i = 0, at = BLOCK_HEADER_SIZE / 4; i < count; i++) {
        words[at++] = low[i];
        words[at++] = high[i];
      }
      new Int16Array(block.buffer, BLOCK_HEADER_SIZE + 8 * count).set(batch.channels);
      tags += count;
      return block.subarray(0, size);
    },
    footer() {
      const mark = new Uint8Array(BLOCK_HEADER_SIZE);
      viewOf(mark).setBigInt64(8, BigInt(tags), true);
      return mark;
    },
  };
}
