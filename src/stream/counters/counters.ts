import { laneCount } from '../../core/clicks/framing.js';
import { binsOf } from '../../core/clicks/named.js';
import type { Tally } from '../../core/clicks/tally.js';
import { strideFor } from '../../core/timeline/grid.js';
import type { Run } from '../tags/run.js';
import type { Counter, Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import type { Cuttable, NamedTable } from './cutter.js';
import { SinglesCounter } from './singles.js';
import { type CountPlan, countersOf, type Raw } from './table.js';
import { tablesOf } from './tables.js';

/** How many blocks share the large tables of a tally: its cells and the dropped ones, which after a sync each lane has. */
export function strideOf({ kind, framing }: Tally): number {
  const [d, lanes] = [binsOf({ kind, dimension: framing.dimension }), laneCount(framing)];
  return strideFor(9 * d * d * (framing.sync === undefined || lanes === 1 ? 2 : 1 + 2 * lanes));
}

/** The name under which a tally's table is logged. */
export const loggedName = (tally: number, table: string): string => `${tally} ${table}`;

/** All of a plan's counters. */
export class Counters implements Cuttable {
  readonly ofTallies: Counter<Raw>[];
  readonly all: Counter<Raw>[];
  readonly margin: number;
  readonly latency: number;
  private readonly singles?: SinglesCounter;
  private readonly thinned: (run: Run) => Run;

  constructor(
    private readonly plan: CountPlan,
    share: Share,
  ) {
    this.ofTallies = countersOf(plan, share);
    if (plan.detailed) this.singles = new SinglesCounter(share);
    this.all = [...new Set([...this.ofTallies, ...(this.singles ? [this.singles] : [])])];
    this.margin = Math.max(...this.all.map((counter) => counter.margin));
    this.latency = Math.max(this.margin, ...this.all.map(({ latency = 0 }) => latency));
    const isWhole = plan.detailed || plan.tallies[0].framing.sync !== undefined;
    this.thinned = isWhole ? (run) => run : crowdFilter(this.margin);
  }

  push(run: Run): void {
    const kept = this.thinned(run);
    for (const counter of this.all) counter.push(kept);
  }

  cut(time: bigint): void {
    for (const counter of this.all) counter.cut?.(time);
  }

  finish(): void {
    for (const counter of this.all) counter.finish();
  }

  /** Every plan logs the kinds, which tell whether the bases were steady. What a timeline shows is kept for each block. */
  tables(): NamedTable[] {
    const { plan, singles } = this;
    const named: NamedTable[] = singles ? [[loggedName(0, 'singles'), singles.counts, 1]] : [];
    plan.tallies.forEach((tally, i) => {
      for (const [name, table] of tablesOf(tally, this.ofTallies[i].counts)) {
        const isShown = name === 'kinds' || name === 'overlaps' || (name === 'cells' && tally.kind === 'slots');
        if (name === 'kinds' || (plan.detailed && (isShown || !plan.isPart)))
          named.push([loggedName(i, name), table, isShown || name === 'peaks' ? 1 : strideOf(tally)]);
      }
    });
    return named;
  }
}
