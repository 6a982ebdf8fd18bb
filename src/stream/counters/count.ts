import { divide, toNumber } from '../../core/exact.js';
import { type AlignInput, align } from '../tags/align.js';
import { type Run, SLOTS } from '../tags/run.js';
import { ALL_TIME, type Share } from './counter.js';
import { crowdFilter } from './crowds.js';
import type { FrameCounts } from './frame-counts.js';
import { type PeakHistograms, PeakSample } from './peak-sample.js';
import { type CountPlan, countersOf, type Raw } from './table.js';

export interface Counted {
  /** For each tally of the plan. */
  raw: Raw[];
  peaks: PeakHistograms | null;
  /** False where the counts after the end of the share depend on the tags within it. */
  endsCleanly: boolean;
}

/** What the first tally counted. */
export function framesOf({ raw }: Counted): FrameCounts {
  return raw[0] as FrameCounts;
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
  const { tallies, unit, reorderWindow, detailed } = plan;
  const ofTallies = countersOf(plan, share);
  const counters = [...new Set(ofTallies)];
  const margin = Math.max(...counters.map((counter) => counter.margin));
  const thinned = detailed || tallies[0].framing.sync !== undefined ? (run: Run) => run : crowdFilter(margin);
  const tick = Math.max(...inputs.map(({ stream }) => toNumber(divide(stream.tick, unit))));
  const sample = share.from === ALL_TIME.from ? new PeakSample(tallies[0], unit, tick) : null;
  const soFar = (): Counted => ({
    raw: ofTallies.map(({ counts }) => counts),
    peaks: sample?.histograms() ?? null,
    endsCleanly: counters.every(({ endsCleanly = true }) => endsCleanly),
  });
  const isComplete = ({ until }: Run): boolean =>
    until >= share.to + BigInt(margin) && counters.every((one) => one.isComplete ?? true) && (sample?.isFull ?? true);
  onStart?.(soFar);

  for await (const run of align(inputs, { unit, reorderWindow, slots: SLOTS })) {
    sample?.push(run);
    const kept = thinned(run);
    for (const counter of counters) counter.push(kept);
    if (isComplete(run) && mayStop()) break;
  }
  for (const counter of counters) counter.finish();
  return soFar();
}
