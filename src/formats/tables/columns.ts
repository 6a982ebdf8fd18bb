import { dataError } from '../../errors.js';
import { AREA, kernels } from '../../kernels/runtime.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch } from '../../tags/batch.js';
import { divide, type Ratio, toDecimal, toNumber } from '../../tags/exact.js';
import { WideTags } from '../../tags/wide.js';
import { badChannel, isChannel, type TagFile } from '../format.js';
import { warn } from '../log.js';
import { ticksFor } from './decimal-times.js';

/** A binary number type, as NumPy names it: signed, unsigned or float, and its bytes. */
export interface NumberType {
  kind: 'i' | 'u' | 'f';
  size: number;
  littleEndian: boolean;
}

/** Where the values of one column lie: value i is at byte `offset + i·stride`. */
export interface Column extends NumberType {
  view: DataView;
  offset: number;
  stride: number;
}

/** A function that reads a value at a byte position. Integers past 2⁵³ come out rounded. */
function valueReader({ view, kind, size, littleEndian }: Column): (at: number) => number {
  const signed = kind === 'i';
  if (kind === 'f')
    return size === 8 ? (at) => view.getFloat64(at, littleEndian) : (at) => view.getFloat32(at, littleEndian);
  if (size === 1) return signed ? (at) => view.getInt8(at) : (at) => view.getUint8(at);
  if (size === 2) return signed ? (at) => view.getInt16(at, littleEndian) : (at) => view.getUint16(at, littleEndian);
  if (size === 4) return signed ? (at) => view.getInt32(at, littleEndian) : (at) => view.getUint32(at, littleEndian);
  const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
  return (at) =>
    (signed ? view.getInt32(at + highAt, littleEndian) : view.getUint32(at + highAt, littleEndian)) * 2 ** 32 +
    view.getUint32(at + lowAt, littleEndian);
}

export function columnValues(column: Column, rows: number): number[] {
  const read = valueReader(column);
  return Array.from({ length: rows }, (_, i) => read(column.offset + i * column.stride));
}

/** Rows are decoded at most this many bytes at a time. */
const MOST_BYTES = 2 ** 21;

function putRows({ view, offset, stride, size }: Column, from: number, length: number): void {
  kernels().put(
    AREA.second,
    new Uint8Array(view.buffer, view.byteOffset + offset + from * stride, (length - 1) * stride + size),
  );
}

/** Turns columns of binary numbers into batches, for Arrow and NumPy. */
export class ColumnDecoder {
  readonly tick: Ratio;
  private readonly wide: WideTags;
  /** Rows decoded so far, for messages. */
  private rows = 0;

  constructor(
    private readonly file: TagFile,
    timeType: NumberType,
    unit: Ratio,
  ) {
    const isFloat = timeType.kind === 'f';
    if (isFloat && timeType.size < 8) {
      throw dataError(file.name, 'the times are single-precision floats, too coarse for tags', 'Save them as int64');
    }
    this.tick = isFloat ? ticksFor(unit)[0] : unit;
    this.wide = new WideTags(isFloat ? toNumber(divide(unit, this.tick)) : 2 ** 32);
    this.wide.channels.fill(file.options.channel ?? 1);
  }

  *decode(time: Column, channel: Column | undefined, rows: number): Generator<TagBatch> {
    const most = Math.min(BATCH_SIZE, Math.ceil(MOST_BYTES / Math.max(time.stride, channel?.stride ?? 1)));
    for (let from = 0; from < rows; from += most) {
      const length = Math.min(most, rows - from);
      if (channel) this.readChannels(channel, from, length);
      const whole = this.quickTimes(time, from, length);
      if (whole) yield whole;
      else {
        if (time.kind !== 'f' && time.size === 8) this.readLongTimes(time, from, length);
        else this.readOtherTimes(time, from, length);
        yield* this.wide.batches(length);
      }
      this.rows += length;
    }
  }

  /** The usual case, in a kernel: little-endian 64-bit times that all fit one batch. Null for any other. */
  private quickTimes(column: Column, from: number, length: number): TagBatch | null {
    const { view, offset, stride, kind, size, littleEndian } = column;
    if (kind === 'f' || size !== 8 || !littleEndian) return null;
    const epoch = view.getBigInt64(offset + from * stride, true);
    const { run, get } = kernels();
    putRows(column, from, length);
    if (run.narrowTimes({ values: AREA.second, stride, count: length, times: AREA.first }).taken < length) return null;
    const times = get(AREA.first, this.wide.low.subarray(0, length));
    // The kernel takes times as signed, which is right unless unsigned ones lie on both sides of 2⁶³.
    if (kind === 'u' && Math.abs(Number(epoch)) <= BATCH_SPAN && times.some((time) => time + Number(epoch) < 0))
      return null;
    return {
      epoch: kind === 'u' ? BigInt.asUintN(64, epoch) : epoch,
      times,
      channels: this.wide.channels.subarray(0, length),
    };
  }

  private place(index: number): string {
    return `${this.file.name}, row ${this.rows + index + 1}`;
  }

  private readChannels(column: Column, from: number, length: number): void {
    const { channels } = this.wide;
    const { stride, size, kind } = column;
    if (kind !== 'f' && column.littleEndian) {
      const { run, get } = kernels();
      putRows(column, from, length);
      const { taken: fitting } = run.narrowChannels({
        values: AREA.second,
        stride,
        count: length,
        size,
        signed: Number(kind === 'i'),
        channels: AREA.third,
      });
      get(AREA.third, channels.subarray(0, fitting));
      if (fitting === length) return;
    }
    const read = valueReader(column);
    for (let i = 0, at = column.offset + from * stride; i < length; i++, at += stride) {
      const channel = read(at);
      channels[i] = channel;
      if (channels[i] !== channel && !isChannel(channel)) throw badChannel(this.place(i), channel);
    }
  }

  private readLongTimes({ view, offset, stride, kind, littleEndian }: Column, from: number, length: number): void {
    const { high, low } = this.wide;
    const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
    const signed = kind === 'i';
    for (let i = 0, at = offset + from * stride; i < length; i++, at += stride) {
      const upper = view.getInt32(at + highAt, littleEndian);
      high[i] = signed ? upper : upper >>> 0;
      low[i] = view.getUint32(at + lowAt, littleEndian);
    }
  }

  private readOtherTimes(column: Column, from: number, length: number): void {
    const { high, low, radix } = this.wide;
    const read = valueReader(column);
    let rounded = false;
    for (let i = 0, at = column.offset + from * column.stride; i < length; i++, at += column.stride) {
      const time = read(at);
      if (!(Math.abs(time) <= 2 ** 52)) {
        throw dataError(this.place(i), `the time ${time} cannot be held exactly in a float`, 'Save the times as int64');
      }
      high[i] = column.kind === 'f' ? Math.floor(time) : 0;
      const ticks = column.kind === 'f' ? (time - high[i]) * radix : time;
      // Rounding down keeps a tag in its bin; the allowance undoes noise just below a whole tick.
      low[i] = Math.floor(ticks + 0.1);
      if (Math.abs(ticks - low[i]) > 0.1) rounded = true;
    }
    if (rounded) {
      warn(
        this.file.log,
        'rounded',
        `${this.file.name}: floating-point times were rounded to ${toDecimal(this.tick)} ps. Save them as int64 ticks to keep them exact.`,
      );
    }
  }
}
