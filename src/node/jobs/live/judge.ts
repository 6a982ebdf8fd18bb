import { Worker } from 'node:worker_threads';
import { messageOf } from '../../../core/errors.js';
import { bundled } from '../../../stream/built.js';
import type { LiveSums } from './analysis.js';
import type { Judgement } from './judge-thread.js';

/** Milliseconds. */
const LONG_REST = 3000;

/** Checks and bounds the sums on a thread of its own, so that counting never waits for it. */
export class Judge {
  private readonly worker = new Worker(bundled('judge.js'), { execArgv: [] });
  /** When it may start again. It rests as long as it has worked, up to a second. */
  private freeAt = performance.now();
  private onJudged: (judgement: Judgement) => void = () => {};

  constructor() {
    this.worker.on('message', (judgement: Judgement) => this.onJudged(judgement));
    this.worker.on('error', (error) => {
      const warnings = [
        `The bounds have stopped (${messageOf(error)}). Counting goes on, and the last report will have them.`,
      ];
      this.onJudged({ judged: { verdicts: [], checks: [], warnings }, result: null });
      this.freeAt = Number.POSITIVE_INFINITY;
    });
  }

  /** While counting is pressed for time, it rests longer. */
  isFree(isPressed: boolean): boolean {
    return performance.now() >= this.freeAt + (isPressed ? LONG_REST : 0);
  }

  ask(sums: LiveSums, onJudged: (judgement: Judgement) => void): void {
    const start = performance.now();
    this.freeAt = Number.POSITIVE_INFINITY;
    this.onJudged = (judgement) => {
      this.freeAt = performance.now() + Math.min(1000, performance.now() - start);
      onJudged(judgement);
    };
    this.worker.postMessage(sums);
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}
