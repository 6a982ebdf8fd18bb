import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { framingOf, keyError } from '../../core/config/bench.js';
import { runsOf, SOURCE_KINDS } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { TimebinError, usageError } from '../../core/errors.js';
import { digestOf } from '../watch/content.js';
import { hasAlternatives, type Naming, namingByExample, namingByPattern } from '../watch/pairing.js';
import { stampOf } from '../watch/recordings.js';
import type { ListedSettings } from '../watch/run-settings.js';
import { inputFiles, sourceFiles, withPaths, withTags } from './files.js';
import { refuseMistakes } from './run.js';

/** A pipeline as a watch uses it. */
export interface Plan {
  pipeline: Pipeline;
  naming?: Naming;
  /** The pipeline's file, and the tables that it names. */
  inputs: string[];
  /** Identifies all of those that bears on a run's report. */
  settings: string;
  listed: ListedSettings;
}

/**
 * Runs that give only a file and its setting are a list of labels, since a watch analyses each file alone. The pipeline is
 * then that of any one of them.
 */
function withoutList(given: Pipeline): Pick<Plan, 'pipeline' | 'listed'> {
  const { runs, ...pipeline } = given;
  if (!runs) return { pipeline, listed: [] };
  const isLabel = ({ name, setting, tags, histogram, ...others }: (typeof runs)[number]): boolean =>
    Boolean(tags ?? histogram) && Object.keys(others).length === 0;
  if (!(runs.every(isLabel) && runs.some(({ setting }) => setting !== undefined))) {
    if (runs.length === 1 || !runs.some((run) => SOURCE_KINDS.some((kind) => run[kind])))
      return { pipeline: given, listed: [] };
    throw keyError(
      given,
      'its runs make one result together, but watch analyses each file alone',
      'Use timebin run, or give each of the runs only its file and a setting',
    );
  }
  const each = runsOf(given);
  const listed = each.flatMap((one) =>
    sourceFiles(one).flatMap((path): ListedSettings => (one.run?.setting ? [[path, one.run.setting]] : [])),
  );
  return { pipeline: { ...pipeline, source: each[0].source }, listed };
}

/** How the two files of a run are named, if the pattern or the pipeline has one for each party. */
function namingOf({ source, runs }: Pipeline, match?: string): Naming | undefined {
  const tags = source?.tags ?? [];
  if (match !== undefined && hasAlternatives(match)) {
    if (runs)
      throw usageError('--match', 'a pipeline with runs cannot take a file for each party', 'Remove the braces');
    return namingByPattern(match);
  }
  return !runs && 'alice' in tags ? namingByExample({ alice: tags.alice[0], bob: tags.bob[0] }) : undefined;
}

/** The pipeline on one file, or on Alice's and Bob's. */
export function onFiles(pipeline: Pipeline, files: string[]): Pipeline {
  const byParty = { ...pipeline, source: { ...pipeline.source, tags: { alice: [], bob: [] } } };
  return withTags(files.length > 1 ? byParty : pipeline, files);
}

/** A table counts by its content, and no path by the folder from which the watch was started. */
async function settingsOf({ file, warnings, sweep, $schema, ...pipeline }: Pipeline): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify(withPaths(pipeline, basename)));
  for (const table of inputFiles(pipeline).filter(Boolean)) hash.update(await digestOf(table));
  return hash.digest('hex').slice(0, 12);
}

/** A mistake in the pipeline is thrown here, and does not fail every run. */
export async function planOf(given: Pipeline, match?: string): Promise<Plan> {
  const { pipeline, listed } = withoutList(given);
  const naming = namingOf(pipeline, match);
  const blank = onFiles(pipeline, naming ? ['', ''] : ['']);
  framingOf(blank);
  refuseMistakes(blank);
  return { pipeline, listed, naming, inputs: inputFiles(blank).filter(Boolean), settings: await settingsOf(blank) };
}

/**
 * A function that gives the plan as its files now have it, once they have been unchanged for `settle` seconds. After an
 * edit that cannot be used, it gives the last good plan and the `mistake`.
 */
export function followPlan(
  first: Plan,
  reload: () => Promise<Plan>,
  settle: number,
): () => Promise<{ plan: Plan; mistake?: string }> {
  let current: { plan: Plan; mistake?: string } = { plan: first };
  let [seen, due] = ['', 0];
  return async () => {
    const stamps = current.plan.inputs.flatMap((path) => stampOf('.', path) ?? []);
    // A pipeline from a pipe cannot be read twice.
    if (seen === '' && stamps.length < first.inputs.length) return current;
    if (JSON.stringify(stamps) !== seen) [seen, due] = [JSON.stringify(stamps), performance.now() + 1000 * settle];
    else if (performance.now() >= due) {
      try {
        current = { plan: await reload() };
        due = Number.POSITIVE_INFINITY;
      } catch (error) {
        if (!(error instanceof TimebinError)) throw error;
        current = { plan: current.plan, mistake: error.message.replaceAll('\n', ' ') };
      }
    }
    return current;
  };
}
