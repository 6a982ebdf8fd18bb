import type { RoundSpan } from '../../core/distil/blocks.js';
import { joined } from '../../core/numeric/arrays.js';
import type { PartyName } from '../../core/parties.js';
import type { Run } from '../tags/run.js';
import { type Bits, type RandomBytes, randomBits, type Symbols } from './bits.js';
import type { Port } from './channel.js';
import { candidatesIn, reachOf, type SiftingPlan } from './finders.js';
import type { Reconciler } from './reconciler.js';
import { announceCandidates, matchCandidates, thin } from './sift.js';
import { packSymbols, seedLength, toeplitzHash } from './toeplitz.js';
import { checkHash, sendHash } from './verify.js';

export type Progress = (share: number) => void;

/** Alice or Bob. Each has its own tags and its end of the channel, and both take every step at the same time. */
export class Party {
  /** Its symbols of all key rounds so far, in the order of time. */
  private rounds: Uint16Array[] = [];
  /** Those of the block at hand, before and after correction. */
  sifted: Uint16Array = new Uint16Array(0);
  corrected: Symbols = this.sifted;

  constructor(
    private readonly name: PartyName,
    private readonly port: Port,
    private readonly random: RandomBytes,
  ) {}

  /** Adds the key rounds in some of its tags. */
  async sift(tags: AsyncIterable<Run>, plan: SiftingPlan): Promise<void> {
    const own = candidatesIn(tags, this.name, plan);
    const { name, port } = this;
    const found = await (name === 'alice' ? matchCandidates(own, port, reachOf(plan)) : announceCandidates(own, port));
    this.rounds = this.rounds.concat(found);
  }

  /** Starts on the block that has these rounds. */
  take(spans: RoundSpan[]): void {
    if (this.rounds.length !== 1) this.rounds = [joined(Uint16Array, this.rounds)];
    this.sifted = joined(
      Uint16Array,
      spans.map((span) => this.rounds[0].subarray(...span)),
    );
  }

  /** @param kept the chance of keeping each of its symbols. */
  async thin(kept: number[]): Promise<void> {
    this.sifted = await thin(this.sifted, kept, this.port, this.random);
  }

  async reconcile(reconciler: Reconciler, dimension: number, onProgress?: Progress): Promise<void> {
    const { name, sifted, port, random } = this;
    if (name === 'alice') await reconciler.answer(sifted, dimension, port);
    this.corrected =
      name === 'alice' ? sifted : await reconciler.correct(sifted, dimension, port, { random, onProgress });
  }

  /** Whether the two corrected strings have the same hash. Unequal ones do with a chance of `correctness` at most. */
  verify(dimension: number, correctness: number): Promise<boolean> {
    const { name, corrected: own, port, random } = this;
    return name === 'alice' ? sendHash(own, dimension, port, { correctness, random }) : checkHash(own, dimension, port);
  }

  /** Hashes its string to a key of `length` bits, with a seed that Alice draws. */
  async amplify(dimension: number, length: number, onProgress?: Progress): Promise<{ key: Bits; seed: Bits }> {
    const [own, { name, port, random }] = [packSymbols(this.corrected, dimension), this];
    const seed = name === 'alice' ? randomBits(seedLength(own.length, length), random) : await port.receive('seed');
    if (name === 'alice') port.send('seed', seed);
    return { key: toeplitzHash(own, seed, length, onProgress), seed };
  }
}
