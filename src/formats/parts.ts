import { dataError } from '../errors.js';
import { windowTicks } from '../tags/align.js';
import type { TagBatch } from '../tags/batch.js';
import { compare, times, toDecimal, toSeconds } from '../tags/exact.js';
import { formatTime } from '../units.js';
import { type FileStream, type Listeners, type Piece, readPiece } from './read.js';

export interface PartOptions extends Listeners {
  /** Seconds by which a part may start before the previous one ends. */
  reorderWindow: number;
  /** Called when a piece has been read to its end. */
  onPieceEnd?: (index: number) => void;
}

/** Consecutive pieces of one recording, on one clock, as one stream. */
export async function readParts(pieces: Piece[], options: PartOptions): Promise<FileStream> {
  const first = await readPiece(pieces[0], options);
  const { tick } = first;
  const slack = windowTicks(options.reorderWindow, tick);
  let current = first;

  async function* batches(): AsyncGenerator<TagBatch> {
    let lastTime: bigint | null = null;
    for (const [index, { path, range }] of pieces.entries()) {
      if (index > 0) current = await readPiece(pieces[index], options);
      if (compare(current.tick, tick) !== 0) {
        await current.close();
        const cause = `its tick is ${toDecimal(current.tick)} ps, but ${toDecimal(tick)} ps in ${pieces[0].path}`;
        throw dataError(
          path,
          cause,
          'Parts must come from one recording; analyse others apart, then use timebin merge',
        );
      }
      let startsFile = !range?.from;
      for await (const batch of current.batches) {
        if (batch.times.length === 0) continue;
        const overlap: bigint = startsFile && lastTime !== null ? lastTime - batch.epoch - BigInt(batch.times[0]) : 0n;
        if (overlap > slack) {
          throw dataError(
            path,
            `it starts ${formatTime(toSeconds(times(tick, overlap)))} before the previous part ends`,
            'List parts in order. Give simultaneous files as { alice, bob }; analyse separate runs apart, then use timebin merge',
          );
        }
        startsFile = false;
        lastTime = batch.epoch + BigInt(batch.times[batch.times.length - 1]);
        yield batch;
      }
      options.onPieceEnd?.(index);
    }
  }
  return { ...first, batches: batches(), close: () => current.close() };
}
