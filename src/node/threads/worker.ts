import { type MessagePort, parentPort } from 'node:worker_threads';
import { messageOf, TimebinError } from '../../core/errors.js';
import { TASKS, type TaskName } from './tasks.js';

export type Reply = { result: unknown } | { failure: string; kind?: TimebinError['kind'] };

parentPort?.on('message', async ({ name, argument, port }: { name: TaskName; argument: never; port: MessagePort }) => {
  const reply: Reply = await TASKS[name](argument).then(
    (result) => ({ result }),
    (error) => ({ failure: messageOf(error), kind: error instanceof TimebinError ? error.kind : undefined }),
  );
  port.postMessage(reply);
});
parentPort?.postMessage('started');
