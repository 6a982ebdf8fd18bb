import { divide, toNumber } from '../../core/exact.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { once } from '../../core/numeric/once.js';
import { PARTIES, type PerParty } from '../../core/parties.js';
import { type AlignInput, align } from '../tags/align.js';
import { type Run, SLOTS } from '../tags/run.js';
import { ALL_TIME, type Counter, type Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import { DeadTimeSample, type ShownDeadTimes } from './dead-times.js';
import type { FrameCounts } from './frame-counts.js';
import { type PeakHistograms, PeakSample } from './peak-sample.js';
import { type CountPlan, countersOf, type Raw } from './table.js';

export interface Counted {
  /** For each tally of the plan. */
  raw: Raw[];
  peaks: PeakHistograms | null;
  deadTimes: ShownDeadTimes;
  /** Those that the rounds were sifted with. */
  waited: PerParty<number>;
  /** False where the counts after the end of the share depend on the tags within it. */
  endsCleanly: boolean;
}

/** What the first tally counted. */
export function framesOf({ raw }: Counted): FrameCounts {
  return raw[0] as FrameCounts;
}

/** All of a plan's counters, for one choice of dead times. */
class Counters {
  readonly ofTallies: Counter<Raw>[];
  readonly all: Counter<Raw>[];
  readonly margin: number;
  private readonly thinned: (run: Run) => Run;

  constructor(
    plan: CountPlan,
    share: Share,
    readonly waited: PerParty<number>,
  ) {
    this.ofTallies = countersOf({ ...plan, deadTimes: plan.deadTimes && waited }, share);
    this.all = [...new Set(this.ofTallies)];
    this.margin = Math.max(...this.all.map((counter) => counter.margin));
    const isWhole = plan.detailed || plan.tallies[0].framing.sync !== undefined;
    this.thinned = isWhole ? (run) => run : crowdFilter(this.margin);
  }

  push(run: Run): void {
    const kept = this.thinned(run);
    for (const counter of this.all) counter.push(kept);
  }
}

const runsOf = (inputs: AlignInput[], { unit, reorderWindow }: CountPlan): AsyncGenerator<Run> =>
  align(inputs, { unit, reorderWindow, slots: SLOTS });

const sampleFor = (inputs: AlignInput[], { tallies, unit }: CountPlan): DeadTimeSample =>
  new DeadTimeSample(inputs, tallies[0].kind === 'windows', 1000 / toNumber(unit));

/** Reads just enough of some inputs to show their dead times, which threads must agree on before they start. */
export async function readDeadTimes(inputs: AlignInput[], plan: CountPlan): Promise<ShownDeadTimes> {
  const sample = sampleFor(inputs, plan);
  for await (const run of runsOf(inputs, plan)) {
    sample.push(run);
    if (sample.isFull) break;
  }
  return sample.shown();
}

/**
 * Counts all of a plan's tallies in one pass. With a share, it stops once that and the sample of the first tags are
 * complete, and `mayStop` agrees. `onStart` is handed a function that gives the counts so far, which hold until the
 * next tags are read.
 */
export async function countTallies(
  inputs: AlignInput[],
  plan: CountPlan,
  share: Share = ALL_TIME,
  mayStop: () => boolean = () => true,
  onStart?: (soFar: () => Counted) => void,
): Promise<Counted> {
  const { tallies, unit } = plan;
  const tick = Math.max(...inputs.map(({ stream }) => toNumber(divide(stream.tick, unit))));
  const sample = share.from === ALL_TIME.from ? new PeakSample(tallies[0], unit, tick) : null;
  const gaps = once(() => sampleFor(inputs, plan));
  const shown = (): ShownDeadTimes => plan.shown ?? gaps().shown();
  // The first runs are held until they have shown the dead times, and counted again whenever those change.
  let held: Run[] | null = plan.shown ? null : [];
  let counters: Counters | undefined;
  const current = (): Counters => {
    const waited = recordOf(PARTIES, (party) => Math.max(plan.deadTimes?.[party] ?? 0, shown().longest[party] ?? 0));
    if (counters && PARTIES.every((party) => counters?.waited[party] === waited[party])) return counters;
    counters = new Counters(plan, share, waited);
    for (const run of held ?? []) counters.push(run);
    return counters;
  };
  const soFar = (): Counted => {
    const { ofTallies, all, waited } = current();
    return {
      raw: ofTallies.map(({ counts }) => counts),
      peaks: sample?.histograms() ?? null,
      deadTimes: shown(),
      waited,
      endsCleanly: all.every(({ endsCleanly = true }) => endsCleanly),
    };
  };
  const isComplete = ({ until }: Run, { margin, all }: Counters): boolean =>
    until >= share.to + BigInt(margin) && all.every((one) => one.isComplete ?? true) && (sample?.isFull ?? true);
  onStart?.(soFar);

  for await (const run of runsOf(inputs, plan)) {
    sample?.push(run);
    if (held) gaps().push(run);
    if (held && !gaps().isFull) {
      if (run.keys.length > 0) held.push({ ...run, keys: run.keys.slice() });
      counters?.push(run);
      continue;
    }
    const settled = !held && counters ? counters : current();
    held = null;
    settled.push(run);
    if (isComplete(run, settled) && mayStop()) break;
  }
  for (const counter of current().all) counter.finish();
  return soFar();
}
