/** The deficit of gaps must be this large. */
const SURE_DEFICIT = 12;
const STEPS = 1024;

/**
 * How many gaps are missing below a share of their mean, beyond half of those that a dead time would take. Where several
 * detectors give the tags, it takes only those within one, and the others scatter.
 */
function deficitOf(count: number, share: number, seen: number, detectors: number): number {
  return -count * Math.expm1(-share) * (1 - 0.5 / detectors) - seen - (detectors > 1 ? 5 * Math.sqrt(seen) : 0);
}

// Each loop over all the gaps is a function of its own: V8 discards a compiled loop on reaching new code after it.

function totalOf(gaps: Float64Array): number {
  let total = 0;
  for (let i = 0; i < gaps.length; i++) total += gaps[i];
  return total;
}

function histogramOf(gaps: Float64Array, mean: number): Int32Array {
  const counts = new Int32Array(STEPS + 1);
  for (let i = 0; i < gaps.length; i++) counts[Math.min(STEPS, (gaps[i] * STEPS) / mean) | 0]++;
  return counts;
}

function copyShorter(gaps: Float64Array, limit: number, into: Float64Array): number {
  let count = 0;
  for (let i = 0; i < gaps.length; i++) if (gaps[i] < limit) into[count++] = gaps[i];
  return count;
}

/** The gaps up to a length from which on too few are missing, sorted. They are usually few. */
function suspects(gaps: Float64Array, mean: number, detectors: number): Float64Array {
  const counts = histogramOf(gaps, mean);
  let steps = 0;
  for (let step = 0, seen = 0; step < STEPS; seen += counts[step++])
    if (deficitOf(gaps.length, (step + 2) / STEPS, seen, detectors) > SURE_DEFICIT) steps = step + 2;
  if (steps === 0) return new Float64Array(0);
  const short = new Float64Array(gaps.length);
  return short.subarray(0, copyShorter(gaps, mean * Math.min(1, steps / STEPS), short)).sort();
}

/**
 * How long a detector is blind after a tag, from the gaps between its tags, in their unit. That is where the density of
 * short gaps comes back to half of a Poisson stream's, so a few double triggers do not matter. Null if none are missing.
 */
export function deadTimeOf(gaps: Float64Array, detectors = 1): number | null {
  const mean = totalOf(gaps) / gaps.length;
  const short = suspects(gaps, mean, detectors);
  let best = { gap: null as number | null, deficit: SURE_DEFICIT };
  for (let seen = 0; seen < short.length; seen++) {
    const deficit = deficitOf(gaps.length, short[seen] / mean, seen, detectors);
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
