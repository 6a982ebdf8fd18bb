import { dataError } from '../../../core/errors.js';
import type { Ratio } from '../../../core/exact.js';
import { BATCH_SIZE, type TagBatch } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import { type ReadLog, warn } from '../log.js';

/** A batch's times as the two halves of 64-bit picoseconds. */
type WholePicoseconds = (batch: TagBatch) => Pick<WideTags, 'high' | 'low'>;

/** For formats that hold int64 picoseconds. Rounding down keeps every tag in its bin if the edges are whole. */
export function wholePicoseconds(tick: Ratio, name: string, log: ReadLog): WholePicoseconds {
  const wide = new WideTags(2 ** 32);
  const remainders = new Float64Array(BATCH_SIZE);
  return (batch) => {
    wide.widen(batch, tick, remainders);
    let rounded = false;
    for (let i = 0; i < batch.times.length; i++) {
      if (wide.high[i] >= 2 ** 31 || wide.high[i] < -(2 ** 31)) {
        throw dataError(name, 'a time does not fit into 64-bit picoseconds', 'Write .csv instead');
      }
      if (remainders[i] > 0) rounded = true;
    }
    if (rounded)
      warn(
        log,
        'rounded',
        `${name}: times were rounded down to whole picoseconds. Write .csv or .ptu to keep the fractions.`,
      );
    return wide;
  };
}
