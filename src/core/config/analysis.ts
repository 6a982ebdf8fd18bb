import { type Detector, outcomeEfficiencies } from '../setups/detectors.js';
import type { Settings } from '../setups/setup.js';
import { keyError, statedDeadTimes } from './bench.js';
import { sweptValues, toaProbabilityOf } from './link.js';
import { setupOf } from './runs.js';
import type { Pipeline } from './schema.js';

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
    deadTimes: statedDeadTimes(pipeline),
    efficiencies: detectors.length > 0 ? outcomeEfficiencies(detectors, setupOf(pipeline).outcomes) : undefined,
  };
}
