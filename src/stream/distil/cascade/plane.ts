import { range } from '../../../core/numeric/arrays.js';
import type { Questioner } from './dialogue.js';
import { countAll, type Flags, forEachFlag, newFlags, nextFlag, toggle } from './flags.js';
import { Pass } from './pass.js';
import type { Pool } from './pools.js';
import { regroup } from './regroup.js';
import { Survey } from './survey.js';

/** The errors in a block of the second pass. With more, fewer are hunted from two sides at once, but it takes longer. */
const ERRORS_PER_BLOCK = 4;
/** The least number of blocks in each later pass. */
const LATER_BLOCKS = 8;

/** Bob's work on one bit plane. His questions depend on which of his bits are wrong, and never on their values. */
export class Plane {
  /** Each layer's passes have no round in common. */
  private readonly layers: Pass[][] = [];
  private passCount = 0;
  /** The rounds in any pool whose bits are not yet known to be right. */
  private readonly unsure: Flags;
  private errors = 0;

  constructor(
    private readonly symbols: Uint8Array,
    private readonly plane: number,
    private readonly questioner: Questioner,
  ) {
    this.unsure = newFlags(symbols.length);
  }

  /**
   * Corrects the pools' bits in place, all but a rare few. Resolves to the pools that showed errors.
   * @param patience gives the number of even blocks after which a pool is taken to have none.
   */
  async correct(pools: Pool[], patience: (pool: Pool) => number): Promise<Pool[]> {
    for (const { rounds } of pools) for (let i = 0; i < rounds.length; i++) this.unsure[i] |= rounds[i];
    for (const { rounds, isToss } of pools) if (isToss) await this.orient(rounds);

    const left = pools
      .map((pool) => ({ pool, rounds: this.unsureOf(pool.rounds) }))
      .filter(({ rounds }) => countAll(rounds));
    const first = this.open(left.map(({ rounds }) => rounds));
    await this.cut(first, ({ size }) => [size]);
    const surveys = first.map((pass, i) => new Survey(pass, patience(left[i].pool)));
    await this.survey(surveys);
    const faulty = left.filter((_, i) => surveys[i].rate > 0);

    const groups = regroup(surveys, this.unsure).filter(
      ({ rounds, rate }) => countAll(rounds) * rate > ERRORS_PER_BLOCK,
    );
    const second = this.open(groups.map(({ rounds }) => rounds));
    for (const pass of second) pass.cutAsEven();
    await this.cut(second, ({ size }, i) => {
      const block = ERRORS_PER_BLOCK / groups[i].rate;
      return range(Math.round(size / block) - 1).map((j) => (j + 1) * block);
    });
    await this.hunt();

    const suspects = newFlags(this.symbols.length);
    for (const { rounds } of faulty) for (let i = 0; i < rounds.length; i++) suspects[i] |= rounds[i];
    for (let before = -1; before < this.errors && countAll(this.unsureOf(suspects)) > 0; ) {
      before = this.errors;
      const [pass] = this.open([this.unsureOf(suspects)]);
      pass.cutAsEven();
      await this.survey([new Survey(pass, LATER_BLOCKS)]);
    }
    return faulty.map(({ pool }) => pool);
  }

  private unsureOf(rounds: Flags): Flags {
    return rounds.map((word, i) => word & this.unsure[i]);
  }

  /** Asks for a few of the bits outright, and flips all others if most were wrong. */
  private async orient(rounds: Flags): Promise<void> {
    const size = countAll(rounds);
    const count = Math.ceil(Math.sqrt(size));
    const sample = newFlags(this.symbols.length);
    for (let i = 0, round = 0; i < count; i++) {
      round = nextFlag(rounds, round, i ? Math.floor(size / count) : 0);
      toggle(sample, round);
    }
    const before = this.errors;
    await this.cut(this.open([sample]), () => range(count).map((i) => count - i));
    await this.hunt();
    if (this.errors - before > count / 2)
      forEachFlag(this.unsureOf(rounds), (round) => (this.symbols[round] ^= 1 << this.plane));
  }

  /** Adds a layer, with a pass for each set of rounds. */
  private open(sets: Flags[]): Pass[] {
    const layer = sets.map((rounds) => {
      const shuffle = this.questioner.open(this.passCount, this.plane, rounds);
      return new Pass(this.passCount++, rounds, shuffle, shuffle.gather(this.symbols, this.plane, rounds));
    });
    this.layers.push(layer);
    return layer;
  }

  /** Makes cuts in some passes, in one round trip. Resolves to whether there were any. */
  private async cut(passes: Pass[], placesOf: (pass: Pass, index: number) => number[]): Promise<boolean> {
    const places = new Map(passes.map((pass, i) => [pass, placesOf(pass, i)]));
    if ([...places.values()].every(({ length }) => length === 0)) return false;
    const nextParity = await this.questioner.parities(places);
    for (const [pass, own] of places) for (const place of own) pass.cut(place, nextParity());
    return true;
  }

  private async survey(surveys: Survey[]): Promise<void> {
    const passes = surveys.map(({ pass }) => pass);
    while (await this.cut(passes, (_, i) => surveys[i].nextCuts()));
    await this.hunt();
  }

  /**
   * Halves odd blocks until none is left. Each error that is found makes a block of every other layer odd or even, which
   * is the cascade. Earlier layers go first, since their blocks are smaller.
   */
  private async hunt(): Promise<void> {
    const passes = this.layers.flat();
    const onSure = (round: number, isWrong: boolean): void => {
      toggle(this.unsure, round);
      if (isWrong) {
        this.symbols[round] ^= 1 << this.plane;
        this.errors++;
      }
      for (const pass of passes) pass.learn(round, isWrong);
    };
    for (;;) {
      const layer = this.layers.find((own) => own.some((pass) => !pass.isSettled));
      if (!layer) return;
      while (await this.cut(layer, (pass) => pass.review(onSure)));
    }
  }
}
