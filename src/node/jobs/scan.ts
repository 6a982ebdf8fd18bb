import { KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import { DEFAULT_KEY } from '../../core/bounds/key-length.js';
import { failuresOf, type Judgement, judge, withheldBy } from '../../core/checks/check.js';
import type { Clicks } from '../../core/clicks/clicks.js';
import { type Framing, laneCount } from '../../core/clicks/framing.js';
import { analysisOptions } from '../../core/config/analysis.js';
import { framingOf, keyError } from '../../core/config/bench.js';
import { sweptValues } from '../../core/config/link.js';
import { setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { isFramingParameter, type Parameter } from '../../core/model/parameters.js';
import { bestOf, groupBy, sum } from '../../core/numeric/arrays.js';
import { leadingRow } from '../../core/planning/lead.js';
import { barrenStatus } from '../../core/planning/optimize.js';
import { noKey } from '../../core/planning/planned-run.js';
import { type Axes, NO_FIGURES, type Row, usableValue } from '../../core/planning/rows.js';
import { mainAxis, summarize } from '../../core/planning/summary.js';
import { studyPoints } from '../../core/planning/sweep.js';
import { SWEEP_FORMAT, type SweepResult } from '../../core/result/result.js';
import type { Settings } from '../../core/setups/setup.js';
import { hasCoincidences, methodOf, readCounts } from '../../core/setups/table.js';
import { formatCount } from '../../core/units.js';
import type { RunOptions } from './count.js';
import { gather } from './gather.js';
import { nameOf, provenanceOf, sourceKind, warningsOf } from './provenance.js';
import { noCoincidences } from './silence.js';
import { refuseMisfits, selectionWarnings, sweepOf, targetsOf } from './sweep.js';

/** One framing's row, judged as `run` would judge it. */
function rowOf(
  clicks: Clicks,
  framing: Framing,
  options: Settings,
  maximize: Target,
): { row: Row; judgement: Judgement } {
  const { dimension, binSize, binWidth = binSize, guardBins } = framing;
  const reading = hasCoincidences(clicks) ? readCounts(clicks, options) : null;
  const { estimate, judgement = judge(methodOf(clicks).assumptions, clicks, options) } = reading ?? {};
  const certified = reading?.certify() ?? null;
  const failed = failuresOf(judgement.checks);
  const { keyLength } = reading?.finite() ?? noKey(options);
  const isBarren = withheldBy(failed) || !((maximize === KEY_BITS ? keyLength.bits : (certified?.[maximize] ?? 0)) > 0);
  const status = !isBarren ? 'ok' : failed.length > 0 ? 'not certified' : barrenStatus(maximize);
  const row: Row = {
    dimension,
    binSize,
    binWidth,
    guardBins,
    ...(clicks.window && { window: binSize }),
    maximize,
    status,
    ...(estimate?.() ?? NO_FIGURES),
    certified,
    keyLength,
    failed,
  };
  return { row, judgement };
}

/** Each of the rows' warnings once, saying so if only some rows have it. */
function checkWarnings(judgements: Judgement[]): Warning[] {
  const all = judgements.flatMap(({ warnings }) => warnings);
  return groupBy(all, ({ code }) => code).map(([{ code, message }, ...others]) => {
    const some = `In ${others.length + 1} of ${judgements.length} framings, such as this: `;
    return { code, message: others.length + 1 < judgements.length ? some + message : message };
  });
}

/** What a scan cannot do with the keys under `sweep.over`. */
function* axisWarnings(over: Axes): Generator<Warning> {
  const ignored = Object.keys(over).filter((name) => !isFramingParameter(name));
  if (ignored.length > 0) {
    const message = `A scan changes the framing only, so ${ignored.join(', ')} stayed as recorded.`;
    yield { code: 'not-scanned', message };
  }
  if (over.binSize) {
    const message =
      'The bounds hold only in rows whose binSize is the interferometer delay. Scan binWidth to try narrower bins.';
    yield { code: 'bin-size-scanned', message };
  }
}

/** The figures of the pipeline's tags for every framing under `sweep.over`, from one pass over them. */
export async function scanPipeline(pipeline: Pipeline, options: RunOptions = {}): Promise<SweepResult> {
  const plan = sweepOf(pipeline);
  const over: Axes = Object.fromEntries(Object.entries(plan.over).filter(([name]) => isFramingParameter(name)));
  refuseMisfits(pipeline, Object.keys(over) as Parameter[]);
  if (Object.keys(over).length === 0)
    throw keyError(
      pipeline,
      'sweep.over has no framing keys',
      "List dimension, binWidth, binSize or guardBins, or a receiver's window",
    );
  if (pipeline.key?.leakedBits !== undefined)
    throw keyError(pipeline, 'key.leakedBits holds for one framing only', 'Use key.efficiency in a scan');
  const base = framingOf(pipeline, sweptValues(plan));
  const studies = studyPoints(over, LIMITS.scanRows).map(([fixed, points]) => ({
    fixed,
    framings: points.map((point): Framing => {
      const { window, ...keys } = { ...fixed, ...point };
      return { ...base, ...keys, ...(window && { binSize: window }) };
    }),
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

  const measured = await gather(pipeline, { ...options, framings, detailed: false });
  if (!measured.clicks.some(hasCoincidences)) throw noCoincidences(measured);
  const settings = analysisOptions(pipeline, measured.detectors);
  // Each candidate takes an equal part of the risk, so that picking the best afterwards cannot break the confidence, or the secrecy.
  const { confidence, bestOf: triedBefore = 1 } = pipeline.analysis;
  const each = 1 - (1 - confidence) / framings.length;
  const key = { ...settings.key, secrecy: (settings.key?.secrecy ?? DEFAULT_KEY.secrecy) / framings.length };
  const [maximize] = targetsOf(pipeline);
  const judged = framings.map((framing, i) =>
    rowOf(measured.clicks[i], framing, { ...settings, confidence: each, key }, maximize),
  );
  const rows = judged.map(({ row }) => row);

  const source = sourceKind(pipeline);
  const { dimension, binSize, binWidth, guardBins = 1, window } = leadingRow(setupOf(pipeline), rows).top;
  const best: Pipeline = {
    ...pipeline,
    framing: { ...pipeline.framing, ...(window ? { window } : { dimension, binSize, binWidth, guardBins }) },
    analysis: { ...pipeline.analysis, confidence: each, bestOf: framings.length * triedBefore },
    key,
    sweep: undefined,
  };
  return {
    format: SWEEP_FORMAT,
    name: nameOf(pipeline, source),
    kind: 'scan',
    setup: setupOf(pipeline).name,
    confidence,
    checks: bestOf(judged, ({ row }) => usableValue(row, maximize)).judgement.checks,
    bestPipeline: provenanceOf(best, source).pipeline as SweepResult['bestPipeline'],
    rows,
    summary: studies.map(({ fixed, framings: own }) =>
      summarize(
        own.map((framing) => rows[framings.indexOf(framing)]),
        fixed,
        mainAxis(over),
      ),
    ),
    warnings: warningsOf(
      pipeline,
      measured.warnings,
      checkWarnings(judged.map(({ judgement }) => judgement)),
      axisWarnings(plan.over),
      selectionWarnings(pipeline),
    ),
    provenance: { ...provenanceOf(pipeline, source), ...(measured.tags.streams.length > 0 && { tags: measured.tags }) },
  };
}
