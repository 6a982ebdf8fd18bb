import { isKey, KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import { normalizationOf } from '../../core/config/analysis.js';
import { framingOf, keyError } from '../../core/config/bench.js';
import { sweptValues } from '../../core/config/link.js';
import { misfitOf } from '../../core/config/model-conflicts.js';
import { setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Warning } from '../../core/errors.js';
import type { Parameter } from '../../core/model/parameters.js';
import { leadFigure } from '../../core/planning/lead.js';
import type { Row } from '../../core/planning/rows.js';
import { sweepLink } from '../../core/planning/sweep.js';
import { SWEEP_FORMAT, type SweepResult } from '../../core/result/result.js';
import { linkOf } from './link.js';
import { withProfileRead } from './profile.js';
import { nameOf, provenanceOf, warningsOf } from './provenance.js';

/** Placeholders for what the optimiser will replace. */
const OPTIMIZED = { dimension: 2, binSize: 1e-9, binWidth: 1e-9, pairRate: 1e6, toaProbability: 0.75, window: 1e-9 };

export function sweepOf(pipeline: Pipeline): NonNullable<Pipeline['sweep']> {
  if (pipeline.sweep) return pipeline.sweep;
  throw keyError(pipeline, 'sweep is missing', 'Add it, like sweep: { over: { dimension: [2, 4, 8] } }');
}

export function selectionWarnings({ select }: Pipeline): Warning[] {
  const message = 'select: auto is for run and predict. These figures are without it.';
  return select ? [{ code: 'no-selection', message }] : [];
}

function* outsideWarnings(rows: Row[]): Generator<Warning> {
  const outside = rows.filter(({ status }) => status === 'outside the model').length;
  const message = `${outside} of ${rows.length} points are outside the model, with bins too short for the jitter, wider than binSize or too long for the pulses. The summary leaves them out.`;
  if (outside > 0) yield { code: 'outside-model', message };
}

/** Stops at a parameter that the set-up has no use for. */
export function refuseMisfits(pipeline: Pipeline, names: Parameter[]): void {
  for (const name of names) {
    const misfit = misfitOf(pipeline, name);
    if (misfit) throw keyError(pipeline, `sweep has ${name}, but ${misfit}`, 'Remove it');
  }
}

/** The figures to maximise. A bench without a key is judged by its entanglement. */
export function targetsOf(pipeline: Pipeline): Target[] {
  const { gives } = setupOf(pipeline);
  return [
    ...new Set(
      sweepOf(pipeline).maximize.map((figure) => (isKey(figure) && !gives.key ? leadFigure({ gives }, false) : figure)),
    ),
  ];
}

/** The model's figures over the pipeline's sweep. `onProgress` hears how much is done, from 0 to 1. */
export function sweepPipeline(pipeline: Pipeline, options: { onProgress?: (share: number) => void } = {}): SweepResult {
  const plan = { ...sweepOf(pipeline), maximize: targetsOf(pipeline) };
  const setup = setupOf(pipeline);
  refuseMisfits(pipeline, [
    ...plan.optimize,
    ...([plan.over, ...(plan.cases ?? [])].flatMap(Object.keys) as Parameter[]),
  ]);
  if (setup.dimension && plan.optimize.includes('dimension'))
    throw keyError(
      pipeline,
      `sweep.optimize has dimension, but that of a ${setup.name} is ${setup.dimension}`,
      'Remove it',
    );
  const supplied = {
    ...sweptValues(plan),
    ...Object.fromEntries(plan.optimize.map((name) => [name, OPTIMIZED[name]])),
  };
  const [framing, read] = [framingOf(pipeline, supplied), withProfileRead(pipeline)];
  const link = linkOf(read, framing, supplied);
  if (plan.maximize.includes(KEY_BITS) && !link.model.duration && !link.profile)
    throw keyError(pipeline, 'a key length needs model.duration or model.profile', 'Add one, like duration: 10 min');
  const { rows, summary } = sweepLink(
    link,
    {
      ...plan,
      normalization: normalizationOf(pipeline),
      key: pipeline.key,
      multiPhoton: pipeline.analysis.multiPhoton,
    },
    options.onProgress,
  );
  return {
    format: SWEEP_FORMAT,
    name: nameOf(pipeline, 'model'),
    kind: 'sweep',
    setup: setup.name,
    rows,
    summary,
    warnings: warningsOf(read, outsideWarnings(rows), selectionWarnings(pipeline)),
    provenance: provenanceOf(pipeline, 'model'),
  };
}
