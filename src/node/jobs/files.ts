import { isAbsolute, relative, sep } from 'node:path';
import { stringify } from 'yaml';
import { keyError } from '../../core/config/bench.js';
import { runsOf, SOURCE_KINDS } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { STDIN } from '../io/open-bytes.js';

/** The files that a pipeline's source reads. */
export function sourceFiles(pipeline: Pipeline): string[] {
  const files = runsOf(pipeline).flatMap(({ source }) => [
    ...Object.values(source?.tags ?? []).flat(),
    ...Object.values(source?.clicks ?? []),
    ...(source?.histogram ? [source.histogram] : []),
  ]);
  return [...new Set(files)];
}

/** The table of ranges that calibration reads, if there is one. */
export function ephemerisFiles({ calibrate }: Pipeline): string[] {
  return typeof calibrate === 'object' && calibrate.ephemeris !== undefined ? [calibrate.ephemeris] : [];
}

/** Every file that a command on this pipeline must leave alone. */
export function inputFiles(pipeline: Pipeline): string[] {
  return [
    ...sourceFiles(pipeline),
    ...ephemerisFiles(pipeline),
    ...[pipeline.file, pipeline.model?.profile].filter((path) => path !== undefined),
  ];
}

/** The pipeline with each of its relative paths changed. */
export function withPaths(pipeline: Pipeline, change: (path: string) => string): Pipeline {
  const located = (paths: string[]): string[] =>
    paths.map((path) => (path === STDIN || isAbsolute(path) ? path : change(path)));
  const moved = <Source extends NonNullable<Pipeline['source']>>(source: Source): Source => {
    const { tags, clicks, histogram } = source;
    return {
      ...source,
      ...(clicks && {
        clicks: Array.isArray(clicks)
          ? located(clicks)
          : Object.fromEntries(Object.entries(clicks).map(([name, path]) => [name, located([path])[0]])),
      }),
      ...(histogram && { histogram: located([histogram])[0] }),
      ...(tags && {
        tags: Array.isArray(tags) ? located(tags) : recordOf(Object.keys(tags), (key) => located(tags[key])),
      }),
    };
  };
  const { source, runs, model, calibrate } = pipeline;
  const [ephemeris] = located(ephemerisFiles(pipeline));
  return {
    ...pipeline,
    ...(model?.profile && { model: { ...model, profile: located([model.profile])[0] } }),
    ...(typeof calibrate === 'object' && ephemeris && { calibrate: { ...calibrate, ephemeris } }),
    ...(source && { source: moved(source) }),
    ...(runs && { runs: runs.map(moved) }),
  };
}

/** A result's pipeline as the text of a file in a folder, from which its paths then count. */
export function pipelineFileIn(folder: string, pipeline: object): string {
  const moved = withPaths(pipeline as Pipeline, (path) => relative(folder, path).replaceAll(sep, '/'));
  return stringify(moved, { aliasDuplicateObjects: false });
}

/** The pipeline on other tag files: one for each run, or Alice's and Bob's, if it expects that, and else consecutive parts. Where it has histograms, the files are those. */
export function withTags(pipeline: Pipeline, files: string[]): Pipeline {
  if (files.length === 0) return pipeline;
  const { runs } = pipeline;
  if (runs?.some((run) => SOURCE_KINDS.some((kind) => run[kind])) || (runs && files.length === runs.length)) {
    if (files.length !== runs.length)
      throw keyError(
        pipeline,
        `there are ${runs.length} runs, but ${files.length} tag files were given`,
        'Give one for each run, in their order',
      );
    const kinds = runsOf(pipeline).map(({ source }, i) =>
      source?.histogram ? { histogram: files[i] } : { tags: [files[i]] },
    );
    return { ...pipeline, runs: runs.map(({ simulate: _, clicks: __, ...run }, i) => ({ ...run, ...kinds[i] })) };
  }
  if (pipeline.source?.histogram) {
    if (files.length === 1) return { ...pipeline, source: { ...pipeline.source, histogram: files[0] } };
    throw keyError(pipeline, `it reads one histogram, but ${files.length} files were given`, 'List them under runs');
  }
  const { simulate, clicks: _, tags = [], ...reading } = pipeline.source ?? {};
  // The two ends of a link to a satellite have a tagger each.
  const named = Array.isArray(tags) ? (simulate?.orbit && files.length === 2 ? [...PARTIES] : []) : Object.keys(tags);
  const keys = named.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (keys.length > 0 && keys.length !== files.length) {
    throw keyError(
      pipeline,
      `source.tags has a file for each of ${keys.join(', ')}, but ${files.length} were given`,
      'Give one for each, in that order',
    );
  }
  return {
    ...pipeline,
    source: { ...reading, tags: keys.length > 0 ? Object.fromEntries(keys.map((key, i) => [key, [files[i]]])) : files },
  };
}
