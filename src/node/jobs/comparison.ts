import type { Comparison } from '../../core/compare/compare.js';
import type { Pipeline } from '../../core/config/schema.js';
import { TimebinError, type Warning } from '../../core/errors.js';
import type { Link } from '../../core/model/model.js';
import type { Settings } from '../../core/setups/setup.js';
import { type Measurements, observationsOf } from './observations.js';

type Compared = { comparison?: Comparison; warnings: Warning[] };

function* sourceWarnings({ setup, model }: Link, { clicks, provenance }: Measurements): Generator<Warning> {
  if (model.kind === 'paper' && provenance.source === 'tags' && clicks.sync === undefined) {
    const message = "The model is the paper's gated source. If the pump is continuous, set model.kind: continuous.";
    yield { code: 'gated-model', message };
  }
  if (setup.isPulsed && !model.pulseRate) {
    const message =
      'The counts do not say how often the pump pulsed, so the model takes its slots to follow without a gap. Set model.pulseRate.';
    yield { code: 'unknown-pulse-rate', message };
  }
}

async function besideModel(
  pipeline: Pipeline,
  measured: Measurements,
  options: Settings,
  hasKey: boolean,
): Promise<Compared> {
  const { observed, link } = observationsOf(pipeline, measured);
  const [{ compareWithModel }, { advise }, { typicalLink }] = await Promise.all([
    import('../../core/compare/compare.js'),
    import('../../core/compare/advice.js'),
    import('../../core/compare/typical.js'),
  ]);
  const fit = compareWithModel(observed, link, options, pipeline.fit ?? []);
  return {
    comparison: { ...fit.comparison, advice: advise(typicalLink(fit.link, observed), options, hasKey) },
    warnings: [...fit.warnings, ...sourceWarnings(link, measured)],
  };
}

/** A measurement beside the pipeline's model, if it has one. The bounds need none, so only a fit fails with a faulty model. */
export async function compared(
  pipeline: Pipeline,
  measured: Measurements,
  options: Settings,
  hasKey: boolean,
): Promise<Compared> {
  if (!pipeline.model) return { warnings: [] };
  return besideModel(pipeline, measured, options, hasKey).catch((error) => {
    if (!(error instanceof TimebinError) || pipeline.fit?.length) throw error;
    return { warnings: [{ code: 'no-comparison', message: `The model is not compared. ${error.message}` }] };
  });
}
