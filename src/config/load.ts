import { dirname, isAbsolute, join } from 'node:path';
import type * as z from 'zod';
import { TimebinError, usageError } from '../errors.js';
import { STDIN } from '../io/open-bytes.js';
import { readText } from '../io/text.js';
import { LIMITS } from '../limits.js';
import { recordOf } from '../numeric/arrays.js';
import { conflicts } from './conflicts.js';
import { applyOverride, isTree } from './overrides.js';
import type { Problem } from './problem.js';
import { namedSetupOf } from './runs.js';
import { type Pipeline, type PipelineInput, pipelineSchema } from './schema.js';
import { parseYaml } from './yaml.js';

const MOST_PROBLEMS = 5;
/** All but what Windows' Latin code pages agree on, and runs of that, as other scripts would give. */
const UNSURE_LETTERS = /[^\p{ASCII}äöüßéÄÖÜÉµ°±§€„“”‘’–—…]|\P{ASCII}{3}/u;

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

function validate(content: unknown, placeOf: (path: PropertyKey[]) => string): Pipeline {
  const { data, error } = pipelineSchema.safeParse(content, { jitless: true });
  // The paper's model is the default only where it can apply.
  if (data?.model && !(content as PipelineInput).model?.kind && namedSetupOf(data)) data.model.kind = 'continuous';
  const problems = data ? conflicts(data) : error.issues.flatMap((issue) => problemsOf(issue));
  if (data && problems.length === 0) return data;
  const lines = problems.slice(0, MOST_PROBLEMS).map(({ path, message }) => {
    const isMissing =
      !data && path.reduce((value, key) => (isTree(value) ? value[key as string] : undefined), content) === undefined;
    const text = isMissing ? 'it is missing. Add it' : message;
    return `${placeOf(path)}: ${path.join('.') || 'the pipeline'}: ${text}${text.endsWith('?') ? '' : '.'}`;
  });
  throw new TimebinError('usage', lines.join('\n'));
}

function withPathsFrom(pipeline: Pipeline, folder: string): Pipeline {
  const located = (paths: string[]): string[] =>
    paths.map((path) => (path === STDIN || isAbsolute(path) ? path : join(folder, path)));
  const moved = <Source extends NonNullable<Pipeline['source']>>(source: Source): Source => {
    const { tags, clicks } = source;
    return {
      ...source,
      ...(clicks && {
        clicks: Array.isArray(clicks)
          ? located(clicks)
          : Object.fromEntries(Object.entries(clicks).map(([name, path]) => [name, located([path])[0]])),
      }),
      ...(tags && {
        tags: Array.isArray(tags) ? located(tags) : recordOf(Object.keys(tags), (key) => located(tags[key])),
      }),
    };
  };
  const { source, runs, model } = pipeline;
  return {
    ...pipeline,
    ...(model?.profile && { model: { ...model, profile: located([model.profile])[0] } }),
    ...(source && { source: moved(source) }),
    ...(runs && { runs: runs.map(moved) }),
  };
}

/** Checks a pipeline that a program has put together. Its paths are relative to the working directory. */
export function parsePipeline(content: PipelineInput): Pipeline {
  return validate(content, () => 'pipeline');
}

/** Reads and checks a pipeline file, YAML or JSON. Each of `overrides` is written like `framing.dimension=8`. */
export async function loadPipeline(file: string, overrides: string[] = []): Promise<Pipeline> {
  let isLegacy = false as boolean;
  const text = await readText(file, LIMITS.pipelineBytes, () => {
    isLegacy = true;
  }).catch((error) => {
    throw error instanceof TimebinError
      ? new TimebinError(
          'usage',
          `${error.message} The pipeline file comes first, then any tag files; timebin init makes one.`,
        )
      : error;
  });
  const { content, lineOf } = parseYaml(text, file);
  if (!isTree(content) || Array.isArray(content)) {
    throw usageError(
      file,
      'this is not a pipeline: it has no keys',
      'Start one with timebin init, and give tag files after it',
    );
  }
  // A section whose lines are all commented out is no section.
  for (const [key, value] of Object.entries(content)) if (value === null) delete content[key];
  const overridden = overrides.map((override) => applyOverride(content, override));

  const placeOf = (path: PropertyKey[]): string => {
    const line = lineOf(path);
    const isSet = overridden.some((set) => set.every((key, i) => i >= path.length || key === String(path[i])));
    return isSet ? '--set' : line ? `${file}, line ${line}` : file;
  };
  const message = `${file}: it is not UTF-8, so it was read as Windows-1252 (Western European). If its name or paths come out wrong, save it as UTF-8.`;
  const isDoubtful = isLegacy && UNSURE_LETTERS.test(JSON.stringify(content));
  return {
    ...withPathsFrom(validate(content, placeOf), dirname(file)),
    file,
    ...(isDoubtful && { warnings: [{ code: 'encoding', message }] }),
  };
}
