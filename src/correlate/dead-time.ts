import { sum } from '../numeric/arrays.js';

/** The missing gaps must be this many, beyond half of those that chance would give. */
const SURE_DEFICIT = 12;

/**
 * How long a detector is blind after a tag, from the gaps between its tags, in their unit. That is where the density of
 * short gaps comes back to half of a Poisson stream's, so a few double triggers do not matter. Null if none are missing.
 */
export function deadTimeOf(gaps: Float64Array): number | null {
  const mean = sum(gaps) / gaps.length;
  const short = new Float64Array(gaps.length);
  let count = 0;
  for (let i = 0; i < gaps.length; i++) if (gaps[i] < mean) short[count++] = gaps[i];
  short.subarray(0, count).sort();
  let best = { gap: null as number | null, deficit: SURE_DEFICIT };
  for (let seen = 0; seen < count; seen++) {
    const deficit = (-gaps.length * Math.expm1(-short[seen] / mean)) / 2 - seen;
    if (deficit > best.deficit) best = { gap: short[seen], deficit };
  }
  return best.gap;
}
