import { availableParallelism } from 'node:os';
import type { Framing, Grouping } from '../../core/clicks/framing.js';
import { divide, type Ratio, toNumber, toSeconds } from '../../core/exact.js';
import type { Detector } from '../../core/setups/detectors.js';
import { type Counted, type CountPlan, countFrames } from '../../stream/counters/count.js';
import { gridOf, gridUnit, routesOf, windowGrid } from '../../stream/counters/grid.js';
import { batchSizeFor } from '../../stream/tags/batch.js';
import { Census } from '../../stream/tags/census.js';
import { SYNC_LABEL } from '../../stream/tags/run.js';
import { holds, type OpenInput, type TagInput } from '../formats/input.js';
import { emptyLog } from '../formats/log.js';
import type { Recording } from '../formats/recording.js';
import { byteProgress } from '../io/open-bytes.js';
import { countInParallel } from '../threads/parallel.js';
import type { SegmentCounts } from '../threads/tasks.js';

export interface RunOptions {
  /** The most threads to use. Default: all cores. Small input stays on one. */
  threads?: number;
  /** Hears how much of the input is done: from 0 to 1, or null for a pipe, and in bytes. */
  onProgress?: (share: number | null, bytes: number) => void;
  /** Hears how much of a clock search is done, from 0 to 1. It ends early once the clock is found. */
  onClockSearch?: (share: number) => void;
}

export interface CountRequest extends RunOptions, Pick<CountPlan, 'reorderWindow' | 'detailed' | 'hasOverlaps'> {
  detectors: Detector[];
  /** They share their origin and sync. */
  framings: Grouping[];
  /** Lowered by tests, to cut small files. */
  recordsPerThread?: number;
  /** For inputs that are no files: is handed a function that gives the counts so far. */
  onStart?: (soFar: () => InputCounts) => void;
}

export interface InputCounts extends Counted {
  /** The time unit of the timeline and the peaks. */
  unit: Ratio;
  /** One for each input. */
  recordings: Recording[];
  /** Seconds between sync pulses that the device counts, and does not tag. */
  syncPeriod?: number;
  threads: number;
}

/** Frames the inputs in one pass: on several threads where they are large files, and else on this one. */
export async function countInputs(inputs: TagInput[], request: CountRequest): Promise<InputCounts> {
  const { detectors, framings, reorderWindow, detailed, threads = availableParallelism(), onProgress } = request;
  const { sync, framesPerSync = 1, pulsesPerSync = 1 }: Partial<Framing> = 'window' in framings[0] ? {} : framings[0];
  const onBytes = byteProgress(
    inputs.flatMap(({ pieces = [] }) => pieces.map(({ path }) => path)),
    onProgress,
  );
  const logs = inputs.map(emptyLog);
  const streams: OpenInput[] = [];
  try {
    for (const [i, input] of inputs.entries()) {
      // Only tags that come straight from files pass through nothing that needs short batches.
      const batchSize = input.pieces && batchSizeFor(inputs.length);
      streams.push(
        await input.open({ log: logs[i], onBytes, batchSize, onProgress: (share) => onProgress?.(share, 0) }),
      );
    }
    const unit = gridUnit(
      streams.map(({ tick }) => tick),
      framings,
    );
    const syncAt =
      sync === undefined ? -1 : inputs.findIndex((input) => holds(input, { party: 'alice', channel: sync }));
    const pulses = sync === 0 && streams[syncAt]?.syncPeriod;
    const period = pulses ? pulses * toNumber(divide(streams[syncAt].tick, unit)) : undefined;
    const grids = framings.map((framing) => ('window' in framing ? windowGrid(framing, unit) : gridOf(framing, unit)));
    const plan: CountPlan = {
      unit,
      grids,
      reorderWindow,
      detailed,
      hasOverlaps: request.hasOverlaps,
      sync: sync === undefined ? undefined : { framesPerSync, pulsesPerSync, period },
    };
    const routed = inputs.map((input, i) => ({
      stream: streams[i],
      tick: streams[i].tick,
      pieces: input.pieces ?? [],
      clock: input.clock,
      census: new Census(),
      routes: [
        ...routesOf(
          detectors.filter((detector) => holds(input, detector)),
          framings[0],
          unit,
        ),
        ...(i === syncAt && sync !== undefined ? [{ channel: sync, label: SYNC_LABEL, delay: 0n }] : []),
      ],
    }));

    const described = ({ seen, ...counted }: SegmentCounts & { threads: number }): InputCounts => ({
      ...counted,
      unit,
      recordings: inputs.map(({ name }, i) => ({ name, tick: streams[i].tick, ...seen[i] })),
      syncPeriod: period && period * toSeconds(unit),
    });
    const ofThisThread = (counted: Counted): InputCounts =>
      described({
        ...counted,
        seen: routed.map(({ census }, i) => ({ census: census.totals(), log: logs[i] })),
        threads: 1,
      });
    const shared = await countInParallel(routed, plan, { ...request, threads, onBytes });
    if (shared) return described(shared);
    const onStart = (soFar: () => Counted): void => request.onStart?.(() => ofThisThread(soFar()));
    return ofThisThread(await countFrames(routed, plan, undefined, undefined, onStart));
  } finally {
    for (const stream of streams) await stream.close?.();
  }
}
