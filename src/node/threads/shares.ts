import { availableParallelism } from 'node:os';
import { floorIn, greatest, type Ratio } from '../../core/exact.js';
import { range, sum } from '../../core/numeric/arrays.js';
import { ALL_TIME } from '../../stream/counters/counter.js';
import { type AlignOptions, windowTicks } from '../../stream/tags/align.js';
import { batchSizeFor } from '../../stream/tags/batch.js';
import { addCensus } from '../../stream/tags/census.js';
import type { Route } from '../../stream/tags/recover-order.js';
import type { TagInput } from '../formats/input.js';
import { joinLogs } from '../formats/log.js';
import type { OnBytes } from '../io/open-bytes.js';
import { type Cut, cutFiles, firstTime, type SeekableFile, seekableFiles } from './cuts.js';
import { Pool } from './pool.js';
import type { Seen, SharedSegment } from './segment.js';

export interface FileInput extends Pick<TagInput, 'pieces' | 'clock' | 'index'> {
  /** Of its tags, once they are on that clock. */
  tick: Ratio;
  routes: Route[];
}

export interface ThreadOptions {
  /** The most threads to use. Default: all cores. Small input stays on one. */
  threads?: number;
  /** A thread must have this many records to be worth starting. Tests lower it, to cut small files. */
  recordsPerThread?: number;
  onBytes?: OnBytes;
}

export const RECORDS_PER_THREAD = 2 ** 24;

/** How many threads are worth starting for inputs with so many records each. */
export function threadsFor(sizes: number[], options: ThreadOptions): number {
  const { threads = availableParallelism(), recordsPerThread = RECORDS_PER_THREAD } = options;
  return Math.max(1, Math.min(threads, Math.floor(sum(sizes) / recordsPerThread), ...sizes));
}

export const recordsIn = (files: SeekableFile[] | null): number => sum(files?.map(({ records }) => records) ?? []);

/** Runs `work` with a pool, whose calling thread reports its progress for all. */
export async function withPool<T>(
  threads: number,
  { onBytes }: ThreadOptions,
  work: (pool: Pool) => Promise<T>,
): Promise<T> {
  const pool = new Pool(threads, onBytes && ((bytes) => onBytes(bytes * threads)));
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}

export type Timing = Pick<AlignOptions, 'unit' | 'reorderWindow'>;

/**
 * Where each segment's share starts: just after the latest time that an earlier segment can hold, given that the
 * segment's first tag is not late. Null if those times do not rise.
 */
async function shareStarts(
  inputs: FileInput[],
  cuts: Cut[][],
  { unit, reorderWindow }: Timing,
  segments: number,
): Promise<bigint[] | null> {
  const starts = [ALL_TIME.from];
  for (let segment = 1; segment < segments; segment++) {
    const limits: bigint[] = [];
    for (const [i, { tick, routes, clock }] of inputs.entries()) {
      const own = cuts[i].filter((cut) => cut.segment === segment);
      const first = await firstTime(own, reorderWindow, clock);
      if (first === null) return null;
      const beyond = (first + windowTicks(reorderWindow, tick) + 1n) * floorIn(tick, unit);
      limits.push(...routes.map(({ delay }) => beyond - delay));
    }
    starts.push(greatest(limits));
    if (starts[segment] < starts[segment - 1]) return null;
  }
  return [...starts, ALL_TIME.to];
}

/** What one pass would have seen. Null if a segment kept a tag that it would have found late or wild, or met a counter's wrap. */
function joinSeen(segments: Seen[][], windows: bigint[]): Seen[] | null {
  if (segments.flat().some(({ log }) => log.needsOnePass)) return null;
  const [total, ...others] = segments;
  for (const seen of others) {
    for (const [i, { census, log }] of seen.entries()) {
      const before = total[i];
      if (before.census.span && census.span && census.span.earliestKept < before.census.span.latest - windows[i])
        return null;
      total[i] = { census: addCensus(before.census, census), log: joinLogs([before.log, log]) };
    }
  }
  return total;
}

/**
 * Gives each of several threads a share of the time in some files, and returns what they made of it. Null where the
 * input is small or cannot be cut, or only a single pass can settle what it holds. `prepare` runs while the workers
 * start and the cuts are found.
 */
export async function inShares<Prepared, T>(
  inputs: FileInput[],
  timing: Timing,
  options: ThreadOptions,
  prepare: () => Promise<Prepared>,
  work: (pool: Pool, segments: SharedSegment[], prepared: Prepared) => Promise<{ outcome: T; seen: Seen[] }[]>,
): Promise<{ outcomes: T[]; seen: Seen[] } | null> {
  if (options.threads === 1) return null;
  const files = await Promise.all(inputs.map(({ pieces = [] }) => seekableFiles(pieces)));
  const sizes = files.map(recordsIn);
  const threads = threadsFor(sizes, options);
  if (threads < 2) return null;

  const { reorderWindow } = timing;
  return withPool(threads, options, async (pool) => {
    const [cuts, prepared] = await Promise.all([
      Promise.all(files.map((list) => cutFiles(list ?? [], threads, pool))),
      prepare(),
    ]);
    const starts = await shareStarts(inputs, cuts, timing, threads);
    if (!starts) return null;
    const segments = range(threads).map((segment) => ({
      reorderWindow,
      batchSize: batchSizeFor(threads * inputs.length),
      share: { from: starts[segment], to: starts[segment + 1] },
      inputs: inputs.map(({ routes, clock }, i) => ({
        routes,
        clock,
        pieces: cuts[i].filter((cut) => cut.segment >= segment),
        owned: cuts[i].filter((cut) => cut.segment === segment).length,
      })),
    }));
    const done = await work(pool, segments, prepared);
    const seen = joinSeen(
      done.map((one) => one.seen),
      inputs.map(({ tick }) => windowTicks(reorderWindow, tick)),
    );
    return seen && { outcomes: done.map(({ outcome }) => outcome), seen };
  });
}
