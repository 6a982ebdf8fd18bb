import { usageError } from '../../core/errors.js';
import { divide, exactTime, floorIn, type Ratio, times, toNumber, toSeconds } from '../../core/exact.js';
import { formatTime } from '../../core/units.js';
import { Workspace } from '../kernels/workspace.js';
import type { TagBatch, TagStream } from './batch.js';
import { Census } from './census.js';
import { copyOf } from './copy.js';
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

/** What is held of one stream. `window` is in its ticks. */
interface Source {
  tracks: OrderRecovery[];
  tick: Ratio;
  window: number;
  census?: Census;
  hasEnded: boolean;
}

/** Turns the batches of raw streams into one sequence of runs: delays subtracted, order recovered, streams merged. */
export class Aligner {
  private readonly workspace = new Workspace();
  private readonly sources: Source[];
  private readonly tracks: OrderRecovery[];
  private readonly merger: RunMerger | null;

  constructor(
    private readonly inputs: AlignInput[],
    options: AlignOptions,
  ) {
    this.sources = inputs.map((input) => ({
      tracks: tracksOf(input, options, this.workspace),
      tick: input.stream.tick,
      window: Number(windowTicks(options.reorderWindow, input.stream.tick)),
      census: input.census,
      hasEnded: false,
    }));
    this.tracks = this.sources.flatMap(({ tracks }) => tracks);
    const { length } = this.tracks;
    this.merger = length > 1 ? new RunMerger(length, runSpan(options.slots), this.workspace) : null;
  }

  /** Reads the streams to their ends. */
  async *runs(): AsyncGenerator<Run> {
    const batches = this.inputs.map(({ stream }) => stream.batches[Symbol.asyncIterator]());
    try {
      for (let i = this.furthestBehind(); i >= 0; i = this.furthestBehind())
        for (const run of this.take(this.sources[i], await batches[i].next())) yield run;
    } finally {
      this.workspace.close();
      for (const [i, { hasEnded }] of this.sources.entries()) if (!hasEnded) await batches[i].return?.();
    }
  }

  /**
   * The runs that are still to come, and each stream's census, if the streams ended after these `unread` batches. It works
   * on a copy, and may be called whenever `runs` waits for a stream.
   */
  ending(unread: Iterable<TagBatch>[]): { runs: Run[]; censuses: (Census | undefined)[] } {
    const workspace = new Workspace();
    const copy = copyOf(this, new Map<unknown, unknown>().set(this.workspace, workspace).set(this.inputs, []));
    const [batches, runs] = [unread.map((own) => own[Symbol.iterator]()), [] as Run[]];
    try {
      for (let i = copy.furthestBehind(); i >= 0; i = copy.furthestBehind())
        for (const run of copy.take(copy.sources[i], batches[i].next())) runs.push({ ...run, keys: run.keys.slice() });
    } finally {
      workspace.close();
    }
    return { runs, censuses: copy.sources.map(({ census }) => census) };
  }

  /** The stream to read next, which keeps the merger's queues short; or −1 once all have ended. */
  private furthestBehind(): number {
    const open = this.sources.filter(({ hasEnded }) => !hasEnded);
    return this.sources.indexOf(open.reduce((a, b) => (b.tracks[0].settled < a.tracks[0].settled ? b : a), open[0]));
  }

  private *take(source: Source, { done, value: batch }: IteratorResult<TagBatch>): Generator<Run> {
    const { merger } = this;
    source.hasEnded = done === true;
    for (const track of source.tracks) {
      for (const run of done ? track.finish() : track.push(batch)) {
        if (merger) merger.add(this.tracks.indexOf(track), run);
        else yield run;
      }
    }
    if (!done) source.census?.findGaps(batch, source.tick, source.window);
    if (merger) yield* merger.drain();
  }
}

/** The runs of some streams, from first to last. */
export function align(inputs: AlignInput[], options: AlignOptions): AsyncGenerator<Run> {
  return new Aligner(inputs, options).runs();
}

/** Reads a stream to its end for its census alone. */
export async function takeCensus(stream: TagStream, reorderWindow: number): Promise<Census> {
  const census = new Census();
  for await (const _ of align([{ stream, routes: [], census }], { unit: stream.tick, reorderWindow, slots: 1 }));
  return census;
}
