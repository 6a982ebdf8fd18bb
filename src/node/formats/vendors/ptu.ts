import { dataError } from '../../../core/errors.js';
import { PICOSECOND, parseTime } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { latin1, startsWith, viewOf } from '../../io/byte-reader.js';
import { damaged, type RecordLayout, type TagFile, type TagFormat } from '../format.js';
import { SIMULATED_MARK, warn } from '../log.js';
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

type Mode = RecordType['mode'];

/** The share by which a measured rate may differ from the one that a period gives. */
const SAME_PERIOD = 0.01;

const TOO_FAST = 'Lower the count rate';
const FAULTY = "Check the tagger and PicoQuant's software";
/** By `TTResult_StopReason`. The time was over at 0, the user stopped at 1, and −1 says nothing. */
const STOPS = new Map([
  [2, ['a count overflowed', 'Raise or turn off the stop at an overflow']],
  [-2, ["the tagger's FIFO overran", TOO_FAST]],
  [-4, ['the tagger reported an error', FAULTY]],
  [-5, ['the file could not be written', 'Check the disk']],
  [-6, ['the computer ran out of memory', 'Close other programs']],
  [-7, ['the computer was suspended', 'Turn off its sleep mode']],
  [-8, ['of a system error', FAULTY]],
  [-9, ["the software's queue overran", TOO_FAST]],
  [-10, ['the transfer of data failed', "Check the tagger's cable"]],
  [-11, ['the data failed a check', "Check the tagger's cable"]],
  [-12, ['the reference clock was lost', 'Check that clock and its cable']],
  [-13, ['the sync signal was lost', 'Check its source, cable and trigger level']],
]);

function warnOfStop({ name, log }: TagFile, reason = 0): void {
  if (Math.abs(reason) <= 1) return;
  const [cause, remedy] = STOPS.get(reason) ?? ['of an error', FAULTY];
  const message = `${name}: the recording ended because ${cause} (stop reason ${reason}), so tags near its end may be missing or wrong. ${remedy} if this recurs.`;
  warn(log, 'stopped-early', message);
}

/** The mode that the header's times speak for: a T2 tick is no longer than the resolution, and a sync period is. */
function modeOfTimes(entries: Map<string, number>): Mode | undefined {
  const [global, resolution] = ['MeasDesc_GlobalResolution', 'MeasDesc_Resolution'].map((key) => entries.get(key));
  if (!global || !resolution) return undefined;
  return global > 2 * resolution ? 'T3' : 'T2';
}

/** Where the header's mode contradicts its record type, its times decide, unless the user has. */
function recordType(file: TagFile, entries: Map<string, number>, chosen?: Mode): RecordType {
  const code = entries.get('TTResultFormat_TTTRRecType') ?? 0;
  const modeByte = (code >> 8) & 0xff;
  const device = DEVICES.get(code - (modeByte << 8));
  if (!device || (modeByte !== 2 && modeByte !== 3)) {
    const cause = `the record type 0x${code.toString(16).padStart(8, '0')} is unknown`;
    throw dataError(`${file.name}, header`, cause, "Export the tags as text with the vendor's software");
  }
  const typed: Mode = `T${modeByte}`;
  const other = typed === 'T2' ? 'T3' : 'T2';
  if (chosen || `T${entries.get('Measurement_Mode')}` !== other) return device[chosen ?? typed];
  const mode = modeOfTimes(entries) ?? typed;
  const message = `${file.name}: the header says ${other} mode, but its record type says ${typed}. It was read as ${mode}; if the times are wrong, set the format to ptu-${mode === 'T2' ? 't3' : 't2'}.`;
  warn(file.log, 'contradicting-header', message);
  return device[mode];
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

async function open(file: TagFile, mode?: Mode): Promise<RecordLayout> {
  if (!startsWith(await file.reader.peek(8), PTU_MAGIC))
    throw damaged(file.name, `it does not begin with ${PTU_MAGIC}`);
  const entries = await readEntries(file);
  if (entries.get(SIMULATED_MARK)) file.log.isSimulated = true;
  const time = (key: string): number => plausibleTime(file, key, entries.get(key));
  const type = recordType(file, entries, mode);
  const bits = entries.get('TTResultFormat_BitsPerRecord') ?? 32;
  if (bits !== 32)
    throw damaged(`${file.name}, header`, `it gives ${bits} bits to a record, but its record type has 32`);
  warnOfStop(file, entries.get('TTResult_StopReason'));
  const global = time('MeasDesc_GlobalResolution');
  if (!mode && type.mode === 'T2' && Math.abs(global * (entries.get('TTResult_SyncRate') ?? 0) - 1) < SAME_PERIOD) {
    const message = `${file.name}: it was read as T2, but its tick is the sync period, as in T3 mode. If the times are wrong, set the format to ptu-t3.`;
    warn(file.log, 'contradicting-header', message);
  }
  return picoQuantLayout(file, {
    type,
    // A sync period is measured, so all of its digits count.
    period: (type.mode === 'T3' && parseTime(global)) || nominalTick(global),
    resolution: type.mode === 'T3' ? nominalTick(time('MeasDesc_Resolution')) : PICOSECOND,
    declaredRecords: entries.get('TTResult_NumberOfRecords') ?? 0,
  });
}

/** The variants are for a header that names the wrong mode. */
export const ptu: TagFormat[] = [undefined, 'T2' as const, 'T3' as const].map((mode) => ({
  name: 'ptu',
  variant: mode?.toLowerCase(),
  detect: ({ bytes }) => !mode && startsWith(bytes, PTU_MAGIC),
  fits: () => !mode,
  open: (file) => open(file, mode),
}));
