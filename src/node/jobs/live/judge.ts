import { messageOf } from '../../../core/errors.js';
import { type Judgement, unjudged } from '../../live/board.js';
import type { LiveSums } from './analysis.js';
import { Thread } from './thread.js';

/** Milliseconds. */
const LONG_REST = 3000;

/** Checks and bounds the sums, with a rest after each time. */
export class Judge {
  private readonly thread = new Thread();
  /** When it may start again. It rests as long as it has worked, up to a second. */
  private freeAt = performance.now();

  /** While counting is pressed for time, it rests longer. */
  isFree(isPressed: boolean): boolean {
    return performance.now() >= this.freeAt + (isPressed ? LONG_REST : 0);
  }

  async ask(sums: LiveSums): Promise<Judgement> {
    const start = performance.now();
    this.freeAt = Number.POSITIVE_INFINITY;
    const judgement = await this.thread
      .ask('judge', sums)
      .catch((error) => unjudged(`The bounds have stopped (${messageOf(error)}). The last report will have them.`));
    this.freeAt = performance.now() + Math.min(1000, performance.now() - start);
    return judgement;
  }

  close(): Promise<void> {
    return this.thread.close();
  }
}
