import { framingOf } from '../../core/config/bench.js';
import { modelledLink } from '../../core/config/link.js';
import { isTree } from '../../core/config/overrides.js';
import { checkPipeline, validatePipeline } from '../../core/config/parse.js';
import type { Problem } from '../../core/config/problem.js';
import type { Pipeline } from '../../core/config/schema.js';
import { messageOf } from '../../core/errors.js';
import type { Link } from '../../core/model/model.js';

/** All that the page holds: the content of a pipeline file that names no other file. It is never changed in place. */
export type Plan = Record<string, unknown>;

/** A plan that has passed the checks of a pipeline file. */
export interface Checked {
  plan: Plan;
  pipeline: Pipeline;
  link: Link;
}

/** The plan with a key set. Undefined removes it, along with any section that is then empty. */
export function withValue(plan: Plan, [key, ...rest]: string[], value: unknown): Plan {
  const own = rest.length > 0 ? withValue(isTree(plan[key]) ? plan[key] : {}, rest, value) : value;
  if (own !== undefined && !(isTree(own) && Object.keys(own).length === 0)) return { ...plan, [key]: own };
  const { [key]: _, ...others } = plan;
  return others;
}

const withLink = (plan: Plan, pipeline: Pipeline): Checked => ({
  plan,
  pipeline,
  link: modelledLink(pipeline, framingOf(pipeline)),
});

/** Throws what is wrong with the plan. `place` is what the message calls it. */
export function checked(plan: Plan, place = 'pipeline'): Checked {
  return withLink(plan, { ...validatePipeline(plan, () => place), file: place });
}

/** An error's cause and remedy, without the word that stands for a pipeline's file. */
export const reasonOf = (error: unknown): string => messageOf(error).replace(/^pipeline: /, '');

/** The checked plan, or the keys that are wrong. */
export function tryPlan(plan: Plan): Checked | { problems: Problem[] } {
  const outcome = checkPipeline(plan);
  try {
    return 'pipeline' in outcome ? withLink(plan, outcome.pipeline) : outcome;
  } catch (error) {
    return { problems: [{ path: [], message: reasonOf(error) }] };
  }
}
