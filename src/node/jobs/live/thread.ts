import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { MessageChannel, Worker } from 'node:worker_threads';
import { bundled } from '../../../stream/built.js';
import { unlessAborted } from '../../../stream/tags/tap.js';
import type { TASKS } from './tasks.js';

type Tasks = typeof TASKS;

/** In milliseconds: how long a closing thread's task is waited for, and how long it then rests. */
const [LONGEST_TASK, REST] = [1000, 200];

/** Does the slow work on a thread of its own, so that counting and the page never wait for it. */
export class Thread {
  private readonly worker = new Worker(bundled('live.js'), { execArgv: [] });
  private readonly life = new AbortController();
  /** Settles once the last task is done. */
  private done: Promise<unknown> = Promise.resolve();

  constructor() {
    this.worker.on('error', (error) => this.life.abort(error)).on('exit', () => this.life.abort());
  }

  /** Fails if the task does, or once the thread has died or is closed. Some `buffers` of the argument may be handed over. */
  async ask<N extends keyof Tasks>(
    name: N,
    argument: Parameters<Tasks[N]>[0],
    buffers: ArrayBuffer[] = [],
  ): Promise<Awaited<ReturnType<Tasks[N]>>> {
    const { port1, port2 } = new MessageChannel();
    this.worker.postMessage({ name, argument, port: port2 }, [port2, ...buffers]);
    const answer = once(port1, 'message').finally(() => port1.close());
    this.done = answer.catch(() => {});
    const [reply] = (await unlessAborted(answer, this.life.signal)) ?? [];
    port1.unref();
    if (!reply) throw this.life.signal.reason;
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.result;
  }

  /** Node 20 can abort the whole process if a thread ends while its code is being optimised, so it first gets to rest. */
  async close(): Promise<void> {
    this.life.abort();
    await Promise.race([this.done, setTimeout(LONGEST_TASK, undefined, { ref: false })]);
    await setTimeout(REST);
    await this.worker.terminate();
  }
}
