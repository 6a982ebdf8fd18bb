import { range } from '../../../core/numeric/arrays.js';
import type { Symbols } from '../bits.js';
import type { Questioner } from './dialogue.js';
import { countAll, type Flags, listFlags, newFlags, toggle } from './flags.js';
import { Pass } from './pass.js';
import type { Pool } from './pools.js';
import { type Group, regroup } from './regroup.js';
import { Survey } from './survey.js';

/**
 * The even blocks after which a pool is taken to have no errors: where they are likely, as in the lowest plane or a toss;
 * as a rule; and after a plane without any. Only a pool without errors pays for them, and to overlook a full one is dear.
 */
export const PATIENCE = { likely: 22, usual: 14, clean: 3 };
/** The errors in a block of the second pass. With more, fewer are hunted from two sides at once, but it takes longer. */
const ERRORS_PER_BLOCK = 2;
/** The chance of starting with blocks that are far too large. */
const RISK = 0.001;
/** The last passes go on until a pair of errors has one chance in this many to hide. */
const ODDS = 512;
/** A last pass may spend a parity for so many errors that were found. */
const ERRORS_PER_SPARE_BLOCK = 128;
/** The standard errors by which a sample must show that most bits are right, or most wrong. */
const SIGMAS = 3;

/** Bob's work on one bit plane. His questions depend on which of his bits are wrong, and never on their values. */
export class Plane {
  /** Each layer's passes have no round in common. */
  private readonly layers: Pass[][] = [];
  private passCount = 0;
  /** The rounds in any pool whose bits are not yet known to be right. */
  private readonly unsure: Flags;
  private errors = 0;

  constructor(
    private readonly symbols: Symbols,
    private readonly plane: number,
    private readonly questioner: Questioner,
  ) {
    this.unsure = newFlags(symbols.length);
  }

  /**
   * Corrects the pools' bits in place, all but a rare few. Resolves to whether there were errors, other than in tosses.
   * @param patience is the number of even blocks after which a pool that is no toss is taken to have none.
   */
  async correct(pools: Pool[], patience: number): Promise<boolean> {
    for (const { rounds } of pools) for (let i = 0; i < rounds.length; i++) this.unsure[i] |= rounds[i];
    for (const { rounds, isToss } of pools) if (isToss) await this.orient(rounds);

    const open = pools.filter(({ rounds }) => countAll(this.unsureOf(rounds)) > 0);
    const first = this.open(open.map(({ rounds }) => this.unsureOf(rounds)));
    await this.cut(first, ({ size }) => [size]);
    const surveys = first.map((pass, i) => new Survey(pass, open[i].isToss ? PATIENCE.likely : patience, RISK));
    await this.survey(surveys);

    await this.secondPasses(regroup(surveys, this.unsure));
    const faulty = open.filter((_, i) => surveys[i].rate() > 0);
    for (const { rounds } of faulty) await this.lastPasses(rounds);
    return faulty.some(({ isToss }) => !isToss);
  }

  /** Cuts each group into blocks of the size that suits its rate. A group of few errors is left for the last passes. */
  private async secondPasses(all: Group[]): Promise<void> {
    const groups = all.filter(({ rounds, rate }) => countAll(rounds) * rate >= 1.5 * ERRORS_PER_BLOCK);
    const passes = this.open(groups.map(({ rounds }) => rounds));
    for (const pass of passes) pass.cutAsEven();
    await this.cut(passes, ({ size }, i) => {
      const block = ERRORS_PER_BLOCK / groups[i].rate;
      return range(Math.round(size / block) - 1).map((j) => (j + 1) * block);
    });
    await this.hunt();
  }

  /**
   * Looks for the last few errors of a pool, until they are unlikely. A pair hides in a pass with a chance of one in its
   * number of blocks. Many passes of two blocks take the fewest parities, and one of many blocks the least time.
   */
  private async lastPasses(pool: Flags): Promise<void> {
    const blocks = 2 + Math.min(Math.floor(this.errors / ERRORS_PER_SPARE_BLOCK), ODDS);
    for (let odds = 1; odds < ODDS; ) {
      const rounds = this.unsureOf(pool);
      if (countAll(rounds) === 0) return;
      const before = this.errors;
      const [pass] = this.open([rounds]);
      pass.cutAsEven();
      await this.survey([new Survey(pass, blocks, 0.5)]);
      odds = this.errors > before ? 1 : odds * blocks;
    }
  }

  private unsureOf(rounds: Flags): Flags {
    return rounds.map((word, i) => word & this.unsure[i]);
  }

  /**
   * Asks for ever more of the bits outright, until it is clear whether most are right, and flips the others if not.
   * Where that never becomes clear, they are as good as random, and there is no cheaper way to learn them.
   */
  private async orient(pool: Flags): Promise<void> {
    const before = this.errors;
    for (let asked = 0; ; ) {
      const rounds = listFlags(this.unsureOf(pool));
      const excess = 2 * (this.errors - before) - asked;
      if (rounds.length === 0 || Math.abs(excess) > SIGMAS * Math.sqrt(asked)) {
        if (excess > 0) for (const round of rounds) this.symbols[round] ^= 1 << this.plane;
        return;
      }
      const count = Math.min(Math.max(asked, 16), rounds.length);
      const sample = newFlags(this.symbols.length);
      for (let i = 0; i < count; i++) toggle(sample, rounds[Math.floor((i * rounds.length) / count)]);
      await this.cut(this.open([sample]), () => range(count).map((i) => count - i));
      await this.hunt();
      this.layers.pop();
      asked += count;
    }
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
