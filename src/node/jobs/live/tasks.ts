import { type MessagePort, parentPort } from 'node:worker_threads';
import { messageOf } from '../../../core/errors.js';
import { calibrateSpooled } from './calibrate.js';
import { moveTags } from './clock/mover.js';
import { judgementOf } from './judgement.js';

/** The slow work of `live`, which is done on other threads. */
export const TASKS = { judge: judgementOf, calibrate: calibrateSpooled, move: moveTags };

interface Question {
  name: keyof typeof TASKS;
  argument: never;
  port: MessagePort;
}

parentPort?.on('message', async ({ name, argument, port }: Question) =>
  port.postMessage(
    await TASKS[name](argument).then(
      (result) => ({ result }),
      (error) => ({ failure: messageOf(error) }),
    ),
  ),
);
