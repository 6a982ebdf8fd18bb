import { basename } from 'node:path';
import type { Framing, Grouping } from '../clicks/framing.js';
import { QUBIT_OUTCOMES } from '../clicks/qubits.js';
import type { Pipeline } from '../config/schema.js';
import { type TimebinError, usageError } from '../errors.js';
import { fileSize } from '../io/open-bytes.js';
import { VERSION } from '../io/version.js';
import { DEFAULT_TOA_PROBABILITY, type Link } from '../model/model.js';
import type { ParameterValues } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import type { Provenance } from '../result/result.js';
import { type Detector, outcomeEfficiencies } from '../setups/detectors.js';
import type { AnalysisOptions } from '../setups/setup.js';
import { ROLES, setupOfRoles } from '../setups/table.js';

/** An error in a key of this pipeline. */
export function keyError({ file }: Pipeline, cause: string, remedy: string): TimebinError {
  return usageError(file ?? 'pipeline', cause, remedy);
}

function required<T>(pipeline: Pipeline, key: string, value: T | undefined, example: string): T {
  if (value !== undefined) return value;
  throw keyError(pipeline, `${key} is missing`, `Add it, like ${example}`);
}

export function detectorList({ detectors }: Pipeline): Detector[] {
  const { roles } = setupOfRoles(ROLES.filter((role) => PARTIES.some((party) => detectors[party][role]?.length)));
  return PARTIES.flatMap((party) =>
    roles.flatMap((outcome) => (detectors[party][outcome] ?? []).map((detector) => ({ party, outcome, ...detector }))),
  );
}

/** For the commands that work on time bins only. */
export function refuseQubitReceiver(pipeline: Pipeline): void {
  if (pipeline.framing.window === undefined) return;
  const remedy = 'Analyse its tags with timebin run, where --set framing.window tries another window';
  throw keyError(pipeline, 'a qubit receiver cannot be scanned, simulated or predicted', remedy);
}

/** `supplied` stands in for keys that a sweep sets. */
export function framingOf(pipeline: Pipeline, supplied: ParameterValues = {}): Framing {
  const { dimension = supplied.dimension, binSize = supplied.binSize, window: _, ...others } = pipeline.framing;
  refuseQubitReceiver(pipeline);
  return {
    ...others,
    dimension: required(pipeline, 'framing.dimension', dimension, 'framing: { dimension: 4, binSize: 2 ns }'),
    binSize: required(pipeline, 'framing.binSize', binSize, 'binSize: 2 ns'),
  };
}

/** The frames, or a qubit receiver's window. */
export function groupingOf(pipeline: Pipeline): Grouping {
  const { window } = pipeline.framing;
  return window === undefined ? framingOf(pipeline) : { window };
}

export function linkOf(pipeline: Pipeline, framing: Framing, supplied: ParameterValues = {}): Link {
  const model = required(pipeline, 'model', pipeline.model, 'model: { pairRate: 1 MHz, loss: 10 dB, jitter: 30 ps }');
  const pairRate = required(pipeline, 'model.pairRate', model.pairRate ?? supplied.pairRate, 'pairRate: 1 MHz');
  if (
    model.kind === 'paper' &&
    (supplied.binWidth !== undefined || (framing.binWidth ?? framing.binSize) !== framing.binSize)
  ) {
    throw keyError(
      pipeline,
      "binWidth is set, but the paper's model has no narrow bins",
      'Set model.kind: continuous, or remove binWidth',
    );
  }
  const { binWidth: _, ...fullWidth } = framing;
  return {
    model: { ...model, pairRate },
    framing: model.kind === 'paper' ? fullWidth : framing,
    toaProbability: pipeline.toaProbability ?? DEFAULT_TOA_PROBABILITY,
  };
}

/** How to analyse counts from these detectors. θ is known if it is given, or if the tags are simulated. */
export function analysisOptions(pipeline: Pipeline, detectors: Detector[]): AnalysisOptions {
  const toaProbability = pipeline.toaProbability ?? (pipeline.source?.simulate ? DEFAULT_TOA_PROBABILITY : undefined);
  if (pipeline.analysis.normalization === 'basis' && !toaProbability) {
    throw keyError(
      pipeline,
      'normalization: basis needs the basis choice θ',
      'Set toaProbability, or use normalization: visibility',
    );
  }
  return {
    ...pipeline.analysis,
    toaProbability,
    efficiencies: detectors.length > 0 ? outcomeEfficiencies(detectors) : undefined,
  };
}

/** The files that a pipeline's source reads. */
export function sourceFiles({ source }: Pipeline): string[] {
  return [...new Set([...Object.values(source?.tags ?? []).flat(), ...(source?.clicks ?? [])])];
}

/** Every file that a command on this pipeline must leave alone. */
export function inputFiles(pipeline: Pipeline): string[] {
  return [...sourceFiles(pipeline), ...(pipeline.file ? [pipeline.file] : [])];
}

/** The pipeline on other tag files: Alice's and Bob's if it expects one each, and else consecutive parts. */
export function withTags(pipeline: Pipeline, files: string[]): Pipeline {
  if (files.length === 0) return pipeline;
  const { simulate: _, clicks: __, tags = [], ...reading } = pipeline.source ?? {};
  const keys = Array.isArray(tags) ? [] : Object.keys(tags).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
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

export function nameOf(pipeline: Pipeline, source: Provenance['source']): string {
  const [file = pipeline.file ?? 'unnamed'] = source === 'model' ? [] : sourceFiles(pipeline);
  return pipeline.name ?? (file === '-' ? 'standard input' : basename(file));
}

/** A qubit receiver's pipeline without the defaults that belong to time bins. */
function withoutUnused(pipeline: Omit<Pipeline, 'file'>): object {
  const { window } = pipeline.framing;
  if (window === undefined) return pipeline;
  const detectors = recordOf(PARTIES, (party) => recordOf(QUBIT_OUTCOMES, (role) => pipeline.detectors[party][role]));
  return { ...pipeline, detectors, framing: { window } };
}

export function provenanceOf(pipeline: Pipeline, source: Provenance['source']): Provenance {
  const { file: _, ...resolved } = pipeline;
  const inputs = source === 'model' ? [] : sourceFiles(pipeline).map((name) => ({ name, size: fileSize(name) }));
  return { version: VERSION, source, pipeline: withoutUnused(resolved), inputs };
}
