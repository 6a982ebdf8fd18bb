import { dataError } from '../../../core/errors.js';
import { divide, type Ratio, toDecimal, toNumber } from '../../../core/exact.js';
import { AREA, kernels } from '../../../stream/kernels/runtime.js';
import { BATCH_SPAN, type TagBatch } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import type { TagFile } from '../format.js';
import { warn } from '../log.js';
import { bytesOf, type NumberColumn, type NumberType, valueReader } from './column.js';
import { ticksFor } from './decimal-times.js';
import { FLOAT_BITS, StepMeter } from './lost-digits.js';

/** Decodes times that are binary numbers. The caller fills in `tags.channels`. */
export class BinaryTimes {
  readonly tick: Ratio;
  readonly meter: StepMeter;
  readonly tags: WideTags;
  private readonly ticksPerUnit: number;
  /** For floats, `high` counts this many units: a power of two, so that dividing by it is exact. */
  private readonly unitsPerHigh: number;

  constructor(
    private readonly file: TagFile,
    unit: Ratio,
    { kind, size }: NumberType,
  ) {
    this.tick = kind === 'f' ? ticksFor(unit)[0] : unit;
    this.ticksPerUnit = toNumber(divide(unit, this.tick));
    this.unitsPerHigh = this.ticksPerUnit <= 1e6 ? 2 ** 20 : 1;
    this.tags = new WideTags(kind === 'f' ? this.unitsPerHigh * this.ticksPerUnit : 2 ** 32);
    this.meter = new StepMeter(file, unit, this.tick);
    if (kind === 'f') this.meter.floatBits = FLOAT_BITS[size];
  }

  decode(column: NumberColumn, rows: number, place: (row: number) => string): Iterable<TagBatch> {
    const whole = this.quickTimes(column, rows);
    if (whole) return [whole];
    if (column.kind === 'f') this.readFloats(column, rows, place);
    else this.readIntegers(column, rows);
    return this.tags.batches(rows);
  }

  /** The usual case, in a kernel: little-endian 64-bit times that all fit one batch. Null for any other. */
  private quickTimes(column: NumberColumn, rows: number): TagBatch | null {
    const { view, offset, stride, kind, size, littleEndian } = column;
    if (kind === 'f' || size !== 8 || !littleEndian) return null;
    const epoch = view.getBigInt64(offset, true);
    const { run, put, get } = kernels();
    put(AREA.second, bytesOf(column, rows));
    if (run.narrowTimes({ values: AREA.second, stride, count: rows, times: AREA.first }).taken < rows) return null;
    const times = get(AREA.first, this.tags.low.subarray(0, rows));
    // The kernel takes times as signed, which is right unless unsigned ones lie on both sides of 2⁶³.
    if (kind === 'u' && Math.abs(Number(epoch)) <= BATCH_SPAN && times.some((time) => time + Number(epoch) < 0))
      return null;
    return {
      epoch: kind === 'u' ? BigInt.asUintN(64, epoch) : epoch,
      times,
      channels: this.tags.channels.subarray(0, rows),
    };
  }

  private readIntegers(column: NumberColumn, rows: number): void {
    const { offset, size, littleEndian } = column;
    const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
    const low = valueReader(size < 8 ? column : { ...column, kind: 'u', size: 4, offset: offset + lowAt });
    const high = size < 8 ? () => 0 : valueReader({ ...column, size: 4, offset: offset + highAt });
    for (let i = 0; i < rows; i++) {
      this.tags.high[i] = high(i);
      this.tags.low[i] = low(i);
    }
  }

  private readFloats(column: NumberColumn, rows: number, place: (row: number) => string): void {
    const { ticksPerUnit, unitsPerHigh } = this;
    const { high, low } = this.tags;
    const read = valueReader(column);
    const precision = ticksPerUnit * 2 ** -FLOAT_BITS[column.size];
    let rounded = false;
    for (let i = 0; i < rows; i++) {
      const time = read(i);
      const whole = Math.floor(time);
      high[i] = Math.floor(whole / unitsPerHigh);
      if (!(Math.abs(high[i]) <= 2 ** 52))
        throw dataError(place(i), `${time} is not a time that can be held`, 'Drop that row, or check the unit');
      const ticks = (time - whole) * ticksPerUnit;
      // Rounding down keeps a tag in its bin; the allowance undoes noise just below a whole tick.
      const allowance = Math.min(0.5, 0.1 + Math.abs(time) * precision);
      const kept = Math.floor(ticks + allowance);
      low[i] = (whole - high[i] * unitsPerHigh) * ticksPerUnit + kept;
      if (Math.abs(ticks - kept) > allowance) rounded = true;
    }
    if (rounded) {
      const message = `${this.file.name}: floating-point times were rounded to ${toDecimal(this.tick)} ps. Save them as int64 ticks to keep them exact.`;
      warn(this.file.log, 'rounded', message);
    }
  }
}
