import { performance } from 'node:perf_hooks';
import type { Readable } from 'node:stream';

/** Bytes that keep coming. */
export interface Feed {
  /** Fills some of `into` with what has come, and returns how much. */
  read(into: Uint8Array): number;
  /** Resolves once there may be more, or after a moment. */
  wait(): Promise<void>;
  /** Whether no more will come. */
  hasEnded(): boolean;
  /** For how many seconds reading has not kept up. */
  lag(): number;
  close(): void;
}

/** Bytes that are read ahead, so that a writer is not held up by a short delay. */
const READ_AHEAD = 2 ** 25;
/** A reader that is at work for more than this share of its time is what limits a pipe. */
const SATURATED = 0.95;
/** Milliseconds over which that is judged. */
const SPELL = 200;

/** A pipe shows no backlog, since its writer waits. So this takes being busy without a break for being behind. */
function busySince(): () => number {
  let [use, checked, rested] = [performance.eventLoopUtilization(), performance.now(), performance.now()];
  return () => {
    if (performance.now() - checked < SPELL) return rested;
    const now = performance.eventLoopUtilization();
    if (performance.eventLoopUtilization(now, use).utilization < SATURATED) rested = performance.now();
    [use, checked] = [now, performance.now()];
    return rested;
  };
}

export function pipeFeed(pipe: Readable): Feed {
  const queue: Uint8Array[] = [];
  const restedAt = busySince();
  let [queued, isOver] = [0, false];
  let failure: Error | undefined;
  let wake = (): void => {};
  const end = (error?: Error): void => {
    [isOver, failure] = [true, failure ?? error];
    wake();
  };
  pipe.on('end', end).on('error', end);
  pipe.on('data', (chunk: Uint8Array) => {
    queue.push(chunk);
    queued += chunk.length;
    if (queued > READ_AHEAD) pipe.pause();
    wake();
  });
  return {
    read(into) {
      if (failure && queued === 0) throw failure;
      let length = 0;
      while (queue.length > 0 && length < into.length) {
        const part = queue[0].subarray(0, into.length - length);
        into.set(part, length);
        length += part.length;
        if (part.length === queue[0].length) queue.shift();
        else queue[0] = queue[0].subarray(part.length);
      }
      queued -= length;
      if (queued < READ_AHEAD / 2 && !isOver) pipe.resume();
      return length;
    },
    wait: () =>
      new Promise((resolve) => {
        const timer = setTimeout(resolve, SPELL);
        wake = () => resolve(clearTimeout(timer));
        if (queued > 0 || isOver) wake();
      }),
    hasEnded: () => isOver && queued === 0 && !failure,
    lag: () => (performance.now() - restedAt()) / 1000,
    close() {
      [queue.length, queued] = [0, 0];
      end();
      pipe.destroy();
    },
  };
}
