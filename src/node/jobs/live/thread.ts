import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { bundled } from '../../../stream/built.js';
import { unlessAborted } from '../../../stream/tags/tap.js';
import type { TASKS } from './tasks.js';

type Tasks = typeof TASKS;

/** Does the slow work on a thread of its own, so that counting and the page never wait for it. */
export class Thread {
  private readonly worker = new Worker(bundled('live.js'), { execArgv: [] });
  private readonly life = new AbortController();

  constructor() {
    this.worker.on('error', (error) => this.life.abort(error)).on('exit', () => this.life.abort());
  }

  /** Fails if the task does, or once the thread has died or is closed. */
  async ask<N extends keyof Tasks>(name: N, argument: Parameters<Tasks[N]>[0]): Promise<Awaited<ReturnType<Tasks[N]>>> {
    const { port1, port2 } = new MessageChannel();
    this.worker.postMessage({ name, argument, port: port2 }, [port2]);
    const [reply] = (await unlessAborted(once(port1, 'message'), this.life.signal)) ?? [];
    port1.close();
    if (!reply) throw this.life.signal.reason;
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.result;
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}
