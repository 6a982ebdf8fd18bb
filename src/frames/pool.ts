import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { dataError, messageOf, TimebinError } from '../errors.js';
import { range } from '../numeric/arrays.js';
import { TASKS, type TaskName } from './tasks.js';
import type { Reply } from './worker.js';

type Argument<N extends TaskName> = Parameters<(typeof TASKS)[N]>[0];
type Outcome<N extends TaskName> = Awaited<ReturnType<(typeof TASKS)[N]>>;

function threadFailure(cause: string): TimebinError {
  return dataError('worker thread', `it failed (${cause})`, 'Run again with --threads 1');
}

/** The calling thread and some workers. */
export class Pool {
  private readonly workers: Worker[];
  /** Rejects when any worker dies. */
  private readonly death: Promise<never>;

  /** `onBytes` hears of what the calling thread reads while it counts. */
  constructor(
    threads: number,
    private readonly onBytes?: (bytes: number) => void,
    script = new URL('../../dist/bundle/worker.js', import.meta.url),
  ) {
    this.workers = range(threads - 1).map(() => new Worker(script, { execArgv: [] }));
    this.death = new Promise((_, reject) => {
      for (const worker of this.workers) {
        worker.on('error', (error) => reject(threadFailure(messageOf(error))));
        worker.on('exit', (status) => reject(threadFailure(`it ended with status ${status}`)));
      }
    });
    this.death.catch(() => {});
  }

  /** Runs a task on each argument. Each thread starts with one, and takes the next when it is free. */
  async map<N extends TaskName>(name: N, args: Argument<N>[]): Promise<Outcome<N>[]> {
    const outcomes: unknown[] = [];
    let next = this.workers.length + 1;
    const lane = async (thread: number): Promise<void> => {
      for (let i = thread; i < args.length; i = next++) {
        outcomes[i] = await (thread === 0
          ? TASKS[name](args[i] as never, this.onBytes)
          : this.ask(thread - 1, name, args[i]));
        // The workers' replies can only arrive between this thread's own tasks.
        await setImmediate();
      }
    };
    await Promise.race([
      this.death,
      Promise.all(
        range(this.workers.length + 1)
          .reverse()
          .map(lane),
      ),
    ]);
    return outcomes as Outcome<N>[];
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private async ask(index: number, name: TaskName, argument: unknown): Promise<unknown> {
    this.workers[index].postMessage({ name, argument });
    const [reply] = (await once(this.workers[index], 'message').catch(() => this.death)) as [Reply];
    if ('result' in reply) return reply.result;
    throw reply.kind ? new TimebinError(reply.kind, reply.failure) : threadFailure(reply.failure);
  }
}
