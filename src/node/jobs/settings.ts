import type { Framing } from '../../core/clicks/framing.js';
import { benchOf, keyError, required } from '../../core/config/bench.js';
import { type RunPipeline, runsOf, setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Link } from '../../core/model/model.js';
import type { ParameterValues } from '../../core/model/parameters.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../core/parties.js';
import { type Detector, outcomeEfficiencies } from '../../core/setups/detectors.js';
import type { Settings } from '../../core/setups/setup.js';
import { readProfile } from './profile.js';
import { runName } from './provenance.js';

/** θ as a model takes it. */
function toaProbabilityOf(pipeline: RunPipeline): PerParty<number> {
  return pipeline.toaProbability ?? recordOf(PARTIES, () => setupOf(pipeline).toaProbability ?? 0);
}

/** A pipeline's bench or runs with its model. `supplied` stands in for keys that a sweep sets. */
export function linkOf(pipeline: Pipeline & RunPipeline, framing: Framing, supplied: ParameterValues = {}): Link {
  const { profile, ...model } = required(
    pipeline,
    'model',
    pipeline.model,
    'model: { pairRate: 1 MHz, loss: 10 dB, jitter: 30 ps }',
  );
  const pairRate = required(pipeline, 'model.pairRate', model.pairRate ?? supplied.pairRate, 'pairRate: 1 MHz');
  const { binWidth = framing.binSize, ...fullWidth } = framing;
  if (model.kind === 'paper' && (supplied.binWidth !== undefined || binWidth !== framing.binSize))
    throw keyError(
      pipeline,
      "binWidth is set, but the paper's model has no narrow bins",
      'Set model.kind: continuous, or remove binWidth',
    );
  const benches = runsOf(pipeline).map((run) => {
    const bench = benchOf(run, model.kind === 'paper' ? fullWidth : framing);
    return bench.setting ? { ...bench, setting: { ...bench.setting, name: runName(run) } } : bench;
  });
  const [first] = benches;
  // The efficiencies that count are those of a run with both outputs.
  const { detectors } = benches.find((bench) => bench.detectors.some(({ outcome }) => outcome === 'minus')) ?? first;
  return {
    ...(pipeline.runs
      ? { setup: first.setup, detectors, framing: { ...first.framing, lag: undefined }, runs: benches }
      : first),
    model: { ...model, pairRate },
    toaProbability: toaProbabilityOf(pipeline),
    ...(profile && { profile: readProfile(profile) }),
  };
}

/** Dead time costs the busier detectors more, which upsets the basis totals. */
export function normalizationOf({ analysis: { normalization }, model, sweep }: Pipeline): Settings['normalization'] {
  const isSwept = sweep && Object.keys(sweptValues(sweep)).some((name) => name.endsWith('deadTime'));
  const hasDeadTime = isSwept || [model, model?.alice, model?.bob].some((own) => own?.deadTime);
  return normalization === 'auto' && hasDeadTime ? 'visibility' : normalization;
}

/** How to analyse counts from these detectors. θ is known if it is given, or if the tags are simulated. */
export function analysisOptions(pipeline: Pipeline, detectors: Detector[]): Settings {
  const toaProbability =
    pipeline.toaProbability ??
    (pipeline.source?.simulate && setupOf(pipeline).toaProbability ? toaProbabilityOf(pipeline) : undefined);
  if (pipeline.analysis.normalization === 'basis' && !toaProbability) {
    throw keyError(
      pipeline,
      'normalization: basis needs the basis choice θ',
      'Set toaProbability, or use normalization: visibility',
    );
  }
  return {
    ...pipeline.analysis,
    normalization: normalizationOf(pipeline),
    key: pipeline.key,
    toaProbability,
    efficiencies: detectors.length > 0 ? outcomeEfficiencies(detectors, setupOf(pipeline).outcomes) : undefined,
  };
}

/** A value for each key that is set at every point, and so need not be given elsewhere in the pipeline. */
export function sweptValues({ over, cases = [] }: NonNullable<Pipeline['sweep']>): ParameterValues {
  const inAllCases = Object.entries(cases[0] ?? {}).filter(([name]) => cases.every((values) => name in values));
  return Object.fromEntries([...inAllCases, ...Object.entries(over).map(([name, values]) => [name, values?.[0]])]);
}
