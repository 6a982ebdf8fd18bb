import { divide, exactTime, type Ratio, ratio, roundIn, tickFor, toSeconds } from '../../../core/exact.js';
import { formatTime } from '../../../core/units.js';
import { Workspace } from '../../../stream/kernels/workspace.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch } from '../../../stream/tags/batch.js';
import { wordsOf } from '../../io/byte-reader.js';
import { damaged, type RecordDecoder, type RecordLayout, statedTick, type TagFile } from '../format.js';
import { warn } from '../log.js';
import { type Decoded, OVERFLOW, type RecordType } from './picoquant-records.js';

/** What the PTU and the legacy headers have in common. */
export interface PicoQuantHeader {
  type: RecordType;
  /** The T2 tick, or the T3 sync period. */
  period: Ratio;
  /** The T3 delay tick. */
  resolution: Ratio;
  declaredRecords?: number;
}

/** A time from a header, checked to be one that a tagger could have. */
export function plausibleTime(file: Pick<TagFile, 'name'>, what: string, seconds: number | undefined): number {
  if (seconds !== undefined && seconds >= 1e-16 && seconds <= 1) return seconds;
  throw damaged(`${file.name}, header`, `${what} is ${seconds === undefined ? 'missing' : `${seconds} s`}`);
}

/** Headers hold ticks with single-precision noise, such as 1.2799999948853724e-10 for 128 ps. */
export function nominalTick(seconds: number): Ratio {
  const nominal = Number(seconds.toPrecision(6));
  return exactTime(Math.abs(nominal / seconds - 1) < 1.2e-7 ? nominal : seconds);
}

function checkOverflows({ name, log }: TagFile, words: Int32Array, countBits: number): void {
  for (let i = 0; i < words.length; i++) {
    if (words[i] >>> 25 !== OVERFLOW || (words[i] & countBits) <= 1) continue;
    const message = `${name}: the header says version 1, but the overflow records carry counts as in version 2. Each was taken for one overflow, so the times may be far too close together; check the program that wrote it.`;
    warn(log, 'contradicting-header', message);
    return;
  }
}

/** `toBatches` turns what a record loop decoded, counted from `start`, into batches of at most `size`. */
function decoderFor(
  file: TagFile,
  type: RecordType,
  elapsed: bigint,
  size: number,
  toBatches: (decoded: Decoded, start: bigint) => Iterable<TagBatch>,
): RecordDecoder {
  const workspace = file.reader.closesWith(new Workspace());
  const decoded: Decoded = {
    counts: workspace.array(Float64Array, size),
    delays: new Uint16Array(type.mode === 'T3' ? size : 0),
    channels: workspace.array(Int16Array, size),
    length: 0,
    elapsed: 0,
  };
  let start = elapsed;
  return function* (bytes) {
    const words = wordsOf(bytes);
    if (type.countBits) checkOverflows(file, words, type.countBits);
    for (let next = 0; next < words.length; start += BigInt(decoded.elapsed)) {
      next = type.decode(words, next, decoded);
      yield* toBatches(decoded, start);
    }
  };
}

function t2Layout(file: TagFile, { type, period }: PicoQuantHeader): Pick<RecordLayout, 'tick' | 'slip' | 'decoder'> {
  const toBatches = ({ counts, channels, length }: Decoded, epoch: bigint): TagBatch[] => [
    { epoch, times: counts.subarray(0, length), channels: channels.subarray(0, length), disorder: type.range },
  ];
  return {
    tick: statedTick(file, period),
    slip: type.range,
    decoder: (elapsed, size = BATCH_SIZE) => decoderFor(file, type, elapsed, size, toBatches),
  };
}

/** A T3 time is ⌊sync count × period⌋ + delay × resolution, in fine ticks, with the period kept as an exact fraction. */
function t3Layout(
  file: TagFile,
  header: PicoQuantHeader,
): Pick<RecordLayout, 'tick' | 'slip' | 'decoder' | 'syncPeriod' | 'resolution'> {
  statedTick(file, header.resolution);
  const tick = tickFor([header.period, header.resolution]);
  const period = file.options.evenSync ? ratio(roundIn(header.period, tick)) : divide(header.period, tick);
  const [whole, part, parts] = [period.n / period.d, period.n % period.d, period.d].map(Number);
  const step = Number(roundIn(header.resolution, tick));
  if (step * 2 ** 15 > BATCH_SPAN / 2) throw damaged(`${file.name}, header`, 'the T3 resolution is implausibly coarse');
  const mostSyncs = BATCH_SPAN / Math.max(whole, parts);

  function convert({ counts, delays, length }: Decoded, times: Float64Array, from: number, carry: number): number {
    let longest = 0;
    let i = from;
    for (; i < length && Math.abs(counts[i] - counts[from]) <= mostSyncs; i++) {
      const syncs = counts[i] - counts[from];
      times[i] = syncs * whole + Math.floor((carry + syncs * part) / parts) + delays[i] * step;
      if (delays[i] > longest) longest = delays[i];
    }
    if (longest * step > 1.1 * whole + step) {
      const message = `${file.name}: some delays are longer than the sync period of ${formatTime(toSeconds(header.period))}, so the header contradicts the records and the times may be wrong. Check the sync divider and rate.`;
      warn(file.log, 'sync-period', message);
    }
    return i;
  }

  function* toBatches(decoded: Decoded, start: bigint, times: Float64Array): Generator<TagBatch> {
    for (let from = 0; from < decoded.length; ) {
      const first = (start + BigInt(decoded.counts[from])) * period.n;
      const to = convert(decoded, times, from, Number(first % period.d));
      yield { epoch: first / period.d, times: times.subarray(from, to), channels: decoded.channels.subarray(from, to) };
      from = to;
    }
  }
  return {
    tick,
    slip: header.type.range * whole + 2 ** 15 * step,
    syncPeriod: whole,
    resolution: header.resolution,
    decoder(elapsed, size = BATCH_SIZE) {
      const times = file.reader.closesWith(new Workspace()).array(Float64Array, size);
      return decoderFor(file, header.type, elapsed, size, (decoded, start) => toBatches(decoded, start, times));
    },
  };
}

export function picoQuantLayout(file: TagFile, header: PicoQuantHeader): RecordLayout {
  return {
    recordSize: 4,
    hasLongBatches: true,
    declaredRecords: header.declaredRecords && Math.max(0, header.declaredRecords),
    elapsedIn: (bytes) => header.type.elapsedIn(wordsOf(bytes)),
    ...(header.type.mode === 'T2' ? t2Layout(file, header) : t3Layout(file, header)),
  };
}
