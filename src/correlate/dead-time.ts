import { sum } from '../numeric/arrays.js';

/** The missing gaps must be this many, beyond half of those that chance would give. */
const SURE_DEFICIT = 12;

/**
 * How long a detector is blind after a tag, from the gaps between its tags, in their unit. That is where the density of
 * short gaps comes back to half of a Poisson stream's, so a few double triggers do not matter. Null if none are missing.
 */
export function deadTimeOf(gaps: Float64Array): number | null {
  const mean = sum(gaps) / gaps.length;
  const short = gaps.filter((gap) => gap < mean).sort();
  let best = { gap: null as number | null, deficit: SURE_DEFICIT };
  short.forEach((gap, seen) => {
    const deficit = (-gaps.length * Math.expm1(-gap / mean)) / 2 - seen;
    if (deficit > best.deficit) best = { gap, deficit };
  });
  return best.gap;
}
