import type { Framing } from '../clicks/framing.js';
import type { Link, ProfilePoint } from '../model/model.js';
import type { ParameterValues } from '../model/parameters.js';
import { profiledKeys } from '../model/profile.js';
import { PARTIES, type PerParty, perParty } from '../parties.js';
import { benchOf, keyError, required } from './bench.js';
import { variedIn } from './model-conflicts.js';
import { type RunPipeline, runsOf, setupOf } from './runs.js';
import type { Pipeline } from './schema.js';

/** θ as a model takes it. */
export function toaProbabilityOf(pipeline: RunPipeline): PerParty<number> {
  return pipeline.toaProbability ?? perParty(() => setupOf(pipeline).toaProbability ?? 0);
}

/** What a profile sets cannot be varied as well. */
function checkedProfile(pipeline: Pipeline, points: ProfilePoint[]): ProfilePoint[] {
  const set = profiledKeys(points).map((key) => key.join('.'));
  const isSet = (name: string): boolean =>
    set.includes(name) || PARTIES.every((party) => set.includes(`${party}.${name}`));
  const varied = variedIn(pipeline).find(isSet);
  if (!varied) return points;
  throw keyError(
    pipeline,
    `model.profile sets ${varied}, which therefore cannot be swept or fitted`,
    'Remove one of them',
  );
}

/** A pipeline's bench or runs with its model. A profile's table must have been read into it. `supplied` stands in for keys that a sweep sets. */
export function modelledLink(pipeline: Pipeline & RunPipeline, framing: Framing, supplied: ParameterValues = {}): Link {
  const { profile, profilePoints, ...model } = required(
    pipeline,
    'model',
    pipeline.model,
    'model: { pairRate: 1 MHz, loss: 10 dB, jitter: 30 ps }',
  );
  if (profile)
    throw keyError(
      pipeline,
      'model.profile names a table, which cannot be opened from here',
      'Give the file to timebin planner, which reads the table too',
    );
  const pairRate = required(pipeline, 'model.pairRate', model.pairRate ?? supplied.pairRate, 'pairRate: 1 MHz');
  const { binWidth = framing.binSize, ...fullWidth } = framing;
  if (model.kind === 'paper' && (supplied.binWidth !== undefined || binWidth !== framing.binSize))
    throw keyError(
      pipeline,
      "binWidth is set, but the paper's model has no narrow bins",
      'Set model.kind: continuous, or remove binWidth',
    );
  const benches = runsOf(pipeline).map((run) => benchOf(run, model.kind === 'paper' ? fullWidth : framing));
  const [first] = benches;
  // The efficiencies that count are those of a run with both outputs.
  const { detectors } = benches.find((bench) => bench.detectors.some(({ outcome }) => outcome === 'minus')) ?? first;
  return {
    ...(pipeline.runs && first.setup.gives.fringes
      ? { setup: first.setup, detectors, framing: { ...first.framing, lag: undefined }, runs: benches }
      : first),
    model: { ...model, pairRate },
    toaProbability: toaProbabilityOf(pipeline),
    ...(profilePoints && { profile: checkedProfile(pipeline, profilePoints) }),
  };
}

/** A value for each key that is set at every point, and so need not be given elsewhere in the pipeline. */
export function sweptValues({ over, cases = [] }: NonNullable<Pipeline['sweep']>): ParameterValues {
  const inAllCases = Object.entries(cases[0] ?? {}).filter(([name]) => cases.every((values) => name in values));
  return Object.fromEntries([...inAllCases, ...Object.entries(over).map(([name, values]) => [name, values?.[0]])]);
}
