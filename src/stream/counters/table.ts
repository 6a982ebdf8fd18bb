import type { Framing } from '../../core/clicks/framing.js';
import { binsOf } from '../../core/clicks/named.js';
import { farthestOverlap } from '../../core/clicks/overlaps.js';
import type { Tally, TallyKind } from '../../core/clicks/tally.js';
import type { Ratio } from '../../core/exact.js';
import { groupBy } from '../../core/numeric/arrays.js';
import type { PerParty } from '../../core/parties.js';
import type { Counter, Share } from './counter.js';
import type { ShownDeadTimes } from './dead-times.js';
import { addFrameCounts, type FrameCounts } from './frame-counts.js';
import { Framer } from './framer.js';
import { binsIn, type Grid, gridOf, windowIn } from './grid.js';
import { addCells } from './lanes.js';
import { OverlapCounter } from './overlaps.js';
import { PairCounter } from './pairs.js';
import { SyncedFramer, type SyncOptions } from './sync.js';
import { WindowCounter } from './window.js';

/** What to count, and how. Plain data, so that it can be sent to a thread. */
export interface CountPlan {
  /** They share their origin and sync. The first groups tags into coincidences. */
  tallies: Tally[];
  /** It divides every tick and bin edge. */
  unit: Ratio;
  /** Seconds. */
  reorderWindow: number;
  /** Time units between sync pulses, where they are counted and not tagged. */
  syncPeriod?: number;
  /** Also count single-sided frames, and log what a timeline needs. Without this, lone tags are left out early. */
  detailed: boolean;
  /** Whether these tags are one of several runs or slices, which need fewer blocks and no large tables in them. */
  isPart?: boolean;
  /** Whether they follow another slice, which has shown where the peaks lie. */
  isLater?: boolean;
  /** The least dead times to sift the rounds of a key with, in time units. Without them nothing is sifted. */
  deadTimes?: PerParty<number>;
  /** Where the first tags have been read already: what they show, and when Alice's first came. */
  shown?: ShownDeadTimes;
  first?: bigint;
  /** A time that the tags are expected to reach, so that no blocks are cut that would be too short for it. */
  reached?: bigint;
  /** Shared among threads, to the same end: one number, the highest level that the blocks of any of them have. */
  sharedLevel?: Int32Array;
}

/** What the counter of each kind holds. */
export interface RawCounts {
  frames: FrameCounts;
  slots: FrameCounts;
  windows: FrameCounts;
  peaks: Float64Array;
  overlaps: Float64Array;
}
export type Raw = RawCounts[TallyKind];

interface Counting<Own> {
  /** Framings that agree in this share a counter. */
  identity(framing: Framing): unknown;
  start(framings: Framing[], plan: CountPlan, share: Share): Counter<Own>;
  /** Adds the counts of another thread. */
  add(into: Own, other: Own): void;
}

/** The frames of a tally in whole time units, and the sync that starts them, if one does. */
export function framesIn(
  { kind, framing }: Tally,
  { unit, syncPeriod }: Pick<CountPlan, 'unit' | 'syncPeriod'>,
): { grid: Grid; sync?: SyncOptions; hasSlots: boolean } {
  const { dimension, sync, framesPerSync = 1, pulsesPerSync = 1 } = framing;
  return {
    grid: gridOf({ ...framing, dimension: binsOf({ kind, dimension }) }, unit),
    sync: sync === undefined ? undefined : { framesPerSync, pulsesPerSync, period: syncPeriod },
    hasSlots: kind === 'slots',
  };
}

const framesOfKind = (kind: TallyKind): Counting<FrameCounts> => ({
  identity: (framing) => framing,
  start([framing], plan, share) {
    const { grid, sync, hasSlots } = framesIn({ kind, framing }, plan);
    const sifting = plan.deadTimes && { deadTimes: plan.deadTimes, hasSlots };
    return sync ? new SyncedFramer(grid, sync, share, sifting) : new Framer(grid, share, { sifting });
  },
  add: addFrameCounts,
});

const COUNTING: { [Kind in TallyKind]: Counting<RawCounts[Kind]> } = {
  frames: framesOfKind('frames'),
  slots: framesOfKind('slots'),
  windows: {
    identity: ({ binSize }) => binSize,
    start: ([framing], { unit, deadTimes }, share) => new WindowCounter(windowIn(framing, unit), share, deadTimes),
    add: addFrameCounts,
  },
  peaks: {
    identity: ({ binSize, lag }) => [binSize, lag],
    start: ([framing], { unit }, share) => new PairCounter(binsIn(framing, unit).binSize * (framing.lag ?? 1), share),
    add: addCells,
  },
  overlaps: {
    identity: ({ binSize, binWidth = binSize }) => [binSize, binWidth],
    start: (framings, { unit }, share) =>
      new OverlapCounter(binsIn(framings[0], unit), Math.max(...framings.map(farthestOverlap)), share),
    add: addCells,
  },
};

const keyOf = ({ kind, framing }: Tally): string => JSON.stringify([kind, COUNTING[kind].identity(framing)]);

/** The counter of each of a plan's tallies. One may serve several. */
export function countersOf(plan: CountPlan, share: Share): Counter<Raw>[] {
  const start = (alike: Tally[]): Counter<Raw> =>
    COUNTING[alike[0].kind].start(
      alike.map(({ framing }) => framing),
      plan,
      share,
    );
  const counters = new Map(groupBy(plan.tallies, keyOf).map((alike) => [keyOf(alike[0]), start(alike)]));
  return plan.tallies.map((tally) => counters.get(keyOf(tally)) as Counter<Raw>);
}

/** Adds what another thread counted for each of some tallies. Counts that several of them share are added once. */
export function addRaw(tallies: Tally[], into: Raw[], other: Raw[]): void {
  tallies.forEach(({ kind }, i) => {
    if (into.indexOf(into[i]) === i) (COUNTING[kind] as Counting<Raw>).add(into[i], other[i]);
  });
}
