import type { FrameTallies } from '../../core/result/diagnostics.js';
import { addTimeline, emptyTimeline, type Timeline } from './timeline.js';

/** What was amiss with the sync. */
export interface SyncFaults {
  /** Pulses that came while a frame was still running, and so started nothing. */
  skipped: number;
  /** Tags of a divided sync that came at no multiple of its period. */
  irregular: number;
}

/** What is counted where tags are grouped into coincidences, by frames or by a window. All of it adds. */
export interface FrameCounts {
  /** A 3d × 3d table. A row is 3·bin + outcome for Alice, and a column likewise for Bob. */
  cells: Float64Array;
  tallies: FrameTallies;
  timeline: Timeline;
  syncFaults: SyncFaults;
}

export function emptyFrameCounts(dimension: number): FrameCounts {
  return {
    cells: new Float64Array(9 * dimension ** 2),
    tallies: { kept: 0, singleSided: 0, multiClick: 0 },
    timeline: emptyTimeline(),
    syncFaults: { skipped: 0, irregular: 0 },
  };
}

export function addFrameCounts(into: FrameCounts, { cells, tallies, timeline, syncFaults }: FrameCounts): void {
  // Memory that no count has touched stays unused.
  for (let cell = 0; cell < cells.length; cell++) if (cells[cell] > 0) into.cells[cell] += cells[cell];
  for (const name of ['kept', 'singleSided', 'multiClick'] as const) into.tallies[name] += tallies[name];
  for (const name of ['skipped', 'irregular'] as const) into.syncFaults[name] += syncFaults[name];
  addTimeline(into.timeline, timeline);
}
