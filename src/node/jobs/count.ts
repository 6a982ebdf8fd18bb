import { availableParallelism } from 'node:os';
import { type Bench, talliesOf } from '../../core/bench.js';
import type { Framing } from '../../core/clicks/framing.js';
import { ceilIn, divide, exactTime, type Ratio, toNumber, toSeconds } from '../../core/exact.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { type Counted, countTallies, type OnStart } from '../../stream/counters/count.js';
import { gridUnit, routesOf } from '../../stream/counters/grid.js';
import type { CountPlan } from '../../stream/counters/table.js';
import { batchSizeFor, type TagBatch } from '../../stream/tags/batch.js';
import { Census } from '../../stream/tags/census.js';
import type { Route } from '../../stream/tags/recover-order.js';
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

export interface CountRequest extends RunOptions, Pick<CountPlan, 'reorderWindow' | 'detailed' | 'isPart'> {
  bench: Bench;
  /** Each takes the place of the bench's in turn, and shares its origin and sync. */
  framings: Framing[];
  /** Lowered by tests, to cut small files. */
  recordsPerThread?: number;
  /**
   * For inputs that are no files: is handed a function that gives the counts so far or, with each input's `unread`
   * batches, those if the inputs ended after them.
   */
  onStart?: (soFar: (unread?: Iterable<TagBatch>[]) => InputCounts) => void;
}

export interface InputCounts extends Counted, Pick<CountPlan, 'detailed' | 'isPart'> {
  /** The time unit of the blocks and the peaks. */
  unit: Ratio;
  plan: CountPlan;
  /** One for each input. */
  recordings: Recording[];
  /** Seconds between sync pulses that the device counts, and does not tag. */
  syncPeriod?: number;
  threads: number;
}

/** The input that holds a framing's sync, or −1. */
export function syncInput(inputs: Pick<TagInput, 'party' | 'channel'>[], { sync }: Framing): number {
  return sync === undefined ? -1 : inputs.findIndex((input) => holds(input, { party: 'alice', channel: sync }));
}

/** The routes of what one of some inputs holds: its share of a bench's detectors, and perhaps the sync. */
export function routesIn(inputs: TagInput[], index: number, bench: Bench, unit: Ratio): Route[] {
  const { framing, detectors } = bench;
  const hasSync = framing.sync !== undefined && syncInput(inputs, framing) === index;
  return [
    ...routesOf({ ...bench, detectors: detectors.filter((detector) => holds(inputs[index], detector)) }, unit),
    ...(hasSync ? [{ channel: framing.sync as number, label: SYNC_LABEL, delay: 0n }] : []),
  ];
}

/** Counts the set-up's tallies for each framing, in one pass: on several threads where the inputs are large files. */
export async function countInputs(inputs: TagInput[], request: CountRequest): Promise<InputCounts> {
  const { bench, framings, reorderWindow, detailed, isPart, threads = availableParallelism(), onProgress } = request;
  const tallies = framings.flatMap((framing) => talliesOf({ ...bench, framing }));
  const [{ sync }, syncAt] = [bench.framing, syncInput(inputs, bench.framing)];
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
      tallies,
    );
    const syncTicks = sync === 0 && streams[syncAt]?.syncPeriod;
    const syncPeriod = syncTicks ? syncTicks * toNumber(divide(streams[syncAt].tick, unit)) : undefined;
    const deadTimes = bench.setup.gives.key
      ? recordOf(PARTIES, (party) => Number(ceilIn(exactTime(bench.deadTimes?.[party] ?? 0), unit)))
      : undefined;
    const plan: CountPlan = { tallies, unit, reorderWindow, detailed, isPart, syncPeriod, deadTimes };
    const routed = inputs.map((input, i) => ({
      stream: streams[i],
      tick: streams[i].tick,
      pieces: input.pieces ?? [],
      clock: input.clock,
      census: new Census(),
      routes: routesIn(inputs, i, bench, unit),
    }));

    const described = ({ seen, ...counted }: SegmentCounts & { threads: number }): InputCounts => ({
      ...counted,
      unit,
      plan,
      detailed,
      isPart,
      recordings: inputs.map(({ name }, i) => ({ name, tick: streams[i].tick, ...seen[i] })),
      syncPeriod: syncPeriod && syncPeriod * toSeconds(unit),
    });
    const ofThisThread = (counted: Counted, censuses = routed.map(({ census }) => census)): InputCounts =>
      described({
        ...counted,
        seen: censuses.map((census, i) => ({ census: census.totals(), log: logs[i] })),
        threads: 1,
      });
    const shared = await countInParallel(routed, plan, { ...request, threads, onBytes });
    if (shared) return described(shared);
    const onStart: OnStart = (soFar, aligner) =>
      request.onStart?.((unread) => {
        if (!unread) return ofThisThread(soFar());
        const { runs, censuses } = aligner.ending(unread);
        return ofThisThread(soFar(runs), censuses as Census[]);
      });
    return ofThisThread(await countTallies(routed, plan, undefined, undefined, onStart));
  } finally {
    for (const stream of streams) await stream.close?.();
  }
}
