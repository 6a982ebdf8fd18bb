import { pipelineJsonSchema } from '../../core/config/schema.js';
import { toJson } from '../io/json.js';
import { printLines } from './streams.js';

export default async function schema(): Promise<void> {
  printLines([toJson(pipelineJsonSchema())]);
}
