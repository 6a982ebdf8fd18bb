import { divide, toNumber } from '../../core/exact.js';
import { PARTIES, type PerParty, perParty } from '../../core/parties.js';
import { Aligner, type AlignInput } from '../tags/align.js';
import { copyOf } from '../tags/copy.js';
import { type Run, SLOTS, timeAt } from '../tags/run.js';
import type { BlockLog } from './block-log.js';
import { ALL_TIME, type Share } from './counter.js';
import { Counters } from './counters.js';
import { BlockCutter, firstOfAlice } from './cutter.js';
import { DeadTimeSample, type ShownDeadTimes } from './dead-times.js';
import type { FrameCounts } from './frame-counts.js';
import { type PeakHistograms, PeakSample } from './peak-sample.js';
import type { CountPlan, Raw } from './table.js';

export interface Counted {
  /** For each tally of the plan. */
  raw: Raw[];
  /** The same over time. */
  blocks: BlockLog;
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

const alignerOf = (inputs: AlignInput[], { unit, reorderWindow }: CountPlan): Aligner =>
  new Aligner(inputs, { unit, reorderWindow, slots: SLOTS });

const sampleFor = (inputs: AlignInput[], { tallies, unit }: CountPlan): DeadTimeSample =>
  new DeadTimeSample(inputs, tallies[0].kind === 'windows', 1000 / toNumber(unit));

/** Reads just enough of some inputs to show what threads must agree on before they start. */
export async function readFirstTags(
  inputs: AlignInput[],
  plan: CountPlan,
): Promise<Pick<CountPlan, 'shown' | 'first'>> {
  const sample = sampleFor(inputs, plan);
  let first: bigint | undefined;
  for await (const run of alignerOf(inputs, plan).runs()) {
    sample.push(run);
    first ??= firstOfAlice(run);
    if (sample.isFull && first !== undefined) break;
  }
  return { shown: sample.shown(), first };
}

/** One pass over the tags of a share. */
class Pass {
  private readonly sample: PeakSample | null;
  private readonly gaps?: DeadTimeSample;
  /** The first runs are held until they have shown the dead times, and counted again whenever those change. */
  private held: Run[] | null;
  /** The time of the latest tag, as long as runs are held. */
  private reached?: bigint;
  private counting?: { waited: PerParty<number>; counters: Counters; cutter: BlockCutter };

  constructor(
    inputs: AlignInput[],
    private readonly plan: CountPlan,
    private readonly share: Share,
  ) {
    const { tallies, unit, shown } = plan;
    const tick = Math.max(...inputs.map(({ stream }) => toNumber(divide(stream.tick, unit))));
    this.sample = share.from === ALL_TIME.from && !plan.isLater ? new PeakSample(tallies, unit, tick) : null;
    [this.gaps, this.held] = shown ? [undefined, null] : [sampleFor(inputs, plan), []];
  }

  /** Returns whether the share and the sample of the first tags are complete. */
  push(run: Run): boolean {
    const { sample, gaps, held } = this;
    sample?.push(run);
    if (held) gaps?.push(run);
    if (held && run.keys.length > 0) this.reached = timeAt(run, run.keys.length - 1);
    if (held && !gaps?.isFull) {
      if (run.keys.length > 0) held.push({ ...run, keys: run.keys.slice() });
      this.counting?.cutter.push(run);
      return false;
    }
    const { counters, cutter } = !held && this.counting ? this.counting : this.current();
    this.held = null;
    cutter.push(run);
    return (
      run.until >= this.share.to + BigInt(counters.margin) &&
      counters.all.every((one) => one.isComplete ?? true) &&
      (sample?.isFull ?? true)
    );
  }

  finish(): Counted {
    this.current().cutter.finish();
    return this.soFar();
  }

  soFar(): Counted {
    const { counters, cutter, waited } = this.current();
    return {
      raw: counters.ofTallies.map(({ counts }) => counts),
      blocks: cutter.soFar(),
      peaks: this.sample?.histograms() ?? null,
      deadTimes: this.shown(),
      waited,
      endsCleanly: counters.all.every(({ endsCleanly = true }) => endsCleanly),
    };
  }

  private shown(): ShownDeadTimes {
    return this.plan.shown ?? (this.gaps as DeadTimeSample).shown();
  }

  private current(): NonNullable<Pass['counting']> {
    const [{ plan, counting }, { longest }] = [this, this.shown()];
    const waited = perParty((party) => Math.max(plan.deadTimes?.[party] ?? 0, longest[party] ?? 0));
    if (counting && PARTIES.every((party) => counting.waited[party] === waited[party])) return counting;
    const counters = new Counters({ ...plan, deadTimes: plan.deadTimes && waited }, this.share);
    this.counting = { waited, counters, cutter: new BlockCutter(counters, { reached: this.reached, ...plan }) };
    for (const run of this.held ?? []) this.counting.cutter.push(run);
    return this.counting;
  }
}

/**
 * Is handed a function that gives the counts so far, which hold until the next tags are read. With the `rest` of the
 * runs it gives those of a pass that ends after them, and leaves this one as it is.
 */
export type OnStart = (soFar: (rest?: Run[]) => Counted, aligner: Aligner) => void;

/** Counts all of a plan's tallies in one pass. With a share, it stops once that is complete and `mayStop` agrees. */
export async function countTallies(
  inputs: AlignInput[],
  plan: CountPlan,
  share: Share = ALL_TIME,
  mayStop: () => boolean = () => true,
  onStart?: OnStart,
): Promise<Counted> {
  const [pass, aligner] = [new Pass(inputs, plan, share), alignerOf(inputs, plan)];
  onStart?.((rest) => {
    if (!rest) return pass.soFar();
    const copy = copyOf(pass);
    for (const run of rest) copy.push(run);
    return copy.finish();
  }, aligner);
  for await (const run of aligner.runs()) if (pass.push(run) && mayStop()) break;
  return pass.finish();
}
