import { ceilIn, floorIn, greatest, type Ratio, ratio, times, toSeconds } from '../../core/exact.js';
import { FEWER_BLOCKS, MOST_BLOCKS } from '../../core/timeline/grid.js';
import { countBefore, labelOf, type Run, SLOTS, timeAt } from '../tags/run.js';
import { type BlockLog, coarsen, placeOf } from './block-log.js';
import type { Counter } from './counter.js';
import { TableKeeper } from './keeper.js';
import type { CountPlan } from './table.js';

/** A table that counters fill, with the number of blocks for which it is kept together. */
export type NamedTable = [name: string, table: Float64Array, stride: number];

/** Counters that are cut together. */
export interface Cuttable extends Required<Pick<Counter<unknown>, 'latency' | 'push' | 'cut' | 'finish'>> {
  tables(): NamedTable[];
}

/** No block is shorter than 2^this seconds. */
export const LEAST_LEVEL = -20;

/** The time of Alice's first tag in a run, if it has any. */
export function firstOfAlice({ epoch, keys }: Run): bigint | undefined {
  const key = keys.find((own) => labelOf(own, SLOTS) < SLOTS / 2);
  return key === undefined ? undefined : epoch + BigInt(Math.floor(key));
}

/** Hands runs to counters a block at a time, and logs what each block adds to their tables. */
export class BlockCutter {
  private readonly log: BlockLog;
  private readonly keepers = new Map<string, TableKeeper>();
  /** The cells that may still be copied at each cut. */
  private room = 10_000;
  private block = -1;
  private first?: bigint;
  /** Where the block at hand ends, once it has a tag. */
  private edge?: bigint;

  constructor(
    private readonly counters: Cuttable,
    private readonly plan: Pick<CountPlan, 'unit' | 'first' | 'reached' | 'sharedLevel' | 'isPart'>,
  ) {
    this.first = plan.first;
    // What a cut leaves open must be settled by the next one.
    const shortest = 4 * toSeconds(times(plan.unit, BigInt(counters.latency)));
    this.log = { span: null, level: Math.max(LEAST_LEVEL, Math.ceil(Math.log2(shortest))), tables: new Map() };
  }

  push(run: Run): void {
    const { epoch, keys } = run;
    this.first ??= firstOfAlice(run);
    if (this.first === undefined || keys.length === 0) {
      this.counters.push(run);
      return;
    }
    const last = timeAt(run, keys.length - 1);
    this.log.span = { first: this.first, last };
    if (this.edge !== undefined && last < this.edge) {
      this.counters.push(run);
      return;
    }
    this.reach(greatest([last, this.plan.reached ?? last]));
    for (let from = 0; from < keys.length; ) {
      this.moveTo(this.blockAt(timeAt(run, from)));
      const edge = this.startOf(this.block + 1);
      this.edge = edge;
      const to = countBefore(run, edge);
      this.counters.push({ epoch, keys: keys.subarray(from, to), until: to < keys.length ? edge : run.until });
      from = to;
    }
  }

  finish(): void {
    if (this.first !== undefined) this.moveTo(this.block + 1);
    this.counters.finish();
  }

  /** It holds until the next run. */
  soFar(): BlockLog {
    this.record();
    for (const keeper of this.keepers.values()) keeper.flush();
    return this.log;
  }

  /** A block's length in picoseconds. */
  private length(): Ratio {
    const { level } = this.log;
    return ratio((10n ** 12n) << BigInt(Math.max(0, level)), 1n << BigInt(Math.max(0, -level)));
  }

  private startOf(block: number): bigint {
    return (this.first ?? 0n) + ceilIn(times(this.length(), BigInt(block)), this.plan.unit);
  }

  private blockAt(time: bigint): number {
    return Math.max(-1, Number(floorIn(times(this.plan.unit, time - (this.first ?? 0n)), this.length())));
  }

  /** Makes the blocks long enough to reach a time. Doing that first spares cuts between blocks that would soon be joined. */
  private reach(last: bigint): void {
    let more = 0;
    for (let block = this.blockAt(last); block >= (this.plan.isPart ? FEWER_BLOCKS : MOST_BLOCKS); block /= 2) more++;
    const { sharedLevel } = this.plan;
    if (sharedLevel) {
      // A race can only leave it too low.
      sharedLevel[0] = Math.max(sharedLevel[0], this.log.level + more);
      more = Math.max(more, sharedLevel[0] - this.log.level);
    }
    this.block >>= Math.min(31, more);
    if (more > 0) for (const keeper of this.keepers.values()) keeper.coarsen(Math.min(31, more));
    coarsen(this.log, this.log.level + more);
  }

  /** What the end of one block leaves open goes into the next, even if that has no tag. */
  private moveTo(block: number): void {
    for (let cuts = 0; this.block < block; cuts++) {
      const next = cuts === 0 ? this.block + 1 : block;
      this.counters.cut(this.startOf(this.block + 1));
      this.record(next);
      this.block = next;
    }
  }

  /** Notes the tables that are not kept together with those of the `next` block. */
  private record(next = Number.NaN): void {
    const { block } = this;
    for (const [name, table, stride] of this.counters.tables()) {
      if (next >= 0 && placeOf(next, stride) === placeOf(block, stride)) continue;
      (this.keepers.get(name) ?? this.keep(name, table.length, stride)).note(block, table);
    }
  }

  private keep(name: string, size: number, stride: number): TableKeeper {
    const keeper = new TableKeeper(size, stride, size <= this.room);
    if (size <= this.room) this.room -= size;
    this.keepers.set(name, keeper);
    this.log.tables.set(name, keeper.logged);
    return keeper;
  }
}
