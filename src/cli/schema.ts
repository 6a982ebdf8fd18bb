import { toJson } from '../io/json.js';
import { pipelineJsonSchema } from '../pipeline/schema.js';
import { printLines } from './streams.js';

export default async function schema(): Promise<void> {
  printLines([toJson(pipelineJsonSchema())]);
}
