import { floorIn, greatest, type Ratio } from '../../core/exact.js';
import { clamp, range, sum } from '../../core/numeric/arrays.js';
import { addLog } from '../../stream/counters/block-log.js';
import { readFirstTags } from '../../stream/counters/count.js';
import { ALL_TIME } from '../../stream/counters/counter.js';
import { addRaw, type CountPlan } from '../../stream/counters/table.js';
import { windowTicks } from '../../stream/tags/align.js';
import { batchSizeFor } from '../../stream/tags/batch.js';
import { addCensus } from '../../stream/tags/census.js';
import { type ClockMap, onOtherClock } from '../../stream/tags/clock-map.js';
import type { Route } from '../../stream/tags/recover-order.js';
import { joinLogs } from '../formats/log.js';
import { readParts } from '../formats/parts.js';
import type { Piece } from '../formats/read.js';
import { type Cut, cutFiles, firstTime, seekableFiles } from './cuts.js';
import { Pool } from './pool.js';
import type { SegmentCounts } from './tasks.js';

export interface FileInput {
  pieces: Piece[];
  clock?: ClockMap;
  /** Of its tags, once they are on that clock. */
  tick: Ratio;
  routes: Route[];
}

export interface ThreadOptions {
  threads: number;
  /** A thread must have this many records to be worth starting. */
  recordsPerThread?: number;
  onBytes?: (bytes: number) => void;
}

/**
 * Where each segment's frames start: just after the latest time that an earlier segment can hold, given that the
 * segment's first tag is not late. Null if those times do not rise.
 */
async function shareStarts(
  inputs: FileInput[],
  cuts: Cut[][],
  plan: CountPlan,
  segments: number,
): Promise<bigint[] | null> {
  const starts = [ALL_TIME.from];
  for (let segment = 1; segment < segments; segment++) {
    const limits: bigint[] = [];
    for (const [i, { tick, routes, clock }] of inputs.entries()) {
      const first = await firstTime(
        cuts[i].filter((cut) => cut.segment === segment),
        plan.reorderWindow,
        clock,
      );
      if (first === null) return null;
      const beyond = (first + windowTicks(plan.reorderWindow, tick) + 1n) * floorIn(tick, plan.unit);
      limits.push(...routes.map(({ delay }) => beyond - delay));
    }
    starts.push(greatest(limits));
    if (starts[segment] < starts[segment - 1]) return null;
  }
  return [...starts, ALL_TIME.to];
}

async function withFirstTags(inputs: FileInput[], plan: CountPlan): Promise<CountPlan> {
  const opened = [];
  try {
    for (const { pieces, routes, clock } of inputs) {
      const stream = await readParts(pieces, { reorderWindow: plan.reorderWindow });
      opened.push({ stream: onOtherClock(stream, clock), routes, close: stream.close });
    }
    return { ...plan, ...(await readFirstTags(opened, plan)) };
  } finally {
    for (const { close } of opened) await close();
  }
}

/**
 * Adds up segments. Null where only a single pass can settle the outcome: if one kept a tag that such a pass would have
 * found late or wild, met a counter's wrap, or started with a sync pulse that came while a frame was running.
 */
function joinSegments({ tallies }: CountPlan, segments: SegmentCounts[], windows: bigint[]): SegmentCounts | null {
  if (!segments.every(({ endsCleanly, seen }) => endsCleanly && !seen.some(({ log }) => log.needsOnePass))) return null;
  const [total, ...others] = segments;
  for (const { raw, blocks, seen } of others) {
    for (const [i, { census, log }] of seen.entries()) {
      const before = total.seen[i];
      if (before.census.span && census.span && census.span.earliestKept < before.census.span.latest - windows[i])
        return null;
      total.seen[i] = { census: addCensus(before.census, census), log: joinLogs([before.log, log]) };
    }
    addRaw(tallies, total.raw, raw);
    addLog(total.blocks, blocks);
  }
  return total;
}

/** Counts files on several threads, with exactly the outcome of one. Null where the input is small or cannot be cut. */
export async function countInParallel(
  inputs: FileInput[],
  plan: CountPlan,
  { threads: available, recordsPerThread = 2 ** 24, onBytes }: ThreadOptions,
): Promise<(SegmentCounts & { threads: number }) | null> {
  if (available < 2 || (plan.tallies[0].framing.pulsesPerSync ?? 1) > 1) return null;
  const files = await Promise.all(inputs.map(({ pieces }) => seekableFiles(pieces)));
  const sizes = files.map((list) => sum(list?.map(({ records }) => records) ?? []));
  const threads = Math.min(available, Math.floor(sum(sizes) / recordsPerThread), ...sizes);
  if (threads < 2) return null;

  // The calling thread counts about this share while a worker starts, unless the pass over the overflows fills that time.
  const lead = clamp(recordsPerThread / sum(sizes) - 1 / 12, 0, 0.25);
  const pool = new Pool(threads, onBytes && ((bytes) => onBytes(bytes * threads)));
  try {
    const agreed = await withFirstTags(inputs, plan);
    const cuts: Cut[][] = [];
    for (const list of files) cuts.push(await cutFiles(list ?? [], threads, lead, pool));
    const starts = await shareStarts(inputs, cuts, plan, threads);
    if (!starts) return null;
    const segments = range(threads).map((segment) => ({
      plan: agreed,
      batchSize: batchSizeFor(threads * inputs.length),
      share: { from: starts[segment], to: starts[segment + 1] },
      inputs: inputs.map(({ routes, clock }, i) => ({
        routes,
        clock,
        pieces: cuts[i].filter((cut) => cut.segment >= segment),
        owned: cuts[i].filter((cut) => cut.segment === segment).length,
      })),
    }));
    const windows = inputs.map(({ tick }) => windowTicks(plan.reorderWindow, tick));
    const joined = joinSegments(plan, await pool.spread('countSegment', segments), windows);
    return joined && { ...joined, threads };
  } finally {
    await pool.close();
  }
}
