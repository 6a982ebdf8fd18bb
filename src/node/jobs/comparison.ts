import { type ClickMatrices, presentMatrices } from '../../core/clicks/clicks.js';
import type { Comparison } from '../../core/compare/compare.js';
import { keyError } from '../../core/config/bench.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { type Link, partyModel } from '../../core/model/model.js';
import { withParameters } from '../../core/model/parameters.js';
import { PARTIES } from '../../core/parties.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import type { Result } from '../../core/result/result.js';
import type { Settings } from '../../core/setups/setup.js';
import type { Measurement } from './measurement.js';
import { linkOf } from './settings.js';

/** A model that names no dead time takes that which each party's tags show, on its toa detector if it can. */
function withDeadTimes(link: Link, { deadTimes }: Pick<Diagnostics, 'deadTimes'> = {}): Link {
  const measured = PARTIES.flatMap((party) => {
    const time = deadTimes?.[party].find((own) => own !== null);
    return time && partyModel(link.model, party).deadTime === undefined ? [[`${party}.deadTime`, time]] : [];
  });
  return withParameters(link, Object.fromEntries(measured));
}

/** A run beside the pipeline's model, if it has one and they can be compared. */
export async function compared(
  pipeline: Pipeline,
  counts: Pick<Result, 'clicks' | 'diagnostics' | 'provenance'> & Partial<Pick<Measurement, 'singles'>>,
  options: Settings,
  hasKey: boolean,
): Promise<{ comparison?: Comparison; warnings: Warning[] }> {
  const { clicks, singles, provenance } = counts;
  if (!pipeline.model) return { warnings: [] };
  if (clicks.setup || clicks.parts || pipeline.model.profile) {
    const message =
      'The model is compared only with one steady run that has time-basis (toa) detectors. timebin predict gives its figures.';
    return { warnings: provenance.source === 'simulate' ? [] : [{ code: 'no-comparison', message }] };
  }
  const {
    dimension,
    binSize = pipeline.framing.binSize,
    binWidth = pipeline.framing.binWidth,
    guardBins = pipeline.framing.guardBins,
  } = clicks;
  if (binSize === undefined)
    throw keyError(pipeline, 'the model needs a bin size, and the clicks file has none', 'Set framing.binSize');
  const link = withDeadTimes(linkOf(pipeline, { dimension, binSize, binWidth, guardBins }), counts.diagnostics);
  // Frames that follow sync pulses come at a rate that the model does not know.
  const duration = clicks.sync === undefined ? clicks.duration : undefined;
  const matrices = Object.fromEntries(presentMatrices(clicks)) as ClickMatrices;
  const { compareWithModel } = await import('../../core/compare/compare.js');
  const { comparison, warnings } = compareWithModel(
    { clicks: matrices, duration, singles: duration ? singles : undefined },
    link,
    options,
    pipeline.fit ?? [],
    hasKey,
  );
  if (link.model.kind === 'paper' && provenance.source === 'tags' && clicks.sync === undefined) {
    const message = "The model is the paper's gated source. If the pump is continuous, set model.kind: continuous.";
    warnings.push({ code: 'gated-model', message });
  }
  return { comparison, warnings };
}
