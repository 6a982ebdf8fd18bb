import { type Clicks, MATRIX_NAMES, presentMatrices, watchedMatrices } from '../clicks/clicks.js';
import type { Counts } from '../clicks/counts.js';
import { laneCount } from '../clicks/framing.js';
import { binsOf, KINDS, namedCounts, type Shape, TABLE_NAMES, type TableName, type Tables } from '../clicks/named.js';
import { farthestOverlap } from '../clicks/overlaps.js';
import { PEAK_BARS } from '../clicks/peaks.js';
import { steadyOf } from '../clicks/steady.js';
import { isWindowed } from '../clicks/tally.js';
import { range, recordOf, sum } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';
import { setupOfClicks } from '../setups/table.js';
import { addPacked, unpack } from './packed.js';
import type { Span } from './span.js';

/** One run's counts over time. Times are in seconds from the first tag. */
export interface Blocks extends Span {
  /** The length of each block but the last. */
  step: number;
  /** Large tables are kept for this many blocks together, in the first of them. */
  stride: number;
  /** The bin width in ticks, by which the overlaps are multiplied. */
  scale: number;
  /** For each block, the seconds in which both parties recorded. */
  durations: number[];
  /** The longest times in which they did not. */
  gaps: Span[];
  /** Each table of each block, packed. */
  tables: Partial<Record<TableName, string[]>>;
}

/** Counts that have their blocks. */
export type Blocked = Clicks & { blocks: Blocks };

export function shapeOf(clicks: Blocked): Shape {
  const { dimension, lag, slots, peaks, blocks } = clicks;
  const setup = setupOfClicks(clicks);
  const names = watchedMatrices(setup).filter((name) => (slots ?? peaks ?? clicks)[name as 'dd11']);
  return { kind: setup.tallies[0], dimension, lag, names, scale: blocks.scale };
}

/** The cells of each table. */
export function tableSizes(clicks: Omit<Clicks, 'cc'>): Record<TableName, number> {
  const { dimension, binSize = 1, binWidth } = clicks;
  const d = binsOf({ kind: setupOfClicks(clicks).tallies[0], dimension });
  return {
    ...recordOf(['cells', 'dropped', 'lane'], () => 9 * d * d),
    singles: 8,
    kinds: KINDS.length + 8,
    crosses: 5,
    laneBins: laneCount({ binSize, binWidth }) * d,
    peaks: MATRIX_NAMES.length * PEAK_BARS,
    overlaps: 4 * (2 * farthestOverlap(clicks) + 1),
  };
}

/** One small table of each block. */
export function tableByBlock(clicks: Blocked, name: TableName): Float64Array[] {
  const { durations, tables } = clicks.blocks;
  const size = tableSizes(clicks)[name];
  return durations.map((_, i) => unpack(tables[name]?.[i] ?? '', size));
}

/** Each party's tags in a table of singles, in the order of the set-up's outcomes. */
export function singlesIn(clicks: Clicks, table: ArrayLike<number>): PerParty<number[]> {
  const setup = setupOfClicks(clicks);
  const from = (first: number): number[] => setup.outcomes.map((_, i) => table[first + i]);
  return { alice: from(isWindowed(setup) ? 0 : 1), bob: from(4) };
}

/** Gives the counts of any set of a run's blocks. A set that is like the one before it costs little. */
export class BlockSums {
  private readonly sums: Tables;
  private readonly kinds: Float64Array[];
  private readonly singles: Float64Array[];
  private isIn: boolean[];

  constructor(private readonly clicks: Blocked) {
    const { tables, durations } = clicks.blocks;
    const sizes = tableSizes(clicks);
    this.sums = recordOf(
      TABLE_NAMES.filter((name) => tables[name]),
      (name) => new Float64Array(sizes[name]),
    );
    [this.kinds, this.singles] = [tableByBlock(clicks, 'kinds'), tableByBlock(clicks, 'singles')];
    this.isIn = durations.map(() => false);
  }

  /** The blocks that share large tables must be chosen together. */
  over(isChosen: boolean[]): Clicks {
    const { blocks, ...whole } = this.clicks;
    const chosen = range(isChosen.length).filter((i) => isChosen[i]);
    const duration = sum(chosen.map((i) => blocks.durations[i]));
    // One party's tagger may have run while the other's did not.
    const shared = chosen.filter((i) => blocks.durations[i] > 0);
    const singles = range(8).map((place) => sum(shared.map((i) => this.singles[i][place])));
    return {
      ...whole,
      ...this.arraysOver(isChosen),
      singles: singlesIn(whole, singles),
      ...(whole.stretches && { stretches: steadyOf(chosen.map((i) => this.kinds[i])) }),
      ...(whole.duration && { duration, pauses: 0 }),
      ...(whole.duration && whole.pulses && { pulses: (whole.pulses * duration) / whole.duration }),
    };
  }

  /** Whether the blocks add up to the run, which a file that was edited need not. */
  isWhole(): boolean {
    const all = this.arraysOver(this.isIn.map(() => true));
    const names = [...presentMatrices(this.clicks).map(([name]) => name), ...SUMMED] as const;
    return names.every((name) => JSON.stringify(all[name]) === JSON.stringify(this.clicks[name]));
  }

  private arraysOver(isChosen: boolean[]): Partial<Counts> {
    const { tables } = this.clicks.blocks;
    for (const [name, table] of Object.entries(this.sums) as [TableName, Float64Array][])
      tables[name]?.forEach((text, i) => {
        if (isChosen[i] !== this.isIn[i]) addPacked(table, text, isChosen[i] ? 1 : -1);
      });
    this.isIn = [...isChosen];
    return namedCounts(this.sums, shapeOf(this.clicks));
  }
}

const SUMMED = ['peaks', 'overlaps', 'slots', 'dropped', 'droppedFor', 'crossClicks', 'laneBins'] as const;
