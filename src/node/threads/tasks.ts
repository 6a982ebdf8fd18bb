import { type Counted, countTallies } from '../../stream/counters/count.js';
import { countLags, type LagCounts, type LagJob } from '../../stream/counters/count-lags.js';
import type { CountPlan } from '../../stream/counters/table.js';
import { LONG_BATCH_SIZE } from '../../stream/tags/batch.js';
import { Census } from '../../stream/tags/census.js';
import { type Extent, Slicer, type Slicing } from '../../stream/tags/slicer.js';
import { openFile, type Piece } from '../formats/read.js';
import { ALL_RECORDS, prepareBlocks, recordBlocks } from '../formats/records.js';
import type { OnBytes } from '../io/open-bytes.js';
import { type Opened, readSegment, type Seen, type Segment, type SharedSegment, withSegment } from './segment.js';

export interface SegmentCounts extends Counted {
  seen: Seen[];
}

/** The counts of consecutive slices, and each input's extent as far as it was read. */
export interface SliceCounts {
  slices: SegmentCounts[];
  extents: (Extent | null)[];
}

const countSegment = (
  { plan, ...segment }: SharedSegment & { plan: CountPlan },
  onBytes?: OnBytes,
): Promise<{ outcome: Counted; seen: Seen[] }> =>
  readSegment(segment, onBytes, (opened, mayStop) => countTallies(opened, plan, segment.share, mayStop));

const lagsInSegment = (
  { job, ...segment }: SharedSegment & { job: LagJob },
  onBytes?: OnBytes,
): Promise<{ outcome: LagCounts; seen: Seen[] }> =>
  readSegment(segment, onBytes, (opened, mayStop) => countLags(opened, job, segment.share, mayStop));

/** Counts each slice as a run of its own. Its log is that of the whole stream so far. */
export async function countEachSlice(inputs: Opened[], slicers: Slicer[], plan: CountPlan): Promise<SliceCounts> {
  const slices: SegmentCounts[] = [];
  try {
    for (let index = 0; index < slicers[0].count; index++) {
      const own = inputs.map(({ routes }, i) => ({ routes, stream: slicers[i].slice(index), census: new Census() }));
      const counted = await countTallies(own, { ...plan, isLater: plan.isLater || index > 0 });
      // The steps of the times are known only once the file has closed.
      const logs = inputs.map(({ log }) => ({ ...structuredClone(log), steps: log.steps }));
      slices.push({ ...counted, seen: own.map(({ census }, i) => ({ census: census.totals(), log: logs[i] })) });
    }
  } finally {
    for (const slicer of slicers) await slicer.close();
  }
  return { slices, extents: slicers.map(({ extent }) => extent) };
}

/** `owned` has the extent of each input's own pieces, if the slices reached their end. */
async function slicesInSegment(
  { plan, slicings, ...segment }: Segment & { plan: CountPlan; slicings: Slicing[] },
  onBytes?: OnBytes,
): Promise<SliceCounts & { owned: (Extent | null | undefined)[] }> {
  const [slicers, owned]: [Slicer[], (Extent | null)[]] = [[], []];
  const onOwnedRead = (index: number): void => {
    owned[index] = slicers[index].extent;
  };
  return withSegment(segment, { onBytes, onOwnedRead }, async (opened) => {
    slicers.push(...opened.map(({ stream }, i) => new Slicer(stream, slicings[i])));
    return { ...(await countEachSlice(opened, slicers, plan)), owned };
  });
}

/** The clock overflow within a range of records. */
async function elapsedIn(piece: Piece): Promise<bigint> {
  const { file, content } = await openFile(piece);
  let elapsed = 0n;
  try {
    if ('batches' in content) return elapsed;
    const size = prepareBlocks(file, content, LONG_BATCH_SIZE);
    for await (const [bytes] of recordBlocks(file, content, piece.range ?? ALL_RECORDS, size))
      elapsed += content.elapsedIn?.(bytes) ?? 0n;
    return elapsed;
  } finally {
    await file.reader.close();
  }
}

/** What a thread can be asked to do. Arguments and results are plain data. */
export const TASKS = { countSegment, lagsInSegment, slicesInSegment, elapsedIn };
export type TaskName = keyof typeof TASKS;
