import { range, sum } from '../../../core/numeric/arrays.js';
import { halfOf, type Pass } from './pass.js';

/** The error rates that are weighed against each other, from ½ down to 2⁻³⁰. */
const RATES = range(233).map((i) => 2 ** (-1 - i / 8));

/** An even block is halved if both halves are odd with this chance. The answer then tells at least 0.9 bit. */
const WORTH_ASKING = 0.3;
/** From this chance on, blocks hold so many errors that all rates look alike. */
const SATURATED = 0.45;

/** The chance that `size` bits hold an odd number of errors. */
export function oddChance(rate: number, size: number): number {
  return (1 - (1 - 2 * rate) ** size) / 2;
}

/** The chance that both parts of an even block are odd. */
function bothOddChance(rate: number, size: number): number {
  const half = halfOf(size);
  return (oddChance(rate, half) * oddChance(rate, size - half)) / (1 - oddChance(rate, size));
}

/**
 * Finds the size of block that suits a new pass, whose error rate nobody knows. It halves the largest blocks, a batch
 * at a time, and estimates the rate from how the even ones fall apart. That costs nothing: cutting a pass into blocks
 * takes one parity for each, in any order.
 */
export class Survey {
  /** The starts of the blocks that can be halved, by their size. */
  private readonly blocks = new Map<number, number[]>();
  private count = 1;
  private batch: { size: number; starts: number[] }[] = [];
  private readonly logLikelihoods = RATES.map(() => 0);
  private hasErrors = false;

  /**
   * @param patience is the least number of blocks. If all are even, many errors hide with a chance of 2^−`patience`.
   * @param risk is the chance that is taken of stopping at blocks that are far too large.
   */
  constructor(
    readonly pass: Pass,
    private readonly patience: number,
    private readonly risk: number,
  ) {
    this.add(pass.size, [0]);
  }

  /**
   * The error rate that is exceeded with the given chance, if all of its logarithms were alike beforehand. It is 0 until
   * a block is odd.
   */
  rate(chance = 0.5): number {
    if (!this.hasErrors) return 0;
    const best = Math.max(...this.logLikelihoods);
    const weights = this.logLikelihoods.map((value, i) => (RATES[i] * this.pass.size < 1 ? 0 : Math.exp(value - best)));
    let i = 0;
    for (let rest = chance * sum(weights); rest > weights[i]; i++) rest -= weights[i];
    return RATES[i];
  }

  /** Where to cut next, once the last cuts are made. There are none when the blocks are small enough. */
  nextCuts(): number[] {
    this.weighBatch();
    const [likely, highest] = [this.rate(), this.rate(this.risk)];
    const hasEnough = this.count >= this.patience;
    let room = hasEnough ? Math.ceil(this.count / 3) : this.patience - this.count;
    for (const [size, waiting] of [...this.blocks].sort(([a], [b]) => b - a)) {
      if (hasEnough && bothOddChance(likely, size) < WORTH_ASKING && bothOddChance(highest, size) < SATURATED) break;
      const starts = waiting.splice(0, room);
      room -= starts.length;
      this.count += starts.length;
      if (starts.length > 0) this.batch.push({ size, starts });
    }
    return this.batch.flatMap(({ size, starts }) => starts.map((from) => from + halfOf(size)));
  }

  private weighBatch(): void {
    for (const { size, starts } of this.batch) {
      const half = halfOf(size);
      const byOddHalves = [0, 0, 0];
      for (const from of starts)
        byOddHalves[Number(this.pass.isOdd(from, from + half)) + Number(this.pass.isOdd(from + half, from + size))]++;
      const [neither, , both] = byOddHalves;
      this.hasErrors ||= neither < starts.length;
      for (const [i, rate] of RATES.entries()) {
        const chance = bothOddChance(rate, size);
        this.logLikelihoods[i] += both * Math.log(chance) + neither * Math.log1p(-chance);
      }
      this.add(half, starts);
      this.add(
        size - half,
        starts.map((from) => from + half),
      );
    }
    this.batch = [];
  }

  private add(size: number, starts: number[]): void {
    if (size > 1) this.blocks.set(size, (this.blocks.get(size) ?? []).concat(starts));
  }
}
