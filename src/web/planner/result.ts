import * as z from 'zod';
import { REJECTED } from '../../core/compare/trust.js';
import { valueAt } from '../../core/config/overrides.js';
import { dataError } from '../../core/errors.js';
import { PARTY_PARAMETERS, type Parameter, splitParameter } from '../../core/model/parameters.js';
import { hasProfile } from '../../core/model/profile.js';
import { recordOf, sum } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { RESULT_FORMAT, SWEEP_FORMAT } from '../../core/result/result.js';
import { formatPValue } from '../../core/units.js';
import { isPerParty, pathOf } from './knobs.js';
import { type Plan, withValue } from './plan.js';

const tree = z.record(z.string(), z.unknown());
const parameters = z.array(z.object({ name: z.string(), value: z.number() }));
const timed = z.object({ duration: z.number().optional() });

/** What a plan takes from a stored result. */
const STORED = z.object({
  format: z.enum([RESULT_FORMAT, SWEEP_FORMAT]),
  name: z.string(),
  provenance: z.object({ source: z.string(), pipeline: tree }),
  clicks: timed.extend({ parts: z.array(timed).optional() }).optional(),
  checks: z.array(z.object({ code: z.string(), status: z.string() })).optional(),
  profile: z.object({ points: z.array(tree), parties: z.array(z.string()).optional() }).optional(),
  comparison: z
    .object({
      pValue: z.number(),
      fitted: tree.nullish(),
      parameters: parameters.default([]),
      degenerate: z.array(z.array(z.string())).default([]),
      profile: z.array(z.object({ from: z.number(), to: z.number(), parameters })).optional(),
    })
    .optional(),
});
type Stored = z.output<typeof STORED>;

/** A fit spells out each party's values. Those that both have alike become one again. */
function withSharedValues(plan: Plan): Plan {
  return PARTY_PARAMETERS.filter(isPerParty).reduce((own, name) => {
    const paths = PARTIES.map((party) => pathOf(name, party));
    const [alice, bob] = paths.map((path) => valueAt(own, path));
    if (alice === undefined || bob === undefined) return own;
    const shared = withValue(own, pathOf(name), alice === bob ? alice : undefined);
    return alice === bob ? paths.reduce((less, path) => withValue(less, path, undefined), shared) : shared;
  }, plan);
}

/** The fitted parameters that stand outside the model: θ, and the relative efficiency of an outcome's detectors. */
function withFitted(plan: Plan, { name, value }: { name: string; value: number }): Plan {
  if (name === 'toaProbability') return { ...plan, toaProbability: value };
  const { party, role } = splitParameter(name as Parameter);
  if (!party || !role) return plan;
  const changed = (own: Plan): Plan => {
    const path = ['detectors', party, role];
    const all = valueAt(own, path);
    return Array.isArray(all)
      ? withValue(
          own,
          path,
          all.map((one) => ({ ...one, efficiency: value })),
        )
      : own;
  };
  return { ...changed(plan), ...(Array.isArray(plan.runs) && { runs: plan.runs.map(changed) }) };
}

/** The points that a prediction read, or those that a fit followed, each in the middle of its stretch. */
function pointsOf({ profile, comparison }: Stored): Plan[] | undefined {
  const hasBob = profile?.parties?.includes('bob') ?? true;
  const followed = comparison?.profile ?? [];
  const pointAt = (time: number, { parameters: all }: (typeof followed)[0]): Plan =>
    all.reduce<Plan>((point, { name, value }) => withValue(point, name.replace('bob.', '').split('.'), value), {
      time,
    });
  const [first, last] = [followed[0], followed[followed.length - 1]];
  if (!first) return profile?.points.map((point) => (hasBob ? point : withValue(point, ['loss'], undefined)));
  return [
    pointAt(first.from, first),
    ...followed.map((own) => pointAt((own.from + own.to) / 2, own)),
    pointAt(last.to, last),
  ];
}

function* doubtsOf({ provenance, comparison, checks = [] }: Stored): Generator<string> {
  if (provenance.source === 'model') return;
  yield comparison?.fitted || comparison?.profile
    ? 'This is the model that was fitted to your run. The figures are what it predicts, and not what was measured.'
    : "This result has no fit, so these are its pipeline's own values.";
  if (comparison && comparison.pValue < REJECTED)
    yield `The model does not describe the measured counts (${formatPValue(comparison.pValue)}).`;
  for (const names of comparison?.degenerate ?? [])
    yield `The fit could not ${names.length > 1 ? `tell ${names.join(' and ')} apart` : `find ${names[0]}`}.`;
  for (const { code } of checks.filter(({ status }) => status === 'failed'))
    yield `The run failed the check ${code}, and no model has that fault.`;
}

/** The pipeline of a result, not yet checked, with the fitted model and the length of its recording. */
export function pipelineOfResult(content: unknown, file: string): { given: Plan; notes: string[] } {
  const { data: stored, error } = STORED.safeParse(content, { jitless: true });
  if (error) {
    const [{ path, message }] = error.issues;
    throw dataError(
      file,
      `it is no result of timebin (${path.join('.')}: ${message})`,
      'Give a result.json that --out wrote',
    );
  }
  const { name, provenance, comparison, clicks } = stored;
  const { fit, ...pipeline } = provenance.pipeline;
  const notes = [...doubtsOf(stored)];
  if (!pipeline.model) return { given: pipeline, notes };
  const stated = recordOf(['profile', 'profilePoints'], (key) => valueAt(pipeline, ['model', key]));
  const fitted = comparison?.fitted && { ...stated, ...comparison.fitted };
  const modelled = fitted ? withSharedValues({ ...pipeline, model: fitted }) : pipeline;
  const given: Plan = { ...(comparison?.parameters ?? []).reduce(withFitted, modelled), name };
  const points = pointsOf(stored);
  const runs = clicks?.parts ?? [clicks];
  const measured = provenance.source !== 'model' && sum(runs.map((run) => run?.duration ?? 0));
  const each = measured && Number((measured / (Array.isArray(given.runs) ? given.runs.length : 1)).toPrecision(4));
  const profile = points ? { profile: undefined, profilePoints: points } : stated;
  const duration = hasProfile(profile) ? undefined : each || valueAt(given, ['model', 'duration']);
  const changes = Object.entries({ ...profile, duration });
  return { given: changes.reduce((plan, [key, value]) => withValue(plan, ['model', key], value), given), notes };
}
