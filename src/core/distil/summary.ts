import type { Clicks } from '../clicks/clicks.js';
import { matrixSum, recordOf, sum } from '../numeric/arrays.js';
import type { Distilled, DistilledBlock } from '../result/distilled.js';
import type { BlockLength } from './length.js';

/** How the making of one block went. */
export interface BlockOutcome extends DistilledBlock, BlockLength, Pick<Distilled, 'errors' | 'thinned' | 'exchanges'> {
  isVerified: boolean;
  /** N·H(A|B), in bits. */
  shannonLimit: number;
}

export const MISMATCH =
  "The hashes of Alice's and Bob's strings differ, so errors were left after their correction. There is no key. Distil again, which draws new seeds.";
const NOTHING_LEFT = 'What Eve may know, the leak and the finite-size terms take all of the sifted bits.';

const OF_BLOCKS = ['bits', 'symbols', 'leakedBits', 'verificationBits'] as const;
const COUNTS = [...OF_BLOCKS, 'errors', 'thinned', 'exchanges'] as const;

/** Where no key could be tried for. */
export function notDistilled(obstacle: string): Distilled {
  return { ...recordOf(COUNTS, () => 0), efficiency: null, blocks: [], obstacle };
}

/** The making of a key from some counts. One block that is not verified spoils all. */
export function distilledOf(clicks: Clicks, outcomes: BlockOutcome[]): Distilled {
  const isVerified = outcomes.every((block) => block.isVerified);
  const blocks = outcomes.map((block) => (isVerified ? block : { ...block, bits: 0 }));
  const total = (name: Exclude<keyof BlockOutcome, 'isVerified'>): number => sum(blocks.map((block) => block[name]));
  const { bits, symbols, leakedBits: leak, ...others } = recordOf(COUNTS, total);
  const inBits = (rounds: number): number => Math.round(rounds * Math.log2(clicks.dimension));
  const [sifted, limit] = [inBits(symbols), total('shannonLimit')];
  const secret = Math.min(sifted, total('secret'));
  const finiteSize = Math.max(0, secret - leak - bits);
  return {
    bits,
    symbols,
    leakedBits: leak,
    ...others,
    efficiency: isVerified && limit > 0 ? leak / limit : null,
    ...(isVerified && {
      budget: { raw: inBits(matrixSum(clicks.cc)), sifted, eve: sifted - secret, leak, finiteSize },
    }),
    blocks: blocks.map((block) => recordOf(OF_BLOCKS, (name) => block[name])),
    ...(bits === 0 && { obstacle: isVerified ? NOTHING_LEFT : MISMATCH }),
  };
}
