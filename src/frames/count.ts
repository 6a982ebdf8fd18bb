import { type PeakHistograms, PeakSample } from '../correlate/run-peaks.js';
import { type AlignInput, align } from '../tags/align.js';
import { divide, type Ratio, toNumber } from '../tags/exact.js';
import { SLOTS } from '../tags/run.js';
import { crowdFilter } from './crowds.js';
import { ALL_TIME, type FrameCounts, Framer, type Share } from './framer.js';
import type { Grid } from './grid.js';
import { SyncFollower, type SyncOptions, syncedGrid } from './sync.js';

/** How to count. Plain data, so that it can be sent to a thread. */
export interface CountPlan {
  unit: Ratio;
  grids: Grid[];
  /** Seconds. */
  reorderWindow: number;
  sync?: SyncOptions;
  /** Also count single-sided frames, the timeline and the peaks. Without this, lone tags are left out early. */
  detailed: boolean;
}

export interface Counted {
  /** One for each grid. */
  frames: FrameCounts[];
  peaks: PeakHistograms | null;
  /** Sync tags that came while a frame was still running. */
  skippedSyncs: number;
}

/** Frames the streams on every grid in one pass. With a share, it stops once that is complete and `mayStop` agrees. */
export async function countFrames(
  inputs: AlignInput[],
  { unit, grids, reorderWindow, sync, detailed }: CountPlan,
  share: Share = ALL_TIME,
  mayStop: () => boolean = () => true,
): Promise<Counted> {
  const framers = grids.map((grid) => new Framer(sync ? syncedGrid(grid) : grid, share, detailed));
  const followers = sync ? grids.map((grid) => new SyncFollower(grid, sync)) : [];
  const sample = detailed && share.from === ALL_TIME.from ? new PeakSample() : null;
  const longest = Math.max(...grids.map(({ period }) => period));
  const crowded = crowdFilter(longest);

  for await (const run of align(inputs, { unit, reorderWindow, slots: SLOTS })) {
    sample?.push(run);
    const shared = sync || detailed ? run : crowded(run);
    framers.forEach((framer, i) => {
      framer.push(followers[i]?.follow(run) ?? shared);
    });
    if (run.until >= share.to + 2n * BigInt(longest) && mayStop()) break;
  }

  const tick = Math.max(...inputs.map(({ stream }) => toNumber(divide(stream.tick, unit))));
  return {
    frames: framers.map((framer) => framer.finish()),
    peaks: sample?.histograms(grids[0].binSize, tick) ?? null,
    skippedSyncs: followers[0]?.skipped ?? 0,
  };
}
