import { type Counted, countTallies } from '../../stream/counters/count.js';
import type { Share } from '../../stream/counters/counter.js';
import type { CountPlan } from '../../stream/counters/table.js';
import { LONG_BATCH_SIZE } from '../../stream/tags/batch.js';
import { Census, type CensusTotals } from '../../stream/tags/census.js';
import { type ClockMap, onOtherClock } from '../../stream/tags/clock-map.js';
import type { Route } from '../../stream/tags/recover-order.js';
import { emptyLog, moveOutages, type ReadLog } from '../formats/log.js';
import { readParts } from '../formats/parts.js';
import { openFile, type Piece } from '../formats/read.js';
import { ALL_RECORDS, prepareBlocks, recordBlocks } from '../formats/records.js';

/** One thread's work: the frames of its share, and the census of its own pieces. */
export interface Segment {
  /** `pieces` run to the end of the recording, since the last frames of a share reach past the `owned` first ones. */
  inputs: { pieces: Piece[]; owned: number; routes: Route[]; clock?: ClockMap }[];
  plan: CountPlan;
  share: Share;
  batchSize: number;
}

/** What was seen in each input. */
export interface Seen {
  census: CensusTotals;
  log: ReadLog;
}

export interface SegmentCounts extends Counted {
  seen: Seen[];
}

async function countSegment(
  { inputs, plan, share, batchSize }: Segment,
  onBytes?: (bytes: number) => void,
): Promise<SegmentCounts> {
  const seen: Seen[] = [];
  const opened = [];
  try {
    for (const [index, { pieces, owned, routes, clock }] of inputs.entries()) {
      const [census, log] = [new Census(), emptyLog()];
      const onPieceEnd = (piece: number): void => {
        if (piece !== owned - 1) return;
        seen[index] = { census: census.totals(), log: structuredClone(log) };
        if (clock) moveOutages(seen[index].log, stream.tick, clock);
      };
      const stream = await readParts(pieces, {
        log,
        onBytes,
        onPieceEnd,
        batchSize,
        reorderWindow: plan.reorderWindow,
      });
      opened.push({ stream: onOtherClock(stream, clock), routes, census, close: stream.close });
    }
    return { ...(await countTallies(opened, plan, share, () => inputs.every((_, index) => seen[index]))), seen };
  } finally {
    for (const { close } of opened) await close();
  }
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
export const TASKS = { countSegment, elapsedIn };
export type TaskName = keyof typeof TASKS;
