/** 2·[n·ln(n/μ) − (n − μ)]: twice the log-likelihood that a Poisson mean μ loses against the best mean for n. */
export function deviance(count: number, mean: number): number {
  return Math.max(0, 2 * ((count > 0 ? count * Math.log(count / mean) : 0) - (count - mean)));
}

/** How far a count lies above (+) or below (−) a Poisson mean, in standard deviations. Sound for small means too. */
export function significance(count: number, mean: number): number {
  return Math.sign(count - mean) * Math.sqrt(deviance(count, Math.max(mean, 1e-300)));
}

/** What a count says of its mean, on either side. */
export interface CountLimits {
  low(count: number): number;
  high(count: number): number;
}

export const AS_COUNTED: CountLimits = { low: (count) => count, high: (count) => count };

/** Chernoff's limits, each wrong with a chance of at most `risk`. They hold for events with weights from 0 to 1, too. */
export function chernoffLimits(risk: number): CountLimits {
  const allowed = -2 * Math.log(risk);
  const edge = (count: number, beyond: number): number => {
    let [inside, outside] = [count, beyond];
    for (let halvings = 0; halvings < 50; halvings++) {
      const mean = (inside + outside) / 2;
      if (deviance(count, mean) < allowed) inside = mean;
      else outside = mean;
    }
    return outside;
  };
  return {
    low: (count) => (count > 0 ? edge(count, 0) : 0),
    high: (count) => edge(count, count + allowed + Math.sqrt(count * allowed)),
  };
}

/** The same limits in closed form, which makes them a little wider. */
export function poissonLimits(count: number, risk: number): { low: number; high: number } {
  const surprise = -Math.log(risk);
  return {
    low: Math.max(0, count - Math.sqrt(2 * count * surprise)),
    high: count + surprise + Math.sqrt(surprise ** 2 + 2 * count * surprise),
  };
}
