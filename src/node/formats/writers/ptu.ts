import { createHash, type Hash } from 'node:crypto';
import { dataError } from '../../../core/errors.js';
import { type Ratio, ratio, times, toSeconds } from '../../../core/exact.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import { VERSION } from '../../io/version.js';
import type { TagEncoder } from '../format.js';
import { type ReadLog, SIMULATED_MARK } from '../log.js';
import { OVERFLOW, SYNC, T2_RANGE } from '../vendors/picoquant-records.js';
import { ENTRY_SIZE, ENTRY_TYPES, PTU_MAGIC } from '../vendors/ptu.js';

const GENERIC_T2 = 0x00010207;
/** Reaching a later time would take more overflow records than is reasonable. */
const MOST_OVERFLOWS = 2 ** 47;

/** 1 January 1970, in PicoQuant's days. Tags carry no date, and the same tags should give the same file. */
const NO_DATE = 25_569;

function entry(name: string, type: keyof typeof ENTRY_TYPES, value: number | string): Uint8Array {
  const textBytes = typeof value === 'string' ? 8 * Math.ceil((value.length + 1) / 8) : 0;
  const bytes = Buffer.alloc(ENTRY_SIZE + textBytes);
  bytes.write(name);
  bytes.writeInt32LE(-1, 32);
  bytes.writeUInt32LE(ENTRY_TYPES[type], 36);
  if (typeof value === 'string') bytes.write(value, ENTRY_SIZE);
  if (type === 'float' || type === 'date') bytes.writeDoubleLE(Number(value), 40);
  else bytes.writeBigInt64LE(BigInt(textBytes || value), 40);
  return bytes;
}

/** What has been written so far. The span is in ticks. */
interface Tally {
  records: number;
  syncs: number;
  inputs: number;
  first?: bigint;
  span: bigint;
  digest: Hash;
}

function header(tick: Ratio, { records, syncs, inputs, span, digest }: Tally, isSimulated = false): Uint8Array {
  const guid = digest
    .copy()
    .digest('hex')
    .toUpperCase()
    .replace(/(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '{$1-$2-$3-$4-$5}');
  const seconds = toSeconds(times(tick, span));
  const milliseconds = Math.ceil(1000 * seconds);
  return Buffer.concat([
    Buffer.from(`${PTU_MAGIC}\0\0`),
    Buffer.from('1.0.00\0\0'),
    entry('File_GUID', 'text', guid),
    entry('File_CreatingTime', 'date', NO_DATE),
    entry('CreatorSW_Name', 'text', 'timebin'),
    entry('CreatorSW_Version', 'text', VERSION),
    ...(isSimulated ? [entry(SIMULATED_MARK, 'integer', 1)] : []),
    entry('HW_Type', 'text', 'Generic'),
    entry('HW_InpChannels', 'integer', inputs + 1),
    entry('Measurement_Mode', 'integer', 2),
    entry('Measurement_SubMode', 'integer', 0),
    entry('MeasDesc_GlobalResolution', 'float', toSeconds(tick)),
    entry('MeasDesc_Resolution', 'float', toSeconds(tick)),
    entry('MeasDesc_AcquisitionTime', 'integer', milliseconds),
    entry('TTResult_SyncRate', 'integer', seconds > 0 ? Math.round(syncs / seconds) : 0),
    entry('TTResult_StopAfter', 'integer', milliseconds),
    entry('TTResult_StopReason', 'integer', 0),
    entry('TTResultFormat_TTTRRecType', 'integer', GENERIC_T2),
    entry('TTResultFormat_BitsPerRecord', 'integer', 32),
    entry('TTResult_NumberOfRecords', 'integer', records),
    entry('Header_End', 'empty', 0),
  ]);
}

/** Generic T2 records in the stream's own tick. The stream must be in order of time. */
export function ptuEncoder(tick: Ratio, name: string, { isSimulated }: ReadLog): TagEncoder {
  const wide = new WideTags(T2_RANGE);
  const buffer = new Int32Array(3 * BATCH_SIZE);
  const remainders = new Float64Array(BATCH_SIZE);
  const unfit = (cause: string): Error => dataError(name, `PTU cannot hold ${cause}`, 'Write .arrow or .csv instead');
  const tally: Tally = { records: 0, syncs: 0, inputs: 0, span: 0n, digest: createHash('sha256') };
  let overflows = 0;
  return {
    header: () => header(tick, tally, isSimulated),
    encode(batch) {
      const { high, low } = wide;
      const { channels } = batch;
      wide.widen(batch, ratio(1n), remainders);
      const last = high[channels.length - 1];
      if (high[0] < overflows) throw unfit('negative times');
      if (last > MOST_OVERFLOWS) throw unfit('times this large');
      const most = 2 * channels.length + Math.ceil((last - overflows) / (T2_RANGE - 1));
      const words = most <= buffer.length ? buffer : new Int32Array(most);
      let [length, syncs, inputs] = [0, 0, tally.inputs];
      for (let i = 0; i < channels.length; i++) {
        if (channels[i] < 0 || channels[i] > SYNC) throw unfit(`channel ${channels[i]}, only 0 to ${SYNC}`);
        while (overflows < high[i]) {
          const count = Math.min(high[i] - overflows, T2_RANGE - 1);
          words[length++] = (OVERFLOW << 25) | count;
          overflows += count;
        }
        words[length++] = ((channels[i] === 0 ? SYNC : channels[i] - 1) << 25) | low[i];
        if (channels[i] === 0) syncs++;
        if (channels[i] > inputs) inputs = channels[i];
      }
      if (length > 0) {
        tally.first ??= batch.epoch + BigInt(batch.times[0]);
        tally.span = batch.epoch + BigInt(batch.times[channels.length - 1]) - tally.first;
      }
      Object.assign(tally, { records: tally.records + length, syncs: tally.syncs + syncs, inputs });
      // The first words of each batch are enough to tell files apart.
      tally.digest.update(words.subarray(0, Math.min(length, 16)));
      return new Uint8Array(words.buffer, 0, 4 * length);
    },
  };
}
