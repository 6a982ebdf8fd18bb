import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { MessageChannel, Worker } from 'node:worker_threads';
import { dataError, messageOf, TimebinError } from '../../core/errors.js';
import { range } from '../../core/numeric/arrays.js';
import { bundled } from '../../stream/built.js';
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
  private readonly started: Promise<unknown>[];
  /** Rejects when any worker dies. */
  private readonly death: Promise<never>;

  /** `onBytes` hears of what the calling thread reads while it counts. */
  constructor(
    threads: number,
    private readonly onBytes?: (bytes: number) => void,
    script = bundled('worker.cjs'),
  ) {
    this.workers = range(threads - 1).map(() => new Worker(script, { execArgv: [] }));
    this.started = this.workers.map((worker) => new Promise((resolve) => worker.once('message', resolve)));
    this.death = new Promise((_, reject) => {
      for (const worker of this.workers) {
        worker.on('error', (error) => reject(threadFailure(messageOf(error))));
        worker.on('exit', (status) => reject(threadFailure(`it ended with status ${status}`)));
      }
    });
    this.death.catch(() => {});
  }

  /** Runs task i on thread i, where the calling thread is 0. */
  async spread<N extends TaskName>(name: N, args: Argument<N>[]): Promise<Outcome<N>[]> {
    const others = args.slice(1).map((argument, i) => this.ask(i, name, argument));
    const outcomes = Promise.all([TASKS[name](args[0] as never, this.onBytes), ...others]);
    return (await Promise.race([this.death, outcomes])) as Outcome<N>[];
  }

  /** Runs many short tasks. A worker joins in once it has started, so the calling thread never waits for that. */
  async share<N extends TaskName>(name: N, args: Argument<N>[]): Promise<Outcome<N>[]> {
    const outcomes: Promise<unknown>[] = [];
    const work = async (perform: (argument: Argument<N>) => Promise<unknown>): Promise<void> => {
      while (outcomes.length < args.length) {
        const outcome = perform(args[outcomes.length]);
        outcomes.push(outcome);
        // A failure is thrown below. The pause lets the workers' messages arrive.
        await outcome.then(
          () => setImmediate(),
          () => {},
        );
      }
    };
    this.started.forEach((started, i) => {
      started.then(() => work((argument) => this.ask(i, name, argument)));
    });
    await work((argument) => TASKS[name](argument as never));
    return (await Promise.race([this.death, Promise.all(outcomes)])) as Outcome<N>[];
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private async ask(index: number, name: TaskName, argument: unknown): Promise<unknown> {
    const { port1, port2 } = new MessageChannel();
    this.workers[index].postMessage({ name, argument, port: port2 }, [port2]);
    const [reply] = (await Promise.race([this.death, once(port1, 'message')]).finally(() => port1.close())) as [Reply];
    if ('result' in reply) return reply.result;
    throw reply.kind ? new TimebinError(reply.kind, reply.failure) : threadFailure(reply.failure);
  }
}
