import { divide, type Ratio, toNumber } from '../../core/exact.js';
import { type AlignInput, align } from '../tags/align.js';
import { type Run, SLOTS } from '../tags/run.js';
import { crowdFilter } from './crowds.js';
import { ALL_TIME, type FrameCounts, Framer, type Share } from './framer.js';
import type { Grid, WindowGrid } from './grid.js';
import { overlapCounters } from './overlaps.js';
import { PairCounter } from './pairs.js';
import { type PeakHistograms, PeakSample } from './peak-sample.js';
import { type SyncFaults, SyncFollower, type SyncOptions, syncedGrid } from './sync.js';

import { WindowCounter } from './window.js';

/** For each label, its place among the six outcomes of the click matrices. */
const OUTCOMES_OF = { frames: [-1, 0, 1, 2, 3, 4, 5], window: [0, 0, 1, 2, 3, 3, 4, 5] };

/** How to count. Plain data, so that it can be sent to a thread. */
export interface CountPlan {
  unit: Ratio;
  grids: (Grid | WindowGrid)[];
  /** Seconds. */
  reorderWindow: number;
  sync?: SyncOptions;
  /** Also count single-sided frames and the timeline. Without this, lone tags are left out early. */
  detailed: boolean;
  /** Also count a Franson bench's overlaps. */
  hasOverlaps?: boolean;
}

export interface Counted {
  /** One for each grid. */
  frames: FrameCounts[];
  /** For each grid, the histograms of all pairs, one after another; null for a window. Equal bin sizes share them. */
  pairs: (Float64Array | null)[];
  /** For each grid of a Franson bench, the sums of its `OverlapCounter`. */
  overlaps: Float64Array[];
  peaks: PeakHistograms | null;
  syncFaults?: SyncFaults;
  /** False where the frames after the end of the share depend on the sync pulses within it. */
  endsCleanly: boolean;
}

/**
 * Frames the streams on every grid in one pass. With a share, it stops once that and the sample of the first tags are
 * complete, and `mayStop` agrees. `onStart` is handed a function that gives the counts so far, which hold until the
 * next tags are read.
 */
export async function countFrames(
  inputs: AlignInput[],
  { unit, grids, reorderWindow, sync, detailed, hasOverlaps }: CountPlan,
  share: Share = ALL_TIME,
  mayStop: () => boolean = () => true,
  onStart?: (soFar: () => Counted) => void,
): Promise<Counted> {
  const framers = grids.map((grid) => {
    if ('window' in grid) return new WindowCounter(grid, share);
    // A follower passes on only the frames of its share.
    return sync ? new Framer(syncedGrid(grid), ALL_TIME, detailed) : new Framer(grid, share, detailed);
  });
  const followers = grids.map((grid) => (sync && !('window' in grid) ? new SyncFollower(grid, sync, share) : null));
  const [first] = grids;
  const [outcomes, scale] =
    'window' in first ? [OUTCOMES_OF.window, first.window / 2] : [OUTCOMES_OF.frames, first.binSize];
  const sample = share.from === ALL_TIME.from ? new PeakSample(outcomes) : null;
  const binSizes = grids.map((grid) => ('window' in grid ? null : grid.binSize * (grid.lag ?? 1)));
  const counters = [...new Set(binSizes)].flatMap((binSize) => (binSize ? new PairCounter(binSize, share) : []));
  const overlaps = overlapCounters(hasOverlaps ? (grids as Grid[]) : [], share);
  const allCounters = [...counters, ...new Set(overlaps)];
  const longest = Math.max(...grids.map(({ period }) => period), ...allCounters.map(({ reach }) => reach));
  const crowded = crowdFilter(longest);
  const tick = Math.max(...inputs.map(({ stream }) => toNumber(divide(stream.tick, unit))));
  const soFar = (): Counted => ({
    frames: framers.map(({ counts }) => counts),
    pairs: binSizes.map((size) => counters.find(({ binSize }) => binSize === size)?.bars ?? null),
    overlaps: overlaps.map(({ sums }) => sums),
    peaks: sample?.histograms(scale, tick) ?? null,
    syncFaults: followers[0]?.faults,
    endsCleanly: followers.every((follower) => follower?.endsCleanly ?? true),
  });
  const isComplete = ({ until }: Run): boolean =>
    until >= share.to + 2n * BigInt(longest) &&
    followers.every((follower) => follower?.isComplete ?? true) &&
    (sample?.isFull ?? true);
  onStart?.(soFar);

  for await (const run of align(inputs, { unit, reorderWindow, slots: SLOTS })) {
    sample?.push(run);
    const shared = sync || detailed ? run : crowded(run);
    for (const counter of allCounters) counter.push(shared);
    framers.forEach((framer, i) => {
      for (const part of followers[i]?.push(run) ?? [shared]) framer.push(part);
    });
    if (isComplete(run) && mayStop()) break;
  }

  framers.forEach((framer, i) => {
    for (const part of followers[i]?.finish() ?? []) framer.push(part);
    framer.finish();
  });
  return soFar();
}
