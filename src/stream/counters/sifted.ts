import type { Counts } from '../../core/clicks/counts.js';
import { inOrder, steadyStretches } from '../../core/clicks/steady.js';
import { bestOf, type Matrix, matrixSum, range, sum } from '../../core/numeric/arrays.js';
import { SIFTED } from '../kernels/records/frames.js';
import type { FrameCounts } from './frame-counts.js';
import { DETECTORS_AT } from './timeline.js';

/** How a tally's cells become matrices, and which of those hold its key rounds. */
export interface Layout {
  matrices(cells: Float64Array): Record<string, Matrix>;
  keyRounds(cells: Float64Array): number;
}

/** What a sifter found, by name. After a sync the source is pulsed and a lane can tell the bin, so only the fullest is kept. */
export function siftedCounts(raw: FrameCounts, layout: Layout, lanes: number, isSynced: boolean): Partial<Counts> {
  const { cells, sifted, timeline } = raw;
  if (!sifted) return {};
  const isOneLane = isSynced && raw.lanes.length > 0;
  const lane = isOneLane ? bestOf(range(raw.lanes.length), (i) => sum(raw.lanes[i] ?? [])) : 0;
  const found = sifted[lane] ?? new Float64Array(SIFTED + cells.length);
  const [own, unused] = [found.subarray(SIFTED), isOneLane && cells.map((all, i) => all - raw.lanes[lane][i])];
  const dropped = Object.entries(layout.matrices(unused ? unused.map((count, i) => count + own[i]) : own));
  const blocks = [...timeline.slices]
    .sort(([a], [b]) => Number(a - b))
    .map(([, slice]) => [...slice.subarray(DETECTORS_AT)]);
  const d = Math.sqrt(cells.length) / 3;
  return {
    dropped: Object.fromEntries(dropped.filter(([, counts]) => matrixSum(counts) > 0)),
    droppedFor: { deadTime: found[SIFTED - 1], lanes: unused ? layout.keyRounds(unused) : 0 },
    crossClicks: { alice: [found[0], found[1]], bob: [found[2], found[3]] },
    stretches: inOrder(steadyStretches(blocks.filter((block) => sum(block) > 0))),
    ...(!isSynced &&
      raw.lanes[0] && { laneBins: range(lanes).map((i) => [...raw.lanes[0].subarray(i * d, (i + 1) * d)]) }),
  };
}
