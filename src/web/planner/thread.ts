import type { Jobs, Order, Reply } from './jobs.js';
import type { Plan } from './plan.js';

type Steps<Name extends keyof Jobs> = ReturnType<Jobs[Name]>;

export interface Listeners<Step, Outcome> {
  onStep?(step: Step): void;
  onEnd(outcome: Outcome): void;
  onError(reason: string): void;
}

type ListenersOf<Name extends keyof Jobs> =
  Steps<Name> extends Generator<infer Step, infer Outcome> ? Listeners<Step, Outcome> : never;

/** A worker that has one job at a time: the newest. */
export interface Thread {
  start<Name extends keyof Jobs>(
    name: Name,
    plan: Plan,
    options: Parameters<Jobs[Name]>[1],
    listeners: ListenersOf<Name>,
  ): void;
  /** Nothing more is heard of the job. `atOnce` does not even let its present step end. */
  stop(atOnce?: boolean): void;
}

/** Milliseconds for which a new job waits for an old one's step. Then the worker is replaced, and loses its warm code. */
const PATIENCE = 1500;

/** `script` is the address of this page's own script. A job that is replaced is still heard if its present step ends it. */
export function threadOn(script: string): Thread {
  type Job = { order: Order; listeners: Listeners<unknown, unknown> | null };
  let [worker, running, waiting, timer]: [Worker?, Job?, Job?, number?] = [];

  function advance(): void {
    clearTimeout(timer);
    [running, waiting, timer] = [waiting, undefined, undefined];
    if (!running) return;
    if (!worker) {
      worker = new Worker(script);
      worker.onmessage = ({ data }) => hear(data);
      worker.onerror = () => hear({ error: 'This browser would not run the calculation. Try a newer one.' });
    }
    worker.postMessage(running.order);
  }

  function hear(reply: Reply): void {
    const listeners = running?.listeners;
    if (listeners && !waiting && !('error' in reply) && !reply.done) {
      worker?.postMessage(null);
      listeners.onStep?.(reply.value);
      return;
    }
    advance();
    if ('error' in reply) listeners?.onError(reply.error);
    else if (reply.done) listeners?.onEnd(reply.value);
  }

  function replaceWorker(): void {
    worker?.terminate();
    worker = undefined;
    advance();
  }

  return {
    start(name, plan, options, listeners) {
      waiting = { order: { name, plan, options }, listeners };
      if (running) timer ??= window.setTimeout(replaceWorker, PATIENCE);
      else advance();
    },
    stop(atOnce = false) {
      waiting = undefined;
      if (running) running.listeners = null;
      if (running && atOnce) replaceWorker();
    },
  };
}
