import { framingOf, keyError } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { LIMITS } from '../../../core/limits.js';
import { hasProfile } from '../../../core/model/profile.js';
import { simulatedRate } from '../../../stream/simulate/simulate.js';
import { STDIN } from '../../io/open-bytes.js';
import { withTags } from '../files.js';
import { simulationOf } from '../inputs.js';
import { refuseMistakes } from '../run.js';

const DAY = 86_400;

/** The pipeline with another length of its simulation, if it has one. */
export function lasting(pipeline: Pipeline, duration: number): Pipeline {
  const { source } = pipeline;
  return source?.simulate
    ? { ...pipeline, source: { ...source, simulate: { ...source.simulate, duration } } }
    : pipeline;
}

/** A steady simulation goes on for as long as it may. One that changes over its duration keeps that. */
function endless(pipeline: Pipeline): Pipeline {
  const { source, model } = pipeline;
  if (!source?.simulate || source.simulate.phaseSweep || hasProfile(model)) return pipeline;
  return lasting(pipeline, Math.min(DAY, Math.floor(LIMITS.simulatedTags / simulatedRate(simulationOf(pipeline)))));
}

/** The pipeline as `live` follows it: one run, uncut, and from standard input if it names no tags. */
export function livePipeline(given: Pipeline): Pipeline {
  if (given.runs)
    throw keyError(
      given,
      'live follows one run, and this has runs',
      "Use a pipeline with that run's detectors, and without runs",
    );
  const { from, to, slices = 1, ...source } = given.source ?? {};
  const message = 'live counts all tags, so source.from, to and slices were left aside.';
  const warnings = [
    ...(given.warnings ?? []),
    ...(from || to || slices > 1 ? [{ code: 'stretch-ignored', message }] : []),
  ];
  if (source.histogram) throw keyError(given, 'a histogram cannot be followed', 'Put source.tags in its place');
  if (source.clicks)
    throw keyError(
      given,
      'source.clicks holds counts, which cannot be followed',
      'Name a tag file after the pipeline, or - for standard input',
    );
  const pipeline = withTags({ ...given, source, warnings }, source.tags || source.simulate ? [] : [STDIN]);
  framingOf(pipeline);
  refuseMistakes(pipeline);
  return endless(pipeline);
}
