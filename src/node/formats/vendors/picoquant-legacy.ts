import { dataError, quote } from '../../../core/errors.js';
import { exactTime, ratio } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { latin1, startsWith, viewOf } from '../../io/byte-reader.js';
import { damaged, type Head, type RecordLayout, type TagFile, type TagFormat } from '../format.js';
import { nominalTick, picoQuantLayout, plausibleTime } from './picoquant.js';
import { RECORD_TYPES } from './picoquant-records.js';

/** The fields of a fixed-layout header. */
interface LegacyHeader {
  device: keyof typeof RECORD_TYPES | undefined;
  mode: number;
  /** Seconds, like `resolution`. */
  t2Tick: number;
  resolution: number;
  syncRate: number;
  records: number;
  length: number;
}

/** Enough for the fixed part of either header, with up to 64 inputs. */
const LONGEST_FIXED = 2048;

function picoHarpHeader(view: DataView, version: string): LegacyHeader | null {
  if (view.byteLength < 728) return null;
  return {
    device: version === '2.0' ? 'picoHarp' : undefined,
    mode: view.getInt32(348, true),
    t2Tick: 4e-12,
    resolution: view.getFloat32(584, true) * 1e-9,
    syncRate: view.getInt32(704, true),
    records: view.getInt32(720, true),
    length: 728 + 4 * view.getUint32(724, true),
  };
}

function hydraHarpHeader(view: DataView, version: string): LegacyHeader | null {
  if (view.byteLength < 696) return null;
  const tail = 696 + 20 * view.getUint32(664, true);
  if (view.byteLength < tail + 24) return null;
  return {
    device: ({ '1.0': 'hydraHarp1', '2.0': 'hydraHarp2' } as const)[version as '1.0' | '2.0'],
    mode: view.getInt32(340, true),
    t2Tick: version === '1.0' ? 0.5e-12 : 1e-12,
    resolution: view.getFloat64(352, true) * 1e-12,
    syncRate: view.getInt32(tail, true),
    records: Number(view.getBigInt64(tail + 16, true)),
    length: tail + 24 + 4 * view.getUint32(tail + 12, true),
  };
}

async function open(file: TagFile, parse: typeof picoHarpHeader): Promise<RecordLayout> {
  const place = `${file.name}, header`;
  const bytes = await file.reader.peek(LONGEST_FIXED);
  const version = latin1(bytes.subarray(16, 22)).trim();
  const header = parse(viewOf(bytes), version);
  if (!header) throw damaged(place, 'it is cut short');
  const { device, mode, syncRate, length } = header;
  if (!device)
    throw dataError(place, `format version ${quote(version)} is not known`, "Convert it with the vendor's software");
  if ((mode !== 2 && mode !== 3) || viewOf(bytes).getInt32(332, true) !== 32) {
    throw dataError(place, `it holds no 32-bit T2 or T3 records (mode ${mode})`, 'Record in T2 or T3 mode');
  }
  if (length > LIMITS.headerBytes || (await file.reader.take(length)).length < length) {
    throw damaged(place, `it claims a length of ${length} bytes`);
  }
  if (mode === 3) plausibleTime(file, 'the sync period', 1 / syncRate);
  return picoQuantLayout(file, {
    type: RECORD_TYPES[device][`T${mode}`],
    period: mode === 2 ? exactTime(header.t2Tick) : ratio(10n ** 12n, BigInt(syncRate)),
    resolution: nominalTick(mode === 2 ? header.t2Tick : plausibleTime(file, 'the resolution', header.resolution)),
    declaredRecords: header.records,
  });
}

function legacyFormats(prefix: string, magic: string, modeAt: number, parse: typeof picoHarpHeader): TagFormat[] {
  const isMode3 = ({ bytes }: Head): boolean => bytes[modeAt] === 3;
  return [2, 3].map((mode) => ({
    name: `${prefix}${mode}`,
    detect: (head) => startsWith(head.bytes, `${magic}\0`) && isMode3(head) === (mode === 3),
    fits: ({ bytes }) => startsWith(bytes, `${magic}\0`),
    open: (file) => open(file, parse),
  }));
}

/** PT2, PT3, HT2 and HT3: what PicoQuant's software wrote before PTU. */
export const picoQuantLegacy: TagFormat[] = [
  ...legacyFormats('pt', 'PicoHarp 300', 348, picoHarpHeader),
  ...legacyFormats('ht', 'HydraHarp', 340, hydraHarpHeader),
];
