import { OUTCOMES } from '../../core/clicks/clicks.js';
import type { Framing } from '../../core/clicks/framing.js';
import { keyError, required } from '../../core/config/bench.js';
import { namedSetupOf, type RunPipeline } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { DEFAULT_TOA_PROBABILITY, type Link } from '../../core/model/model.js';
import type { ParameterValues } from '../../core/model/parameters.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../core/parties.js';
import type { NormalizationChoice } from '../../core/planning/objective.js';
import { type Detector, outcomeEfficiencies } from '../../core/setups/detectors.js';
import type { Settings } from '../../core/setups/setup.js';
import { readProfile } from './profile.js';

/** For the commands that work on time bins only. */
export function refuseQubitReceiver(pipeline: Pipeline): void {
  if (pipeline.framing.window === undefined) return;
  const remedy = 'Analyse its tags with timebin run, where --set framing.window tries another window';
  throw keyError(pipeline, 'a qubit receiver cannot be scanned, simulated or predicted', remedy);
}

/** θ. In a run that records one basis alone, every photon goes there. */
function toaShares(pipeline: RunPipeline): PerParty<number> {
  const shared = pipeline.toaProbability ?? DEFAULT_TOA_PROBABILITY;
  return recordOf(PARTIES, (party) => {
    const { toa, plus, minus } = pipeline.detectors[party];
    return toa.length === 0 ? 0 : pipeline.run && !plus && !minus ? 1 : shared[party];
  });
}

/** Both interferometers' phases together. Unless one is given, a bench that lacks an output is set to its dark fringe. */
export function phaseOf(pipeline: RunPipeline): number {
  const [given, { phase } = {}] = [pipeline.source?.simulate?.phase, pipeline.run];
  if (phase || given !== undefined) return (given ?? 0) + (phase ? phase.alice + phase.bob : 0);
  return namedSetupOf(pipeline) && PARTIES.every((party) => !pipeline.detectors[party].minus) ? Math.PI : 0;
}

export function linkOf(pipeline: RunPipeline, framing: Framing, supplied: ParameterValues = {}): Link {
  const { profile, ...model } = required(
    pipeline,
    'model',
    pipeline.model,
    'model: { pairRate: 1 MHz, loss: 10 dB, jitter: 30 ps }',
  );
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
  const lagged = pipeline.run && pipeline.run.lag > 1 ? { ...framing, lag: pipeline.run.lag } : framing;
  const { binWidth: _, ...fullWidth } = lagged;
  const detectorCounts = recordOf(PARTIES, (party) =>
    OUTCOMES.map((outcome) => pipeline.detectors[party][outcome]?.length ?? 0),
  );
  return {
    detectorCounts,
    ...(profile && { profile: readProfile(profile) }),
    model: { ...model, pairRate },
    framing: model.kind === 'paper' ? fullWidth : lagged,
    toaProbability: toaShares(pipeline),
  };
}

/** Dead time costs the busier detectors more, which upsets the basis totals. */
export function normalizationOf({ analysis: { normalization }, model, sweep }: Pipeline): NormalizationChoice {
  const isSwept = sweep && Object.keys(sweptValues(sweep)).some((name) => name.endsWith('deadTime'));
  const hasDeadTime = isSwept || [model, model?.alice, model?.bob].some((own) => own?.deadTime);
  return normalization === 'auto' && hasDeadTime ? 'visibility' : normalization;
}

/** How to analyse counts from these detectors. θ is known if it is given, or if the tags are simulated. */
export function analysisOptions(pipeline: Pipeline, detectors: Detector[]): Settings {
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
    normalization: normalizationOf(pipeline),
    key: pipeline.key,
    toaProbability,
    efficiencies: detectors.length > 0 ? outcomeEfficiencies(detectors) : undefined,
  };
}

/** A value for each key that is set at every point, and so need not be given elsewhere in the pipeline. */
export function sweptValues({ over, cases = [] }: NonNullable<Pipeline['sweep']>): ParameterValues {
  const inAllCases = Object.entries(cases[0] ?? {}).filter(([name]) => cases.every((values) => name in values));
  return Object.fromEntries([...inAllCases, ...Object.entries(over).map(([name, values]) => [name, values?.[0]])]);
}
