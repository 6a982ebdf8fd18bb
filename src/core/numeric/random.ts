/** Up to this mean a Poisson count is exact, and takes one uniform number. */
export const LARGEST_EXACT = 100;

/** Seeded random numbers (the sfc32 generator): one seed gives one sequence on every machine. */
export class Random {
  private readonly state: Int32Array;
  private spareNormal = 0;
  private hasSpare = false;

  constructor(seed: number) {
    this.state = Int32Array.of(0x9e3779b9, seed, Math.floor(seed / 2 ** 32), 1);
    this.skip(16);
  }

  /** Uniform on (0, 1), in 2³² steps. */
  uniform(): number {
    const state = this.state;
    const b = state[1];
    const c = state[2];
    const output = (state[0] + b + state[3]) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = (c + (c << 3)) | 0;
    state[2] = (((c << 21) | (c >>> 11)) + output) | 0;
    state[3] = (state[3] + 1) | 0;
    return ((output >>> 0) + 0.5) * 2 ** -32;
  }

  /** Exponential with mean 1. */
  exponential(): number {
    return -Math.log(this.uniform());
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    this.hasSpare = !this.hasSpare;
    if (!this.hasSpare) return this.spareNormal;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }

  /** Poisson: exact up to a mean of 100, and above that a normal corrected for skewness. `empty` is e^−mean, if that is known. */
  poisson(mean: number, empty?: number): number {
    if (mean > LARGEST_EXACT) {
      const z = this.normal();
      return Math.round(mean + Math.sqrt(mean) * z + (z * z - 1) / 6);
    }
    let count = 0;
    let term = empty ?? Math.exp(-mean);
    for (let rest = this.uniform() - term; rest > 0; rest -= term) term *= mean / ++count;
    return count;
  }

  /** Moves on by some uniform numbers. */
  skip(count: number): void {
    for (let i = 0; i < count; i++) this.uniform();
  }
}
