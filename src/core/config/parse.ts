import type * as z from 'zod';
import { TimebinError } from '../errors.js';
import { conflicts } from './conflicts.js';
import { idleKeys } from './model-conflicts.js';
import { valueAt } from './overrides.js';
import type { Problem } from './problem.js';
import { seedOfRun, setupOf } from './runs.js';
import { type Pipeline, type PipelineInput, pipelineSchema } from './schema.js';

const MOST_PROBLEMS = 5;
/** Whether an issue only says that the value is of another shape than this alternative wants. */
function isWrongShape(issue: z.core.$ZodIssue): boolean {
  if (issue.path.length > 0) return false;
  return (
    issue.code === 'invalid_type' ||
    (issue.code === 'invalid_union' && issue.errors.every(([first]) => isWrongShape(first)))
  );
}

/** Of the alternatives that a key allows, only the one that the user evidently meant is reported. */
function problemsOf(issue: z.core.$ZodIssue, above: PropertyKey[] = []): Problem[] {
  const path = [...above, ...issue.path];
  if (issue.code === 'unrecognized_keys') return [{ path: [...path, issue.keys[0]], message: issue.message }];
  if (issue.code !== 'invalid_union') return [{ path, message: issue.message }];
  const meant =
    issue.errors.find(([first]) => !isWrongShape(first)) ??
    (issue.message === 'Invalid input' ? issue.errors.at(-1) : undefined);
  return meant ? meant.flatMap((inner) => problemsOf(inner, path)) : [{ path, message: issue.message }];
}

/** Fills in the defaults that depend on other keys. */
function fillIn(pipeline: Pipeline, given: PipelineInput): void {
  if (pipeline.model && !given.model?.kind) pipeline.model.kind = setupOf(pipeline).kinds[0];
  for (const [i, { simulate }] of (pipeline.runs ?? []).entries())
    if (simulate && given.runs?.[i].simulate?.seed === undefined) simulate.seed = seedOfRun(pipeline, i);
}

/** The checked pipeline, or what is wrong with it. */
export function checkPipeline(content: unknown): { pipeline: Pipeline } | { problems: Problem[] } {
  const { data, error } = pipelineSchema.safeParse(content, { jitless: true });
  if (error) {
    const isMissing = ({ path }: Problem): boolean => valueAt(content, path) === undefined;
    const problems = error.issues.flatMap((issue) => problemsOf(issue));
    return { problems: problems.map((one) => (isMissing(one) ? { ...one, message: 'it is missing. Add it' } : one)) };
  }
  fillIn(data, content as PipelineInput);
  const problems = conflicts(data);
  if (problems.length > 0) return { problems };
  const warnings = [...idleKeys(data)];
  return { pipeline: warnings.length > 0 ? { ...data, warnings } : data };
}

/** The checked pipeline. `placeOf` says where a key stands, for messages. */
export function validatePipeline(content: unknown, placeOf: (path: PropertyKey[]) => string): Pipeline {
  const checked = checkPipeline(content);
  if ('pipeline' in checked) return checked.pipeline;
  const lines = checked.problems
    .slice(0, MOST_PROBLEMS)
    .map(
      ({ path, message }) =>
        `${placeOf(path)}: ${path.join('.') || 'the pipeline'}: ${message}${message.endsWith('?') ? '' : '.'}`,
    );
  throw new TimebinError('usage', lines.join('\n'));
}

/** Checks a pipeline that a program has put together. Its paths are relative to the working directory. */
export function parsePipeline(content: PipelineInput): Pipeline {
  return validatePipeline(content, () => 'pipeline');
}
