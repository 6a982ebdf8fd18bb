import erfc from '@stdlib/math-base-special-erfc';

/** φ(x), the standard normal density. */
function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
}

/** Q̄(x), the chance that a standard normal exceeds x. */
export function normalTail(x: number): number {
  return 0.5 * erfc(x / Math.SQRT2);
}

/** ψ(x) = φ(x) − x·Q̄(x), the mean amount by which a standard normal exceeds x. */
export function normalExcess(x: number): number {
  return x > 38 ? 0 : normalDensity(x) - x * normalTail(x);
}
