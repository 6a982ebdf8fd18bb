import { basename } from 'node:path';
import { type RunPipeline, runsOf, SOURCE_KINDS, setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { perParty } from '../../core/parties.js';
import type { Provenance } from '../../core/result/result.js';
import { formatTime } from '../../core/units.js';
import { fileSize, inputName } from '../io/open-bytes.js';
import { VERSION } from '../io/version.js';
import { ephemerisFiles, sourceFiles } from './files.js';
import { profileWarnings } from './profile.js';

/** Where the counts come from: tags, unless all runs have one other kind of source. */
export function sourceKind(pipeline: Pipeline): (typeof SOURCE_KINDS)[number] {
  const runs = runsOf(pipeline);
  return SOURCE_KINDS.find((kind) => runs.every(({ source }) => source?.[kind])) ?? 'tags';
}

/** What messages call one of `runs`. */
export function runName(pipeline: RunPipeline): string {
  const { run, source } = pipeline;
  const [file] = sourceFiles(pipeline);
  const start = source?.from ? ` from ${formatTime(source.from)}` : '';
  return run?.name ?? (file ? basename(file) + start : `run ${(run?.index ?? 0) + 1}`);
}

/** The title of a result. */
export function nameOf(pipeline: Pipeline, source: Provenance['source']): string {
  const [file = pipeline.file ?? 'unnamed'] =
    source === 'model' || (pipeline.runs && pipeline.file) ? [] : sourceFiles(pipeline);
  return pipeline.name ?? basename(inputName(file));
}

/** A pipeline without frames, rid of the defaults that belong to those. */
function withoutUnused(pipeline: Omit<Pipeline, 'file'>): object {
  const { framingKeys, roles } = setupOf(pipeline);
  if (framingKeys.includes('guardBins')) return pipeline;
  const detectors = perParty((party) => recordOf(roles, (role) => pipeline.detectors[party][role]));
  const framing = Object.fromEntries(Object.entries(pipeline.framing).filter(([key]) => framingKeys.includes(key)));
  return { ...pipeline, detectors, framing };
}

export function provenanceOf(pipeline: Pipeline, source: Provenance['source']): Provenance {
  const { file: _, warnings: __, ...resolved } = pipeline;
  const tables = source === 'tags' || source === 'simulate' ? ephemerisFiles(pipeline) : [];
  const inputs = (source === 'model' ? [] : [...sourceFiles(pipeline), ...tables]).map((name) => ({
    name,
    size: fileSize(name),
  }));
  return { version: VERSION, source, pipeline: withoutUnused(resolved), inputs };
}

/** A result's warnings, after those of the pipeline file that it comes from and of its profile. */
export function warningsOf(pipeline: Pipeline, ...found: Iterable<Warning>[]): Warning[] {
  return [pipeline.warnings ?? [], profileWarnings(pipeline), ...found].flatMap((warnings) => [...warnings]);
}
