import { type Figures, figures } from '../bounds/figures.js';
import { type ClickMatrices, mapCounts } from '../clicks/clicks.js';
import { usageError, type Warning } from '../errors.js';
import { livenessOf } from '../model/dead-time.js';
import { type Link, type Model, partyModel } from '../model/model.js';
import type { Parameter } from '../model/parameters.js';
import { matrixSum, recordOf } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { PARTIES } from '../parties.js';
import type { Settings } from '../setups/setup.js';
import { boundState } from '../state/reconstruct.js';
import { formatPValue } from '../units.js';
import { type Advice, advise } from './advice.js';
import { type FittedParameter, fitLink } from './fit.js';
import { type Goodness, goodnessOfFit } from './goodness.js';
import { cellsOf, expectedFor, type Observed } from './observations.js';

/** A run beside its model. After a fit, everything here refers to the fitted model. */
export interface Comparison extends Goodness {
  predicted: Figures;
  /** The model's counts for the run's duration. */
  expected: ClickMatrices;
  /** Measured minus expected, in standard deviations (signed root deviances). */
  residuals: ClickMatrices;
  /** The fitted model, with each party's values spelled out; null without a fit. */
  fitted: Model | null;
  parameters: FittedParameter[];
  /** Groups of fitted parameters that the data cannot tell apart. */
  degenerate: Parameter[][];
  advice: Advice;
}

const REJECTED = 1e-3;
/** The model of dead time is off by up to this share of the time for which a detector is blind. */
const DEAD_TIME_SLACK = 0.1;

function degeneracyWarning(group: Parameter[]): Warning {
  const message =
    group.length > 1
      ? `The fit cannot tell ${new Intl.ListFormat('en-GB').format(group)} apart: only their combination is determined. Fix all but one and remove them from fit.`
      : `The fit cannot determine ${group[0]}: it has too little effect on these counts. Remove it from fit.`;
  return { code: 'degenerate-fit', message };
}

export function compareWithModel(
  observed: Observed,
  given: Link,
  options: Settings,
  names: Parameter[],
  hasKey: boolean,
): { comparison: Comparison; warnings: Warning[] } {
  const fit = names.length > 0 ? fitLink(observed, given, options, names) : null;
  const link = fit?.link ?? given;
  const expected = expectedFor(observed, link, options);
  const coincidences = matrixSum(expected.clicks.cc);
  if (!(coincidences > 0))
    throw usageError('model', 'it predicts no coincidences to compare with', 'Check pairRate, loss and their units');
  const blind = 1 - Math.min(...Object.values(livenessOf(link)?.live ?? [1]).flat());
  const goodness = goodnessOfFit(
    cellsOf(observed),
    cellsOf(expected),
    (fit?.used ?? 0) + (observed.duration ? 0 : 1),
    DEAD_TIME_SLACK * blind,
  );

  const warnings = (fit?.degenerate ?? []).map(degeneracyWarning);
  if (goodness.pValue < REJECTED) {
    const remedy = fit ? 'Look at the residuals, and fit more parameters' : 'List the uncertain parameters under fit';
    const message = `The model does not describe the data (${formatPValue(goodness.pValue)}), so its advice is doubtful; the bounds do not depend on it. ${remedy}.`;
    warnings.push({ code: 'model-rejected', message });
  }
  const matrices = (replace: (count: number, mean: number) => number): ClickMatrices =>
    mapCounts(observed.clicks, (count, name, i, j) => replace(count, expected.clicks[name]?.[i][j] ?? 0));
  const comparison: Comparison = {
    ...goodness,
    predicted: figures(
      boundState(expected.clicks, options),
      observed.duration ? coincidences / observed.duration : null,
    ),
    expected: matrices((_, mean) => Number(mean.toPrecision(7))),
    residuals: matrices((count, mean) => Math.round(100 * significance(count, mean)) / 100 + 0),
    fitted: fit && { ...link.model, ...recordOf(PARTIES, (party) => partyModel(link.model, party)) },
    parameters: fit?.parameters ?? [],
    degenerate: fit?.degenerate ?? [],
    advice: advise(link, options, { duration: observed.duration, hasKey }),
  };
  return { comparison, warnings };
}
