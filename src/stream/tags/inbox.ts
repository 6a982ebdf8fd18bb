import { sum } from '../../core/numeric/arrays.js';
import { partOf, type TagBatch } from './batch.js';

/** Batches that are handed in as they come, for one reader. They must not be reused. */
export class Inbox {
  /** Those that have yet to be read. */
  unread: TagBatch[] = [];
  private hasEnded = false;
  private wake = (): void => {};

  /** `onEmpty` hears that the reader waits. */
  constructor(private readonly onEmpty = (): void => {}) {}

  add(batches: TagBatch[], areLast = false): void {
    this.unread = this.unread.concat(batches);
    this.hasEnded ||= areLast;
    this.wake();
  }

  async *batches(): AsyncGenerator<TagBatch> {
    while (this.unread.length > 0 || !this.hasEnded) {
      const batch = this.unread.shift();
      if (batch) yield batch;
      else
        await new Promise<void>((resolve) => {
          this.wake = resolve;
          this.onEmpty();
        });
    }
  }
}

export const tagsIn = (batches: TagBatch[]): number => sum(batches.map(({ times }) => times.length));

/** The first batches, up to that with which they hold so many tags. */
export function firstBatches(batches: TagBatch[], tags: number): TagBatch[] {
  let count = 0;
  for (let left = tags; left > 0 && count < batches.length; count++) left -= batches[count].times.length;
  return batches.slice(0, count);
}

/** The tags of some batches up to the first that reaches a tick, and the rest. */
export function cutAt(batches: TagBatch[], tick: bigint): [before: TagBatch[], after: TagBatch[]] {
  const index = batches.findIndex(({ epoch, times }) => times[times.length - 1] >= Number(tick - epoch));
  if (index < 0) return [batches, []];
  const { epoch, times } = batches[index];
  const time = Number(tick - epoch);
  const at = times.findIndex((own) => own >= time);
  const part = (from: number, to: number): TagBatch[] => (to > from ? [partOf(batches[index], from, to)] : []);
  return [batches.slice(0, index).concat(part(0, at)), part(at, times.length).concat(batches.slice(index + 1))];
}
