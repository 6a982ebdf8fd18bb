import { dataError } from '../../errors.js';
import { BATCH_SIZE } from '../../tags/batch.js';
import { type Ratio, ratio, toSeconds } from '../../tags/exact.js';
import { WideTags } from '../../tags/wide.js';
import type { TagEncoder } from '../format.js';
import { OVERFLOW, SYNC, T2_RANGE } from '../vendors/picoquant-records.js';
import { ENTRY_SIZE, ENTRY_TYPES, PTU_MAGIC } from '../vendors/ptu.js';

const GENERIC_T2 = 0x00010207;
/** Reaching a later time would take more overflow records than is reasonable. */
const MOST_OVERFLOWS = 2 ** 47;

function header(tick: Ratio, records: number): Uint8Array {
  const entries: [name: string, type: keyof typeof ENTRY_TYPES, value: number][] = [
    ['Measurement_Mode', 'integer', 2],
    ['Measurement_SubMode', 'integer', 0],
    ['MeasDesc_GlobalResolution', 'float', toSeconds(tick)],
    ['MeasDesc_Resolution', 'float', toSeconds(tick)],
    ['TTResultFormat_TTTRRecType', 'integer', GENERIC_T2],
    ['TTResultFormat_BitsPerRecord', 'integer', 32],
    ['TTResult_NumberOfRecords', 'integer', records],
    ['Header_End', 'empty', 0],
  ];
  const bytes = Buffer.alloc(16 + ENTRY_SIZE * entries.length);
  bytes.write(PTU_MAGIC);
  bytes.write('1.0.00', 8);
  entries.forEach(([name, type, value], i) => {
    const at = 16 + ENTRY_SIZE * i;
    bytes.write(name, at);
    bytes.writeInt32LE(-1, at + 32);
    bytes.writeUInt32LE(ENTRY_TYPES[type], at + 36);
    if (type === 'float') bytes.writeDoubleLE(value, at + 40);
    else bytes.writeBigInt64LE(BigInt(value), at + 40);
  });
  return bytes;
}

/** Generic T2 records in the stream's own tick. The stream must be in order of time. */
export function ptuEncoder(tick: Ratio, name: string): TagEncoder {
  const wide = new WideTags(T2_RANGE);
  const buffer = new Int32Array(3 * BATCH_SIZE);
  const remainders = new Float64Array(BATCH_SIZE);
  const unfit = (cause: string): Error => dataError(name, `PTU cannot hold ${cause}`, 'Write .arrow or .csv instead');
  let [records, overflows] = [0, 0];
  return {
    header: () => header(tick, records),
    encode(batch) {
      const { high, low } = wide;
      const { channels } = batch;
      wide.widen(batch, ratio(1n), remainders);
      const last = high[channels.length - 1];
      if (high[0] < overflows) throw unfit('negative times');
      if (last > MOST_OVERFLOWS) throw unfit('times this large');
      const most = 2 * channels.length + Math.ceil((last - overflows) / (T2_RANGE - 1));
      const words = most <= buffer.length ? buffer : new Int32Array(most);
      let length = 0;
      for (let i = 0; i < channels.length; i++) {
        if (channels[i] < 0 || channels[i] > SYNC) throw unfit(`channel ${channels[i]}, only 0 to ${SYNC}`);
        while (overflows < high[i]) {
          const count = Math.min(high[i] - overflows, T2_RANGE - 1);
          words[length++] = (OVERFLOW << 25) | count;
          overflows += count;
        }
        words[length++] = ((channels[i] === 0 ? SYNC : channels[i] - 1) << 25) | low[i];
      }
      records += length;
      return new Uint8Array(words.buffer, 0, 4 * length);
    },
  };
}
