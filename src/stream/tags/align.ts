import { usageError } from '../../core/errors.js';
import { divide, exactTime, floorIn, type Ratio, times, toNumber, toSeconds } from '../../core/exact.js';
import { formatTime } from '../../core/units.js';
import { Workspace } from '../kernels/workspace.js';
import type { TagStream } from './batch.js';
import { Census } from './census.js';
import { RunMerger } from './merge.js';
import { OrderRecovery, type Route } from './recover-order.js';
import { type Run, runSpan } from './run.js';

/** Seconds. Twice the largest step back that real taggers have been seen to make. */
export const DEFAULT_REORDER_WINDOW = 200e-6;

/** Channels whose delays differ by more than this are sorted apart and then merged, which is quicker. */
const NEARBY_DELAYS = exactTime('500 ns');

export interface AlignInput {
  stream: TagStream;
  routes: Route[];
  /** Receives the stream's tag counts, late tags and time span. */
  census?: Census;
}

export interface AlignOptions {
  /** The output's time unit. It must divide every tick. */
  unit: Ratio;
  /** Seconds. */
  reorderWindow: number;
  /** A power of two above every label. */
  slots: number;
}

export function windowTicks(reorderWindow: number, tick: Ratio): bigint {
  return floorIn(exactTime(reorderWindow), tick);
}

function groupByDelay(routes: Route[], nearby: bigint): Route[][] {
  const groups: Route[][] = [[]];
  for (const route of routes.toSorted((a, b) => Number(a.delay - b.delay))) {
    const group = groups[groups.length - 1];
    if (group.length === 0 || route.delay - group[0].delay <= nearby) group.push(route);
    else groups.push([route]);
  }
  return groups;
}

function tracksOf(
  { stream, routes, census }: AlignInput,
  { unit, reorderWindow, slots }: AlignOptions,
  workspace: Workspace,
): OrderRecovery[] {
  const scale = toNumber(divide(stream.tick, unit));
  const window = Number(windowTicks(reorderWindow, stream.tick));
  const nearby = floorIn(NEARBY_DELAYS, unit);
  if (window * scale + Number(nearby) > runSpan(slots)) {
    const longest = formatTime(toSeconds(times(unit, BigInt(runSpan(slots)))), 2);
    throw usageError(
      'source.reorderWindow',
      `times as fine as these stay exact only within a window of ${longest}`,
      'Use a shorter window, or give the tick and the bins with fewer decimals',
    );
  }
  return groupByDelay(routes, nearby).map(
    (group, i) =>
      new OrderRecovery({ routes: group, scale, window, slots, workspace, census: i === 0 ? census : undefined }),
  );
}

/** Turns raw streams into one sequence of runs: delays subtracted, order recovered, streams merged. */
export async function* align(inputs: AlignInput[], options: AlignOptions): AsyncGenerator<Run> {
  const workspace = new Workspace();
  const sources = inputs.map((input) => ({
    input,
    tracks: tracksOf(input, options, workspace),
    window: Number(windowTicks(options.reorderWindow, input.stream.tick)),
    batches: input.stream.batches[Symbol.asyncIterator](),
  }));
  const allTracks = sources.flatMap(({ tracks }) => tracks);
  const merger = allTracks.length > 1 ? new RunMerger(allTracks.length, runSpan(options.slots), workspace) : null;
  const open = new Set(sources);
  try {
    while (open.size > 0) {
      // Reading the stream that is furthest behind keeps the merger's queues short.
      const source = [...open].reduce((a, b) => (b.tracks[0].settled < a.tracks[0].settled ? b : a));
      const { done, value: batch } = await source.batches.next();
      if (done) open.delete(source);
      for (const track of source.tracks) {
        for (const run of done ? track.finish() : track.push(batch)) {
          if (merger) merger.add(allTracks.indexOf(track), run);
          else yield run;
        }
      }
      if (!done) source.input.census?.findGaps(batch, source.input.stream.tick, source.window);
      if (merger) for (const run of merger.drain()) yield run;
    }
  } finally {
    workspace.close();
    for (const { batches } of open) await batches.return?.();
  }
}

/** Reads a stream to its end for its census alone. */
export async function takeCensus(stream: TagStream, reorderWindow: number): Promise<Census> {
  const census = new Census();
  for await (const _ of align([{ stream, routes: [], census }], { unit: stream.tick, reorderWindow, slots: 1 }));
  return census;
}
