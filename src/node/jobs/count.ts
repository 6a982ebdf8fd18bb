import { type Bench, talliesOf } from '../../core/bench.js';
import type { Framing } from '../../core/clicks/framing.js';
import { ceilIn, divide, exactTime, type Ratio, toNumber, toSeconds } from '../../core/exact.js';
import { perParty } from '../../core/parties.js';
import { type Counted, countTallies, type OnStart } from '../../stream/counters/count.js';
import { gridUnit, routesOf } from '../../stream/counters/grid.js';
import type { CountPlan } from '../../stream/counters/table.js';
import type { TagBatch } from '../../stream/tags/batch.js';
import { Census } from '../../stream/tags/census.js';
import type { Route } from '../../stream/tags/recover-order.js';
import { SYNC_LABEL } from '../../stream/tags/run.js';
import { Slicer } from '../../stream/tags/slicer.js';
import { holds, type TagInput, withOpened } from '../formats/input.js';
import type { Recording } from '../formats/recording.js';
import { countInParallel } from '../threads/parallel.js';
import type { Opened } from '../threads/segment.js';
import type { FileInput, ThreadOptions } from '../threads/shares.js';
import { slicesInParallel } from '../threads/slices.js';
import { countEachSlice, type SegmentCounts } from '../threads/tasks.js';
import { type Edges, endsOf, slicingOf } from './stretches.js';

export interface RunOptions {
  /** The most threads to use. Default: all cores. Small input stays on one. */
  threads?: number;
  /** Hears how much of the input is done: from 0 to 1, or null for a pipe, and in bytes. */
  onProgress?: (share: number | null, bytes: number) => void;
  /** Hears how much of a clock search is done, from 0 to 1. It ends early once the clock is found. */
  onClockSearch?: (share: number) => void;
  /** Hears how much of the run the clock has then been followed through, or null if its length is not known. */
  onClockTrack?: (share: number | null) => void;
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

export interface InputCounts extends Counted {
  /** Its unit is that of the blocks and the peaks. */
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

type Routed = Opened & FileInput;

/** What a count has to go by, once its inputs are open. */
interface Prepared {
  routed: Routed[];
  plan: CountPlan;
  options: ThreadOptions;
  described(counts: SegmentCounts, threads: number): InputCounts;
}

function withPlan<T>(inputs: TagInput[], request: CountRequest, work: (prepared: Prepared) => Promise<T>): Promise<T> {
  const { bench, framings, reorderWindow, detailed, isPart, threads, recordsPerThread } = request;
  const tallies = framings.flatMap((framing) => talliesOf({ ...bench, framing }));
  return withOpened(inputs, request.onProgress, (opened, onBytes) => {
    const ticks = opened.map(({ stream }) => stream.tick);
    const [unit, syncAt] = [gridUnit(ticks, tallies), syncInput(inputs, bench.framing)];
    const syncTicks = bench.framing.sync === 0 && opened[syncAt]?.stream.syncPeriod;
    const syncPeriod = syncTicks ? syncTicks * toNumber(divide(ticks[syncAt], unit)) : undefined;
    const deadTimes = bench.setup.gives.key
      ? perParty((party) => Number(ceilIn(exactTime(bench.deadTimes?.[party] ?? 0), unit)))
      : undefined;
    const plan: CountPlan = { tallies, unit, reorderWindow, detailed, isPart, syncPeriod, deadTimes };
    return work({
      plan,
      options: { threads, recordsPerThread, onBytes },
      routed: inputs.map((input, i) => ({
        ...input,
        ...opened[i],
        tick: ticks[i],
        census: new Census(),
        routes: routesIn(inputs, i, bench, unit),
      })),
      described: ({ seen, ...counted }, used) => ({
        ...counted,
        plan,
        threads: used,
        recordings: inputs.map(({ name }, i) => ({ name, tick: ticks[i], ...seen[i] })),
        syncPeriod: syncPeriod && syncPeriod * toSeconds(unit),
      }),
    });
  });
}

/** Counts the set-up's tallies for each framing, in one pass: on several threads where the inputs are large files. */
export function countInputs(inputs: TagInput[], request: CountRequest): Promise<InputCounts> {
  return withPlan(inputs, request, async ({ routed, plan, options, described }) => {
    const shared = await countInParallel(routed, plan, options);
    if (shared) return described(shared, shared.threads);
    const ofThisThread = (counted: Counted, censuses = routed.map(({ census }) => census)): InputCounts =>
      described({ ...counted, seen: routed.map(({ log }, i) => ({ census: censuses[i].totals(), log })) }, 1);
    const onStart: OnStart = (soFar, aligner) =>
      request.onStart?.((unread) => {
        if (!unread) return ofThisThread(soFar());
        const { runs, censuses } = aligner.ending(unread);
        return ofThisThread(soFar(runs), censuses as Census[]);
      });
    return ofThisThread(await countTallies(routed, plan, undefined, undefined, onStart));
  });
}

/** The same for each slice between some edges. `ends` are those of Alice's tags, as far as they were read. */
export function countSlices(
  inputs: TagInput[],
  edges: Edges,
  request: CountRequest,
): Promise<{ counts: InputCounts[]; ends: Ratio[] }> {
  return withPlan(inputs, request, async ({ routed, plan, options, described }) => {
    const cut = { detectors: request.bench.detectors, reorderWindow: plan.reorderWindow };
    const slicings = inputs.map((input, i) => slicingOf(input, routed[i].tick, edges, cut));
    const shared = await slicesInParallel(routed, slicings, plan, options);
    const slicers = (): Slicer[] => routed.map(({ stream }, i) => new Slicer(stream, slicings[i]));
    const { slices, extents } = shared ?? (await countEachSlice(routed, slicers(), plan));
    return {
      counts: slices.map((slice) => described(slice, shared?.threads ?? 1)),
      ends: routed.flatMap(({ tick }, i) => (inputs[i].party === 'bob' ? [] : endsOf(tick, extents[i]))),
    };
  });
}
