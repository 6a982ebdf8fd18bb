import { judge } from '../../src/core/checks/check.js';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { analysisOptions } from '../../src/core/config/analysis.js';
import { framingOf } from '../../src/core/config/bench.js';
import { once } from '../../src/core/numeric/once.js';
import { readCounts } from '../../src/core/setups/table.js';
import { parsePipeline, predictPipeline, runPipeline, sweepPipeline } from '../../src/index.js';
import { gather } from '../../src/node/jobs/gather.js';
import { gatheredCounts, resultOf } from '../../src/node/jobs/run.js';

export const FRAMING = { dimension: 4, binSize: '2 ns' };
export const MODEL = {
  kind: 'continuous',
  pairRate: 2e6,
  visibility: 0.97,
  loss: 0.5,
  efficiency: 0.8,
  backgroundRate: 2e4,
  darkRate: 500,
  jitter: 30e-12,
};
export const THETA = { alice: 0.75, bob: 0.75 };

export const predict = (pipeline) => predictPipeline(parsePipeline(pipeline));
export const sweep = (pipeline) => sweepPipeline(parsePipeline(pipeline));
export const run = (pipeline, options?) => runPipeline(parsePipeline(pipeline), options);

/** `run` without the comparison with the model, whose advice costs more than all the rest. */
export async function runUncompared(description) {
  const pipeline = parsePipeline(description);
  const gathered = await gather(pipeline, { framings: [framingOf(pipeline)], detailed: true });
  return resultOf(pipeline, gatheredCounts(pipeline, gathered), { isCompared: false });
}

/** What `run` would claim, for tests of many benches. Nothing is worked out until it is read, and there is no resampling or timeline. */
export async function claimed(description) {
  const pipeline = parsePipeline(description);
  const { clicks, detectors } = await gather(pipeline, { framings: [framingOf(pipeline)], detailed: false });
  const claims = readCounts(clicks[0], analysisOptions(pipeline, detectors));
  const parts = {
    certified: claims.certify,
    estimate: claims.estimate,
    links: claims.links,
    keyLength: () => claims.finite().keyLength,
  };
  const result = { checks: claims.judgement.checks };
  for (const [name, work] of Object.entries(parts)) Object.defineProperty(result, name, { get: once(work) });
  return result;
}

/** A pipeline that simulates the usual link. */
export function simulated(simulate, changes = {}) {
  return { source: { simulate }, framing: FRAMING, model: MODEL, ...changes };
}

/** Poisson counts around some expected ones, times `scale`. */
export const sampled = (expected, scale, random) => mapCounts(expected, (mean) => random.poisson(mean * scale));

/** The Kolmogorov–Smirnov distance of some numbers from the uniform distribution, times √n. Above 1.95, p < 0.001. */
export function unevenness(values) {
  const n = values.length;
  return (
    Math.sqrt(n) *
    Math.max(...values.toSorted((a, b) => a - b).map((value, i) => Math.max(value - i / n, (i + 1) / n - value)))
  );
}

export const QUBIT_DETECTORS = {
  alice: { zero: 1, one: 2, plus: 3, minus: 4 },
  bob: { zero: 5, one: 6, plus: 7, minus: 8 },
};

export const statusOf = ({ checks }, name) => checks.find(({ code }) => code === name)?.status;
export const failedChecks = ({ checks }) => checks.filter(({ status }) => status === 'failed').map(({ code }) => code);

/** What no check at all makes of counts, for tests of the bounds alone. */
export const UNCHECKED = judge([], {}, {});
