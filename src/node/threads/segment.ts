import type { Share } from '../../stream/counters/counter.js';
import type { AlignInput } from '../../stream/tags/align.js';
import { Census, type CensusTotals } from '../../stream/tags/census.js';
import { type ClockMap, onOtherClock } from '../../stream/tags/clock-map.js';
import type { Route } from '../../stream/tags/recover-order.js';
import { emptyLog, moveOutages, type ReadLog } from '../formats/log.js';
import { readParts } from '../formats/parts.js';
import type { Piece } from '../formats/read.js';
import type { OnBytes } from '../io/open-bytes.js';

/** What one thread reads. */
export interface Segment {
  /** `pieces` run to the end of the recording, since a thread's work reaches past the `owned` first ones. */
  inputs: { pieces: Piece[]; owned: number; routes: Route[]; clock?: ClockMap }[];
  /** Seconds. */
  reorderWindow: number;
  batchSize?: number;
}

/** A segment with the stretch of time that it answers for. */
export type SharedSegment = Segment & { share: Share };

/** What was seen in an input. */
export interface Seen {
  census: CensusTotals;
  log: ReadLog;
}

/** An input as a thread reads it. */
export type Opened = Required<AlignInput> & { log: ReadLog };

/** Runs `work` on a segment's open inputs. `onOwnedRead` hears when one of them has been read to the end of its own pieces. */
export async function withSegment<T>(
  { inputs, reorderWindow, batchSize }: Segment,
  { onBytes, onOwnedRead }: { onBytes?: OnBytes; onOwnedRead?(index: number, seen: Seen): void },
  work: (opened: Opened[]) => Promise<T>,
): Promise<T> {
  const opened: (Opened & { close(): Promise<void> })[] = [];
  try {
    for (const [index, { pieces, owned, routes, clock }] of inputs.entries()) {
      const [census, log] = [new Census(), emptyLog()];
      const onPieceEnd = (piece: number): void => {
        if (piece !== owned - 1) return;
        const seen = { census: census.totals(), log: structuredClone(log) };
        if (clock) moveOutages(seen.log, stream.tick, clock);
        onOwnedRead?.(index, seen);
      };
      const stream = await readParts(pieces, { log, onBytes, onPieceEnd, batchSize, reorderWindow });
      opened.push({ stream: onOtherClock(stream, clock), routes, census, log, close: stream.close });
    }
    return await work(opened);
  } finally {
    for (const { close } of opened) await close();
  }
}

/** What some `work` makes of a segment, with what its own pieces held. It must read on until `mayStop`. */
export async function readSegment<T>(
  segment: Segment,
  onBytes: OnBytes | undefined,
  work: (opened: Opened[], mayStop: () => boolean) => Promise<T>,
): Promise<{ outcome: T; seen: Seen[] }> {
  const seen: Seen[] = [];
  const onOwnedRead = (index: number, own: Seen): void => {
    seen[index] = own;
  };
  const mayStop = (): boolean => segment.inputs.every((_, index) => seen[index]);
  return { outcome: await withSegment(segment, { onBytes, onOwnedRead }, (opened) => work(opened, mayStop)), seen };
}
