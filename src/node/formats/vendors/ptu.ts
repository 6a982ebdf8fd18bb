import { dataError } from '../../../core/errors.js';
import { PICOSECOND, parseTime } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { latin1, startsWith, viewOf } from '../../io/byte-reader.js';
import { damaged, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import { nominalTick, picoQuantLayout, plausibleTime } from './picoquant.js';
import { RECORD_TYPES, type RecordType } from './picoquant-records.js';

export const PTU_MAGIC = 'PQTTTR';
export const ENTRY_SIZE = 48;
export const ENTRY_TYPES = {
  empty: 0xffff0008,
  integer: 0x10000008,
  float: 0x20000008,
  date: 0x21000008,
  text: 0x4001ffff,
};

const { picoHarp, hydraHarp1, hydraHarp2 } = RECORD_TYPES;
/** By record type code, less its mode byte. */
const DEVICES = new Map([
  [0x00010003, picoHarp],
  [0x00010004, hydraHarp1],
  [0x01010004, hydraHarp2],
  [0x00010005, hydraHarp2],
  [0x00010006, hydraHarp2],
  [0x00010007, hydraHarp2],
]);

function recordType(file: TagFile, code = 0): RecordType {
  const mode = (code >> 8) & 0xff;
  const device = DEVICES.get(code - (mode << 8));
  if (device && (mode === 2 || mode === 3)) return device[`T${mode}`];
  const cause = `the record type 0x${code.toString(16).padStart(8, '0')} is unknown`;
  throw dataError(`${file.name}, header`, cause, "Export the tags as text with the vendor's software");
}

/** The header's numbers by name, in whatever order they stand. */
async function readEntries({ name, reader }: TagFile): Promise<Map<string, number>> {
  const entries = new Map<string, number>();
  for (await reader.skip(16); ; ) {
    const place = `${name}, byte ${reader.position}`;
    const entry = await reader.take(ENTRY_SIZE);
    if (entry.length < ENTRY_SIZE) throw damaged(place, 'the PTU header is cut short before Header_End');
    const [key, view] = [latin1(entry.subarray(0, 32)), viewOf(entry)];
    if (key === 'Header_End') return entries;
    const type = view.getUint32(36, true);
    const integer = Number(view.getBigInt64(40, true));
    if (type === ENTRY_TYPES.integer) entries.set(key, integer);
    if (type === ENTRY_TYPES.float) entries.set(key, view.getFloat64(40, true));
    const payload = (type & 0xffff) === 0xffff ? integer : 0;
    if (payload < 0 || reader.position + payload > LIMITS.headerBytes) {
      throw damaged(place, `the PTU header is longer than the limit of ${LIMITS.headerBytes} bytes`);
    }
    await reader.skip(payload);
  }
}

export const ptu: TagFormat = {
  name: 'ptu',
  detect: ({ bytes }) => startsWith(bytes, PTU_MAGIC),
  async open(file) {
    if (!startsWith(await file.reader.peek(8), PTU_MAGIC))
      throw damaged(file.name, `it does not begin with ${PTU_MAGIC}`);
    const entries = await readEntries(file);
    const time = (key: string): number => plausibleTime(file, key, entries.get(key));
    const type = recordType(file, entries.get('TTResultFormat_TTTRRecType'));
    const [mode = 0, bits = 32] = ['Measurement_Mode', 'TTResultFormat_BitsPerRecord'].map((key) => entries.get(key));
    if (bits !== 32)
      throw damaged(`${file.name}, header`, `it gives ${bits} bits to a record, but its record type has 32`);
    if ((mode === 2 || mode === 3) && `T${mode}` !== type.mode) {
      const message = `${file.name}: the header says T${mode} mode, but its record type says ${type.mode}. It was read as ${type.mode}, so the times may be wrong; check the program that wrote it.`;
      warn(file.log, 'contradicting-header', message);
    }
    const stop = entries.get('TTResult_StopReason') ?? 0;
    if (stop > 1 || stop < -1) {
      const message = `${file.name}: the recording ended on an overflow or an error (stop reason ${stop}), so tags near its end may be missing. Lower the count rate if this recurs.`;
      warn(file.log, 'stopped-early', message);
    }
    const global = time('MeasDesc_GlobalResolution');
    return picoQuantLayout(file, {
      type,
      // A sync period is measured, so all of its digits count.
      period: (type.mode === 'T3' && parseTime(global)) || nominalTick(global),
      resolution: type.mode === 'T3' ? nominalTick(time('MeasDesc_Resolution')) : PICOSECOND,
      declaredRecords: entries.get('TTResult_NumberOfRecords') ?? 0,
    });
  },
};
