import type { Bench } from '../bench.js';
import type { Framing } from '../clicks/framing.js';
import { isWindowed } from '../clicks/tally.js';
import { type TimebinError, usageError } from '../errors.js';
import type { ParameterValues } from '../model/parameters.js';
import { PARTIES, type PartyName, type PerParty, perParty } from '../parties.js';
import type { Detector } from '../setups/detectors.js';
import { type RunPipeline, setupOf } from './runs.js';
import type { Pipeline } from './schema.js';

/** An error in a key of this pipeline. */
export function keyError({ file }: Pipeline, cause: string, remedy: string): TimebinError {
  return usageError(file ?? 'pipeline', cause, remedy);
}

export function required<T>(pipeline: Pipeline, key: string, value: T | undefined, example: string): T {
  if (value !== undefined) return value;
  throw keyError(pipeline, `${key} is missing`, `Add it, like ${example}`);
}

export function detectorList(pipeline: RunPipeline): Detector[] {
  return PARTIES.flatMap((party) =>
    setupOf(pipeline).outcomes.flatMap((outcome) =>
      (pipeline.detectors[party][outcome] ?? []).map((detector) => ({ party, outcome, ...detector })),
    ),
  );
}

/** `supplied` stands in for keys that a sweep sets. */
export function framingOf(pipeline: RunPipeline, supplied: ParameterValues = {}): Framing {
  const setup = setupOf(pipeline);
  const {
    dimension = setup.dimension ?? supplied.dimension,
    binSize = supplied.binSize,
    window = supplied.window,
    ...others
  } = pipeline.framing;
  if (isWindowed(setup))
    return {
      dimension: 2,
      binSize: required(pipeline, 'framing.window', window, 'framing: { window: 4 ns }'),
      guardBins: 0,
    };
  const { lag = 1 } = pipeline.run ?? {};
  return {
    ...others,
    dimension: required(pipeline, 'framing.dimension', dimension, 'framing: { dimension: 4, binSize: 2 ns }'),
    binSize: required(pipeline, 'framing.binSize', binSize, 'binSize: 2 ns'),
    ...(lag > 1 && { lag }),
  };
}

/** A party's value in the pipeline's model. One that is to be fitted is only a first guess. */
export function statedValue(
  { model, fit = [] }: Pipeline,
  party: PartyName,
  key: 'deadTime' | 'darkRate' | 'backgroundRate',
): number | undefined {
  return fit.includes(key) || fit.includes(`${party}.${key}`) ? undefined : (model?.[party]?.[key] ?? model?.[key]);
}

export function statedDeadTimes(pipeline: Pipeline): PerParty<number> {
  return perParty((party) => statedValue(pipeline, party, 'deadTime') ?? 0);
}

export function benchOf(pipeline: RunPipeline, framing = framingOf(pipeline)): Bench {
  const { run } = pipeline;
  return {
    setup: setupOf(pipeline),
    detectors: detectorList(pipeline),
    framing: run && run.lag > 1 ? { ...framing, lag: run.lag } : framing,
    deadTimes: statedDeadTimes(pipeline),
    ...(run && { setting: { name: run.name, phase: run.phase } }),
  };
}
