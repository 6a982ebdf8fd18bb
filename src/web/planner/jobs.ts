import { type CurveOptions, curvesOf } from './curves.js';
import { detailsOf } from './details.js';
import { headlineOf } from './headline.js';
import { optimise, type Wish } from './optimise.js';
import { type Checked, checked, type Plan, reasonOf } from './plan.js';

function* inOneStep<Value>(work: () => Value): Generator<undefined, Value> {
  yield* [];
  return work();
}

/** What a worker can do with a plan. Each job goes in steps, between which another can take its place. */
const JOBS = {
  headline: (now: Checked) => inOneStep(() => headlineOf(now)),
  details: (now: Checked) => inOneStep(() => detailsOf(now)),
  curves: (now: Checked, options: CurveOptions) => curvesOf(now, options),
  optimise: (now: Checked, wish: Wish) => optimise(now, wish),
};
export type Jobs = typeof JOBS;

/** A message to a worker starts a job. An empty one asks for its next step. */
export type Order = { name: keyof Jobs; plan: Plan; options?: unknown } | null;
export type Reply = IteratorResult<unknown> | { error: string };

/** Makes this script a worker. */
export function serve(): void {
  let steps: Iterator<unknown>;
  const replyTo = (order: Order): Reply => {
    try {
      if (order) steps = JOBS[order.name](checked(order.plan), order.options as never);
      return steps.next();
    } catch (error) {
      return { error: reasonOf(error) };
    }
  };
  self.onmessage = ({ data }: MessageEvent<Order>) => self.postMessage(replyTo(data));
}
