import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { dataError, messageOf, TimebinError } from '../../core/errors.js';
import { range } from '../../core/numeric/arrays.js';
import { bundled } from '../../stream/built.js';
import type { OnBytes } from '../io/open-bytes.js';
import { TASKS, type TaskName } from './tasks.js';
import { takeTurns } from './turns.js';
import type { Reply, Request } from './worker.js';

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
    private readonly onBytes?: OnBytes,
    script = bundled('worker.cjs'),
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

  /** Runs task i on thread i, where the calling thread is 0. */
  async spread<N extends TaskName>(name: N, args: Argument<N>[]): Promise<Outcome<N>[]> {
    const others = args.slice(1).map((argument, i) => this.ask(i, { name, argument }));
    const outcomes = Promise.all([TASKS[name](args[0] as never, this.onBytes), ...others]);
    return (await Promise.race([this.death, outcomes])) as Outcome<N>[];
  }

  /** Runs many short tasks, each on whichever thread is free. The workers go on while the calling thread does other work. */
  async share<N extends TaskName>(name: N, args: Argument<N>[]): Promise<Outcome<N>[]> {
    const turns = { name, args, taken: new Int32Array(new SharedArrayBuffer(4)) };
    const others = Promise.all(this.workers.map((_, i) => this.ask(i, turns)));
    others.catch(() => {});
    const done = await takeTurns(turns);
    // A worker that has not even started is not waited for.
    if (done.length < args.length) done.push(...((await others).flat() as typeof done));
    return done.sort((a, b) => a.index - b.index).map(({ outcome }) => outcome as Outcome<N>);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private async ask(index: number, request: Request): Promise<unknown> {
    const { port1, port2 } = new MessageChannel();
    this.workers[index].postMessage({ request, port: port2 }, [port2]);
    const [reply] = (await Promise.race([this.death, once(port1, 'message')]).finally(() => port1.close())) as [Reply];
    if ('result' in reply) return reply.result;
    throw reply.kind ? new TimebinError(reply.kind, reply.failure) : threadFailure(reply.failure);
  }
}
