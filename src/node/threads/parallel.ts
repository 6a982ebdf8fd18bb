import { addLog } from '../../stream/counters/block-log.js';
import { readFirstTags } from '../../stream/counters/count.js';
import type { LagCounts, LagJob } from '../../stream/counters/count-lags.js';
import { LEAST_LEVEL } from '../../stream/counters/cutter.js';
import { addCells } from '../../stream/counters/lanes.js';
import { addRaw, type CountPlan } from '../../stream/counters/table.js';
import { windowTicks } from '../../stream/tags/align.js';
import { type Seen, withSegment } from './segment.js';
import { type FileInput, inShares, type ThreadOptions, type Timing } from './shares.js';
import type { SegmentCounts } from './tasks.js';

/**
 * Counts files on several threads, with exactly the outcome of one. Null where they cannot be shared out, or a thread
 * started with a sync pulse that came while a frame was running.
 */
export async function countInParallel(
  inputs: FileInput[],
  plan: CountPlan,
  options: ThreadOptions,
): Promise<(SegmentCounts & { threads: number }) | null> {
  if ((plan.tallies[0].framing.pulsesPerSync ?? 1) > 1) return null;
  const { reorderWindow, unit } = plan;
  const whole = inputs.map(({ pieces = [], routes, clock }) => ({ pieces, owned: 0, routes, clock }));
  const sharedLevel = new Int32Array(new SharedArrayBuffer(4)).fill(LEAST_LEVEL);
  let reached = 0n;
  const shared = await inShares(
    inputs,
    plan,
    options,
    () => withSegment({ inputs: whole, reorderWindow }, {}, (opened) => readFirstTags(opened, plan)),
    (pool, segments, first) => {
      reached = segments[segments.length - 1].share.from - windowTicks(reorderWindow, unit);
      return pool.spread(
        'countSegment',
        segments.map((segment) => ({ ...segment, plan: { ...plan, ...first, reached, sharedLevel } })),
      );
    },
  );
  if (!shared?.outcomes.every(({ endsCleanly }) => endsCleanly)) return null;
  const [total, ...others] = shared.outcomes;
  for (const { raw, blocks } of others) {
    addRaw(plan.tallies, total.raw, raw);
    addLog(total.blocks, blocks);
  }
  // Otherwise the blocks are longer than one thread would make them.
  if (total.blocks.span && total.blocks.span.last < reached) return null;
  return { ...total, seen: shared.seen, threads: shared.outcomes.length };
}

/** Histograms lags likewise. Null also where there was a burst, whose ends depend on how the tags are cut. */
export async function lagsInParallel(
  inputs: FileInput[],
  timing: Timing,
  options: ThreadOptions,
  chooseJob: () => Promise<LagJob>,
): Promise<(LagCounts & { seen: Seen[] }) | null> {
  const shared = await inShares(inputs, timing, options, chooseJob, (pool, segments, job) =>
    pool.spread(
      'lagsInSegment',
      segments.map((segment) => ({ ...segment, job })),
    ),
  );
  if (!shared?.outcomes.every(({ inBursts }) => inBursts === 0)) return null;
  const [total, ...others] = shared.outcomes;
  for (const { counts } of others) addCells(total.counts, counts);
  return { ...total, seen: shared.seen };
}
