import type { Link } from '../model/model.js';
import { parameterOf } from '../model/parameters.js';
import { remembered } from '../numeric/once.js';
import type { Goal } from './goal.js';
import { search } from './nested-search.js';
import { score } from './objective.js';
import type { Sketch } from './planned-run.js';

/** A sketch of a profile has this many steps. It may misjudge a setting by this share, and twice what it does the best one by. */
const [SKETCH_STEPS, SKETCH_ERROR] = [12, 0.02];

/**
 * The score for a search along a profile. A first search takes the profile in a few long steps. Its sketchy score then stands
 * for the true one wherever it falls short of its best by more than it is likely to be off.
 */
export function screened(link: Link, goal: Goal): (link: Link) => number {
  const sketch: Sketch = { steps: SKETCH_STEPS };
  const [rough, exact] = [sketch, undefined].map((own) =>
    remembered(
      (one: Link) => [goal, ...goal.optimize.map((name) => parameterOf(one, name))],
      (one) => score(one, goal.maximize, goal, own),
      Number.POSITIVE_INFINITY,
    ),
  );
  const best = search(link, goal, rough);
  const ratio = best.score > 0 ? exact(best.link) / best.score : 0;
  if (!(ratio > 0)) return exact;
  const least = best.score * (1 - SKETCH_ERROR - 2 * Math.abs(1 - ratio));
  return (one) => (rough(one) < least ? ratio * rough(one) : exact(one));
}
