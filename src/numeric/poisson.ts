/** 2·[n·ln(n/μ) − (n − μ)]: twice the log-likelihood that a Poisson mean μ loses against the best mean for n. */
export function deviance(count: number, mean: number): number {
  return Math.max(0, 2 * ((count > 0 ? count * Math.log(count / mean) : 0) - (count - mean)));
}

/** How far a count lies above (+) or below (−) a Poisson mean, in standard deviations. Sound for small means too. */
export function significance(count: number, mean: number): number {
  return Math.sign(count - mean) * Math.sqrt(deviance(count, Math.max(mean, 1e-300)));
}
