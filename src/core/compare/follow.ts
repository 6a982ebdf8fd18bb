import { usageError } from '../errors.js';
import type { Link } from '../model/model.js';
import { type Parameter, parameterOf, withParameters } from '../model/parameters.js';
import { linkAt, PROFILE_STEPS, profiledKeys } from '../model/profile.js';
import { groupBy, range, sum } from '../numeric/arrays.js';
import { type Blocked, BlockSums } from '../timeline/blocks.js';
import { edgesOf } from '../timeline/grid.js';
import type { Span } from '../timeline/span.js';
import { type FittedParameter, fitLink } from './fit.js';
import type { Observed } from './observations.js';

/** The loss and the background that some blocks show, each beside what the model or its profile `predicted`. */
export interface Followed extends Span {
  duration: number;
  parameters: (FittedParameter & { predicted: number })[];
}

/** A run in no more parts than a profile has steps, but for those that were not recorded. */
export function partsInTime(observed: Observed[]): Observed[] {
  const [{ counts }] = observed;
  if (observed.length > 1 || !counts.blocks || !counts.singles) {
    const remedy = 'Give it the tags of one run, without slices, or the clicks that such a run wrote';
    throw usageError('fit', 'profile follows the blocks of a run over time, and these counts have none', remedy);
  }
  const { stride, durations } = counts.blocks;
  const [sums, edges] = [new BlockSums(counts as Blocked), edgesOf(counts.blocks)];
  const together = Math.max(stride, 2 ** Math.ceil(Math.log2(durations.length / PROFILE_STEPS)));
  return groupBy(range(durations.length), (i) => Math.floor(i / together))
    .map((group) => ({
      from: edges[group[0]],
      to: edges[group[0] + group.length],
      counts: sums.over(durations.map((_, i) => group.includes(i))),
    }))
    .filter(({ counts: { duration = 0 } }) => duration > 0);
}

/** Fits the loss and the background in each part: Bob's, or those of the parties that the profile has. */
export function follow(parts: Observed[], link: Link): Followed[] {
  const parties = link.profile ? [...new Set(profiledKeys(link.profile).map(([party]) => party))] : (['bob'] as const);
  const names = parties.flatMap((party): Parameter[] => [`${party}.loss`, `${party}.backgroundRate`]);
  return parts.map((part) => {
    const steady = linkAt(link, (link.profile?.[0].time ?? 0) + (part.from + part.to) / 2);
    const { parameters } = fitLink([part], steady, names);
    return {
      from: part.from,
      to: part.to,
      duration: part.counts.duration ?? 0,
      parameters: parameters.map((own) => ({ ...own, predicted: parameterOf(steady, own.name) })),
    };
  });
}

/** A run whose link took the followed values in turn. */
export function alongside(run: Observed, followed: Followed[]): Observed {
  const steps = followed.map(({ duration, parameters }) => ({
    duration,
    values: Object.fromEntries(parameters.map(({ name, value }) => [name, value])),
  }));
  return { ...run, steps };
}

/** The steady link with the mean of those values. */
export function withMeanValues({ profile, ...link }: Link, followed: Followed[]): Link {
  const seconds = sum(followed.map(({ duration }) => duration));
  const mean = (i: number): number =>
    sum(followed.map(({ duration, parameters }) => duration * parameters[i].value)) / seconds;
  return withParameters(link, Object.fromEntries(followed[0].parameters.map(({ name }, i) => [name, mean(i)])));
}
