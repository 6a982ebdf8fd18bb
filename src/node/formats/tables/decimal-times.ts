import { dataError, quote, usageError } from '../../../core/errors.js';
import {
  divide,
  FINE_TICK,
  isMultiple,
  PICOSECOND,
  parseDecimal,
  type Ratio,
  ratio,
  roundIn,
  toDecimal,
  toNumber,
} from '../../../core/exact.js';
import { BATCH_SPAN, type TagBatch } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import type { TagFile } from '../format.js';
import { warn } from '../log.js';
import { type Lines, linesOf, unpacked } from './lines.js';
import { StepMeter } from './lost-digits.js';
import { readPlainRows } from './plain-rows.js';

/** Whole parts are split into this many units and a rest, where their ticks would not fit one double. */
export const BILLION = 1e9;

const SPACE = 32;
const TIMES_ALONE = { columns: 1, separator: '\t', time: 0 };

/** A number as people write it, with a decimal point or comma. Null if the text is not one. */
export function parseNumber(text: string): Ratio | null {
  return parseDecimal(text.replace(',', '.'));
}

/** The ticks that can serve times given in `unit`, coarsest first. */
export function ticksFor(unit: Ratio): Ratio[] {
  if (unit.n > 10n ** 12n * unit.d)
    throw usageError('tick', 'it is longer than a second', 'Give the unit of the times');
  const finest = isMultiple(unit, FINE_TICK) ? FINE_TICK : ratio(unit.n, unit.d * 1000n);
  return [isMultiple(unit, PICOSECOND) ? PICOSECOND : unit, finest];
}

/** Collects tags whose times are decimal text, without passing them through a double. */
export class DecimalTimes {
  readonly tick: Ratio;
  readonly ticksPerUnit: number;
  /** `high` counts this many units. */
  readonly unitsPerHigh: number;
  /** Whether no finer tick is to be had, so that times are rounded without a warning. */
  readonly isFinest: boolean;
  readonly tags: WideTags;
  readonly meter: StepMeter;
  private readonly tickInUnits: Ratio;

  /** The tick is the coarsest that holds all of `samples` exactly. */
  constructor(
    private readonly file: TagFile,
    unit: Ratio,
    samples: string[],
  ) {
    const [coarse, finest] = ticksFor(unit);
    const step = divide(coarse, unit);
    this.isFinest = !samples.every((text) => isMultiple(parseNumber(text) ?? step, step));
    this.tick = this.isFinest ? finest : coarse;
    this.tickInUnits = divide(this.tick, unit);
    this.ticksPerUnit = toNumber(divide(unit, this.tick));
    this.unitsPerHigh = this.ticksPerUnit <= 1e6 ? BILLION : 1;
    this.tags = new WideTags(this.unitsPerHigh * this.ticksPerUnit);
    this.meter = new StepMeter(file, unit, this.tick);
  }

  decode(column: string[] | Lines, rows: number, place: (row: number) => string): Iterable<TagBatch> {
    const lines = linesOf(column);
    // A space would pass for padding.
    const plain = lines && !lines.includes(SPACE) ? readPlainRows(lines, TIMES_ALONE, this, 0).rows : 0;
    const cells = plain < rows ? unpacked(column) : [];
    for (let row = plain; row < rows; row++) this.set(row, cells[row], () => place(row));
    return this.tags.batches(rows);
  }

  /** Sets the time of tag `index`. `place` says where the text stands. */
  set(index: number, text: string, place: () => string): void {
    if (/^\d{1,15}$/.test(text) && Number(text) * this.ticksPerUnit < BATCH_SPAN) {
      this.tags.high[index] = 0;
      this.tags.low[index] = Number(text) * this.ticksPerUnit;
      return;
    }
    const value = parseNumber(text);
    if (!value) {
      throw dataError(
        place(),
        `the time ${quote(text)} is not a number`,
        'Write it in plain digits, without thousands separators or a unit',
      );
    }
    if (!this.tags.set(index, roundIn(value, this.tickInUnits))) {
      throw dataError(place(), `the time ${quote(text)} is too large`, 'Check the unit of the times');
    }
    const { name, log } = this.file;
    this.meter.addText(text);
    if (!this.isFinest && !isMultiple(value, this.tickInUnits)) {
      warn(
        log,
        'rounded',
        `${name}: the first times are whole multiples of ${toDecimal(this.tick)} ps, and later, finer ones were rounded to that.`,
      );
    }
  }
}
