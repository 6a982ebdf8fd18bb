import { coincidenceRate } from '../bounds/bootstrap.js';
import { certify, noBetterThan } from '../bounds/certified.js';
import type { FigureName } from '../bounds/figure-names.js';
import { figures } from '../bounds/figures.js';
import type { Clicks } from '../clicks/clicks.js';
import { type Framing, laneCount } from '../clicks/framing.js';
import type { Pipeline } from '../config/schema.js';
import { LIMITS } from '../limits.js';
import { isFramingParameter } from '../model/parameters.js';
import { matrixSum, sum } from '../numeric/arrays.js';
import { barrenStatus } from '../planning/optimize.js';
import { type Axes, NO_FIGURES, type Row } from '../planning/rows.js';
import { mainAxis, summarize } from '../planning/summary.js';
import { studyPoints } from '../planning/sweep.js';
import { SWEEP_FORMAT, type SweepResult } from '../result/result.js';
import type { AnalysisOptions } from '../setups/setup.js';
import { hasAllOutputs } from '../state/links.js';
import { boundState } from '../state/reconstruct.js';
import { formatCount } from '../units.js';
import type { RunOptions } from './count.js';
import { measure, noCoincidences } from './measure.js';
import { analysisOptions, framingOf, keyError, nameOf, provenanceOf, refuseQubitReceiver } from './settings.js';
import { sweepOf, sweptValues } from './sweep.js';

function rowOf(
  clicks: Clicks,
  framing: Framing,
  options: AnalysisOptions,
  confidence: number,
  maximize: FigureName,
): Row {
  const { dimension, binSize, binWidth = binSize, guardBins } = framing;
  const estimate = matrixSum(clicks.cc) > 0 ? figures(boundState(clicks, options), coincidenceRate(clicks)) : null;
  const certified = estimate && noBetterThan(certify(clicks, options, confidence), estimate);
  const status = (certified?.[maximize] ?? 0) > 0 ? 'ok' : barrenStatus(maximize);
  return { dimension, binSize, binWidth, guardBins, maximize, status, ...(estimate ?? NO_FIGURES), certified };
}

/** The figures of the pipeline's tags for every framing under `sweep.over`, from one pass over them. */
export async function scanPipeline(pipeline: Pipeline, options: RunOptions = {}): Promise<SweepResult> {
  refuseQubitReceiver(pipeline);
  const plan = sweepOf(pipeline);
  const over: Axes = Object.fromEntries(Object.entries(plan.over).filter(([name]) => isFramingParameter(name)));
  if (Object.keys(over).length === 0)
    throw keyError(pipeline, 'sweep.over has no framing keys', 'List dimension, binWidth, binSize or guardBins');
  const base = framingOf(pipeline, sweptValues(plan));
  const studies = studyPoints(over, [{}], LIMITS.scanRows, 1).map(([fixed, points]) => ({
    fixed,
    framings: points.map((point): Framing => ({ ...base, ...fixed, ...point })),
  }));
  const framings = studies.flatMap((study) => study.framings);
  if (framings.some((framing) => laneCount(framing) === 0))
    throw keyError(pipeline, 'a binWidth in the scan is wider than binSize', 'Remove it');
  if (sum(framings.map(({ dimension }) => 9 * dimension ** 2)) > LIMITS.scanCells) {
    throw keyError(
      pipeline,
      `the scan's matrices have more cells than the limit of ${formatCount(LIMITS.scanCells)}`,
      'Scan fewer large dimensions',
    );
  }

  const measured = await measure(pipeline, { ...options, framings, detailed: false });
  if (measured.clicks.every(({ cc }) => matrixSum(cc) === 0)) throw noCoincidences(measured);
  const settings = analysisOptions(pipeline, measured.detectors);
  // Each candidate takes an equal part of the risk, so that picking the best afterwards cannot break the confidence.
  const { confidence } = pipeline.analysis;
  const each = 1 - (1 - confidence) / framings.length;
  const rows = framings.map((framing, i) => rowOf(measured.clicks[i], framing, settings, each, plan.maximize[0]));

  const warnings = [...measured.warnings];
  const ignored = Object.keys(plan.over).filter((name) => !isFramingParameter(name));
  if (ignored.length > 0)
    warnings.push({
      code: 'not-scanned',
      message: `A scan changes the framing only, so ${ignored.join(', ')} stayed as recorded.`,
    });
  if (over.binSize) {
    const message =
      'The bounds hold only in rows whose binSize is the interferometer delay. Scan binWidth to try narrower bins.';
    warnings.push({ code: 'bin-size-scanned', message });
  }
  if (!measured.clicks.some(hasAllOutputs)) {
    warnings.push({
      code: 'no-tsup',
      message:
        'No usable TSUP data, so no framing can show a key. Name plus and minus for both parties under detectors.',
    });
  }
  const source = pipeline.source?.simulate ? 'simulate' : 'tags';
  return {
    format: SWEEP_FORMAT,
    name: nameOf(pipeline, source),
    kind: 'scan',
    confidence,
    rows,
    summary: studies.map(({ fixed, framings: own }) =>
      summarize(
        own.map((framing) => rows[framings.indexOf(framing)]),
        fixed,
        mainAxis(over),
      ),
    ),
    warnings,
    provenance: { ...provenanceOf(pipeline, source), tags: measured.tags },
  };
}
