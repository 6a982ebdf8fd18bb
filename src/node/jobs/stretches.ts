import type { RunPipeline } from '../../core/config/runs.js';
import { dataError } from '../../core/errors.js';
import {
  ceilIn,
  compare,
  divide,
  exactTime,
  minus,
  plus,
  type Ratio,
  ratio,
  times,
  toSeconds,
  ZERO,
} from '../../core/exact.js';
import { range } from '../../core/numeric/arrays.js';
import { anchorOf, type Detector } from '../../core/setups/detectors.js';
import { formatTime } from '../../core/units.js';
import { takeCensus } from '../../stream/tags/align.js';
import { LONG_BATCH_SIZE, type TagBatch } from '../../stream/tags/batch.js';
import { END_OF_TIME } from '../../stream/tags/run.js';
import { type Extent, Slicer, type Slicing } from '../../stream/tags/slicer.js';
import { holds, inputNames, type OpenInput, type TagInput } from '../formats/input.js';
import { readParts } from '../formats/parts.js';
import { reorderWindowOf } from './inputs.js';

/** The edges of a source's stretches on Alice's clock, in picoseconds. The last is null for the end of the tags. */
export type Edges = (Ratio | null)[];

export function isCut({ source = {} }: RunPipeline): boolean {
  return source.from !== undefined || source.to !== undefined || (source.slices ?? 1) > 1;
}

/** The picoseconds at which some tags start and end, if there are any. */
export function endsOf(tick: Ratio, span: Omit<Extent, 'disorder'> | null): Ratio[] {
  return span ? [times(tick, span.earliest), times(tick, span.latest + 1n)] : [];
}

async function endsIn(stream: OpenInput, reorderWindow: number, isWhole: boolean): Promise<Ratio[]> {
  async function* batches(): AsyncGenerator<TagBatch> {
    for await (const batch of stream.batches) {
      yield batch;
      if (!isWhole && batch.times.length > 0) return;
    }
  }
  const census = await takeCensus({ tick: stream.tick, batches: batches() }, reorderWindow).finally(() =>
    stream.close?.(),
  );
  return endsOf(stream.tick, census.totals().span);
}

/**
 * Where Alice's tags start and, for slices, where they end. That takes a pass over them, but for an input with an index,
 * whose first and last tags are trusted to be its earliest and latest.
 */
export async function findEnds(pipeline: RunPipeline, inputs: TagInput[]): Promise<Ratio[]> {
  const { slices = 1, simulate } = pipeline.source ?? {};
  if (simulate) return [ZERO, exactTime(simulate.duration)];
  const [ends, reorderWindow] = [[] as Ratio[], reorderWindowOf(pipeline)];
  const reading = { reorderWindow, batchSize: LONG_BATCH_SIZE };
  for (const { open, index } of inputs.filter(({ party }) => party !== 'bob')) {
    const isWhole = slices > 1 && !index;
    ends.push(...(await endsIn(await open(isWhole ? reading : {}), reorderWindow, isWhole)));
    if (index) ends.push(...(await endsIn(await readParts(index.slice(-1), reading), reorderWindow, true)));
  }
  return ends;
}

/** Where `source.from`, `to` and `slices` cut tags with these ends. Null if they leave no time. */
export function cutEdges({ source = {} }: RunPipeline, ends: Ratio[]): Edges | null {
  const { from = 0, to, slices = 1, simulate } = source;
  const sorted = ends.toSorted(compare);
  const [first = ZERO, last = ZERO] = [sorted[0], sorted.at(-1)];
  const [start, stop] = [plus(first, exactTime(from)), to === undefined ? null : plus(first, exactTime(to))];
  if (slices === 1 && !simulate) return [start, stop];
  const end = stop && compare(stop, last) < 0 ? stop : last;
  if (compare(start, end) >= 0) return null;
  const step = divide(minus(end, start), ratio(BigInt(slices)));
  return range(slices + 1).map((i) => plus(start, times(step, BigInt(i))));
}

export function beyondTheEnd({ source }: RunPipeline, inputs: TagInput[]): Error {
  const until = source?.to === undefined ? 'on' : `to ${formatTime(source.to)}`;
  const cause = `there are no tags from ${formatTime(source?.from ?? 0)} ${until}`;
  return dataError(
    inputNames(inputs),
    cause,
    'Correct from and to, which count from the first tag; timebin inspect gives the duration',
  );
}

/** The seconds between two edges. */
export function sliceLength(edges: Edges, index: number): number {
  const [from, to] = edges.slice(index, index + 2);
  return from && to ? toSeconds(minus(to, from)) : Number.POSITIVE_INFINITY;
}

/** How to cut an input that has this tick. `reorderWindow` is in seconds. */
export function slicingOf(
  input: TagInput,
  tick: Ratio,
  edges: Edges,
  { detectors, reorderWindow }: { detectors: Detector[]; reorderWindow: number },
): Slicing {
  const ticks = (seconds: number): number => seconds / toSeconds(tick);
  const late = ({ delay }: Detector): number => ticks(delay - anchorOf(detectors, 'alice').delay);
  return {
    edges: edges.map((edge) => (edge ? ceilIn(edge, tick) : END_OF_TIME)),
    delays: new Map(detectors.filter((one) => holds(input, one)).map((one) => [one.channel, late(one)])),
    others: input.party ? late(anchorOf(detectors, input.party)) : 0,
    window: ticks(reorderWindow),
  };
}

/** An input without what lies outside all the stretches. It can be opened again and again. */
export function trimmed(input: TagInput, edges: Edges, detectors: Detector[], reorderWindow: number): TagInput {
  const open: TagInput['open'] = async (listeners) => {
    const stream = await input.open(listeners);
    const outer = [edges[0], edges[edges.length - 1]];
    const slicer = new Slicer(stream, slicingOf(input, stream.tick, outer, { detectors, reorderWindow }));
    async function* batches(): AsyncGenerator<TagBatch> {
      try {
        yield* slicer.slice(0).batches;
      } finally {
        await slicer.close();
      }
    }
    return { ...stream, batches: batches() };
  };
  return { ...input, pieces: undefined, index: undefined, open };
}
