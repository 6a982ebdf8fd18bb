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
import type { TagBatch, TagStream } from '../../stream/tags/batch.js';
import { END_OF_TIME } from '../../stream/tags/run.js';
import { Slicer } from '../../stream/tags/slicer.js';
import { holds, inputNames, type OpenInput, type TagInput } from '../formats/input.js';
import { emptyLog, type ReadLog } from '../formats/log.js';
import { byteProgress } from '../io/open-bytes.js';
import type { RunOptions } from './count.js';
import { reorderWindowOf } from './inputs.js';

/** The edges of a source's stretches on Alice's clock, in picoseconds. The last is null for the end of the tags. */
export type Edges = (Ratio | null)[];

export function isCut({ source = {} }: RunPipeline): boolean {
  return source.from !== undefined || source.to !== undefined || (source.slices ?? 1) > 1;
}

/** The times of the first tag of some inputs, and of the last if that is wanted. */
async function spanOf(inputs: TagInput[], reorderWindow: number, isLastWanted: boolean): Promise<Ratio[]> {
  const ends: Ratio[] = [];
  for (const input of inputs) {
    const stream = await input.open();
    async function* batches(): AsyncGenerator<TagBatch> {
      for await (const batch of stream.batches) {
        yield batch;
        if (!isLastWanted && batch.times.length > 0) return;
      }
    }
    const census = await takeCensus({ tick: stream.tick, batches: batches() }, reorderWindow).finally(() =>
      stream.close?.(),
    );
    const { span } = census.totals();
    if (span) ends.push(times(stream.tick, span.earliest), times(stream.tick, span.latest + 1n));
  }
  return ends.sort(compare);
}

/** Where `source.from`, `to` and `slices` cut the tags. Slices take a pass over them first, to find their end. */
export async function edgesOf(pipeline: RunPipeline, inputs: TagInput[]): Promise<Edges> {
  const { from = 0, to, slices = 1, simulate } = pipeline.source ?? {};
  const alice = inputs.filter(({ party }) => party !== 'bob');
  const ends = simulate
    ? [ZERO, exactTime(simulate.duration)]
    : await spanOf(alice, reorderWindowOf(pipeline), slices > 1);
  const [first = ZERO, last = ZERO] = [ends[0], ends.at(-1)];
  const [start, stop] = [plus(first, exactTime(from)), to === undefined ? null : plus(first, exactTime(to))];
  if (slices === 1 && !simulate) return [start, stop];
  const end = stop && compare(stop, last) < 0 ? stop : last;
  if (compare(start, end) >= 0) throw beyondTheEnd(pipeline, inputs);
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
export function lengthOf(edges: Edges, index: number): number {
  const [from, to] = edges.slice(index, index + 2);
  return from && to ? toSeconds(minus(to, from)) : Number.POSITIVE_INFINITY;
}

function slicerOf(input: TagInput, stream: TagStream, detectors: Detector[], reorderWindow: number): Slicer {
  const ticks = (seconds: number): number => seconds / toSeconds(stream.tick);
  const late = ({ delay }: Detector): number => ticks(delay - anchorOf(detectors, 'alice').delay);
  const own = detectors.filter((detector) => holds(input, detector));
  const others = input.party ? late(anchorOf(detectors, input.party)) : 0;
  return new Slicer(stream, new Map(own.map((one) => [one.channel, late(one)])), others, ticks(reorderWindow));
}

function stretchOf(stream: TagStream, slicer: Slicer, [from, to]: Edges): AsyncIterable<TagBatch> {
  return slicer.between(ceilIn(from ?? ZERO, stream.tick), to ? ceilIn(to, stream.tick) : END_OF_TIME);
}

/** An input without what lies outside all the stretches. It can be opened again and again. */
export function trimmed(input: TagInput, edges: Edges, detectors: Detector[], reorderWindow: number): TagInput {
  const open: TagInput['open'] = async (listeners) => {
    const stream = await input.open(listeners);
    const slicer = slicerOf(input, stream, detectors, reorderWindow);
    async function* batches(): AsyncGenerator<TagBatch> {
      try {
        yield* stretchOf(stream, slicer, [edges[0], edges[edges.length - 1]]);
      } finally {
        await slicer.close();
      }
    }
    return { ...stream, batches: batches() };
  };
  return { ...input, pieces: undefined, open };
}

/** The inputs of one stretch after another, from a single pass. Each must be read before the next is taken. */
export async function* stretches(
  inputs: TagInput[],
  edges: Edges,
  detectors: Detector[],
  { reorderWindow, onProgress }: { reorderWindow: number } & Pick<RunOptions, 'onProgress'>,
): AsyncGenerator<TagInput[]> {
  const onBytes = byteProgress(
    inputs.flatMap(({ pieces = [] }) => pieces.map(({ path }) => path)),
    onProgress,
  );
  const opened: { stream: OpenInput; slicer: Slicer; log: ReadLog }[] = [];
  try {
    for (const input of inputs) {
      const log = emptyLog();
      const stream = await input.open({ log, onBytes, onProgress: (share) => onProgress?.(share, 0) });
      opened.push({ stream, log, slicer: slicerOf(input, stream, detectors, reorderWindow) });
    }
    for (let index = 0; index + 1 < edges.length; index++) {
      yield opened.map(({ stream, slicer, log }, i) => {
        async function* batches(into?: ReadLog): AsyncGenerator<TagBatch> {
          yield* stretchOf(stream, slicer, edges.slice(index, index + 2));
          // The steps of the times are known only once the file has closed.
          if (into) Object.assign(into, structuredClone(log), { steps: log.steps });
        }
        const open: TagInput['open'] = async (listeners) => ({
          ...stream,
          close: undefined,
          batches: batches(listeners?.log),
        });
        return { ...inputs[i], pieces: undefined, open };
      });
    }
  } finally {
    for (const { stream, slicer } of opened) await slicer.close().finally(() => stream.close?.());
  }
}
