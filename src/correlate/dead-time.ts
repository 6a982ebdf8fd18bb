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

/** Dead times after which a detector has forgotten a tag. */
const MEMORY = 12;

/**
 * How much likelier than usual a tag is a `lag` after another, on a detector that counts steady light at `rate`. It has
 * just recovered then, so this starts above 1. The k-th next tag follows k dead times and a gamma-distributed wait.
 */
export function recoveryAt(lag: number, deadTime: number, rate: number): number {
  if (lag > MEMORY * deadTime || rate * deadTime > 0.5) return 1;
  const incident = rate / (1 - rate * deadTime);
  let density = 0;
  for (let k = 1, factorial = 1; k * deadTime <= lag; factorial *= k++) {
    const arrivals = incident * (lag - k * deadTime);
    density += (incident * arrivals ** (k - 1) * Math.exp(-arrivals)) / factorial;
  }
  return density / rate;
}
