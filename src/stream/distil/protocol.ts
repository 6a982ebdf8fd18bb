import { DEFAULT_KEY } from '../../core/bounds/key-length.js';
import { errorsOf, shannonLimit } from '../../core/bounds/leak.js';
import type { KeyBlock } from '../../core/distil/blocks.js';
import { lengthOf, thinningOf } from '../../core/distil/length.js';
import type { BlockOutcome } from '../../core/distil/summary.js';
import { dataError } from '../../core/errors.js';
import { diagonalOf, type Matrix, matrix, matrixSum, sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty, perParty } from '../../core/parties.js';
import type { RandomBytes, Symbols } from './bits.js';
import { Channel, type Message } from './channel.js';
import { Party } from './party.js';
import type { Reconciler } from './reconciler.js';

export type Step = 'sifting' | 'correcting errors' | 'hashing';

/** Alice, Bob and the channel between them. */
export interface Parties extends PerParty<Party> {
  channel: Channel;
}

/** What a block leaves in the parties' hands. It has keys and a seed only if its length is above 0. */
export interface BlockSecrets {
  sifted: PerParty<Uint16Array>;
  keys?: PerParty<Uint8Array>;
  seed?: Uint8Array;
}

export function connect(random: RandomBytes, eavesdropper?: (message: Message) => void): Parties {
  const channel = new Channel(eavesdropper);
  return { channel, ...perParty((name) => new Party(name, channel[name], random)) };
}

/** How often each of Alice's symbols stands beside each of Bob's. */
export function matrixOf(alice: Symbols, bob: Symbols, dimension: number): Matrix {
  const cells = new Float64Array(dimension ** 2);
  for (let i = 0; i < alice.length; i++) cells[dimension * alice[i] + bob[i]]++;
  return matrix(dimension, (a, b) => cells[dimension * a + b]);
}

/** The length holds for the rounds that were counted, and for no others. */
function refuseOtherRounds({ alice, bob }: Parties, { matrix: counted }: KeyBlock): void {
  if (String(matrixOf(alice.sifted, bob.sifted, counted.length)) === String(counted)) return;
  throw dataError(
    'sifting',
    'the rounds that the parties found are not those that were counted',
    'If the tags were still being written, wait until the recording has ended',
  );
}

/** Thins, corrects, verifies and hashes one block of what the parties have sifted. */
export async function distilBlock(
  parties: Parties,
  block: KeyBlock,
  reconciler: Reconciler,
  onStep: (step: Step, share: number) => void = () => {},
): Promise<BlockOutcome & BlockSecrets> {
  const [{ channel, bob }, dimension, kept] = [parties, block.matrix.length, thinningOf(block)];
  for (const name of PARTIES) parties[name].take(block.spans);
  refuseOtherRounds(parties, block);
  if (kept) await channel.both((name) => parties[name].thin(kept[name]));

  onStep('correcting errors', 0);
  const [before, exchanges] = [channel.disclosed, channel.exchanges];
  await channel.both((name) =>
    parties[name].reconcile(reconciler, dimension, (share) => onStep('correcting errors', share)),
  );
  const leakedBits = channel.disclosed - before;
  const { correctness } = { ...DEFAULT_KEY, ...block.settings.key };
  const { bob: isVerified } = await channel.both((name) => parties[name].verify(dimension, correctness));

  // Bob now knows both strings.
  const left = matrixOf(bob.corrected, bob.sifted, dimension);
  const { bits, secret } = isVerified ? lengthOf(block, leakedBits, kept && { kept, matrix: left }) : NOTHING;
  const hashed =
    bits > 0
      ? await channel.both((name) =>
          parties[name].amplify(dimension, bits, (share) => onStep('hashing', (PARTIES.indexOf(name) + share) / 2)),
        )
      : undefined;
  const symbols = bob.sifted.length;
  return {
    bits,
    symbols,
    leakedBits,
    verificationBits: channel.disclosed - before - leakedBits,
    isVerified,
    secret,
    errors: symbols - sum(diagonalOf(left)),
    thinned: matrixSum(block.matrix) - symbols,
    shannonLimit: shannonLimit(errorsOf(left)),
    exchanges: channel.exchanges - exchanges,
    sifted: perParty((name) => parties[name].sifted),
    ...(hashed && { keys: perParty((name) => hashed[name].key.bytes), seed: hashed.alice.seed.bytes }),
  };
}

const NOTHING = { bits: 0, secret: 0 };
