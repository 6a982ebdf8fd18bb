import { lengthened } from '../bounds/key-counts.js';
import { DEFAULT_KEY, keyBits } from '../bounds/key-length.js';
import { SURE } from '../checks/check.js';
import { bestOf, type Matrix, matrixSum, range } from '../numeric/arrays.js';
import { PARTIES, type PerParty, perParty } from '../parties.js';
import { finiteKey, type KeyEvidence } from '../setups/key.js';
import type { Settings } from '../setups/setup.js';
import type { KeyBlock } from './blocks.js';

/** The chance with which each party keeps a round, for each of its symbols. */
export type Kept = PerParty<number[]>;

/** What a block of a key yields, in bits. */
export interface BlockLength {
  /** A multiple of 8. */
  bits: number;
  /** What it would yield without a leak, in a run without end. */
  secret: number;
}

/** Finite-size terms are nothing beside this many rounds. */
const ENDLESS = 1e13;

/** Settings with the leak that error correction was seen to make. */
export function withLeak(settings: Settings, leakedBits: number): Settings {
  return { ...settings, key: { ...settings.key, leakedBits, isLeakCounted: true } };
}

/**
 * How a block must be thinned, by the reading of its detectors that gives the least key. A difference that chance
 * explains is left: the length allows for it anyway, and the leak is then counted for more rounds than it credits.
 */
export function thinningOf(block: KeyBlock): Kept | undefined {
  const evidence = block.claimsUnder(block.settings).keyEvidence();
  if ('obstacle' in evidence || !evidence.thinning) return undefined;
  const { readings, thinning } = evidence;
  const settings = { ...DEFAULT_KEY, ...block.settings.key };
  const asked = thinning.kept[bestOf(range(readings.length), (i) => -keyBits(readings[i], settings))];
  const isSure = (party: keyof Kept): boolean =>
    1 - Math.min(...asked[party].slice(0, block.matrix.length)) > (2 * SURE) / Math.sqrt(matrixSum(block.matrix));
  return PARTIES.some(isSure) ? perParty((party) => (isSure(party) ? asked[party] : [1, 1])) : undefined;
}

function secretBits(evidence: KeyEvidence): number {
  if ('obstacle' in evidence) return 0;
  const bits = evidence.readings.map((counts) => {
    const factor = ENDLESS / counts.total;
    return keyBits(lengthened(counts, factor), { ...DEFAULT_KEY, leakedBits: 0 }) / factor || 0;
  });
  return Math.round(Math.min(...bits));
}

/**
 * The length that `run` gives for a leak. Where rounds were `thinned`, chance may have left fewer than it expects, so
 * it is also held below the length of those that are left.
 */
export function lengthOf(block: KeyBlock, leakedBits: number, thinned?: { kept: Kept; matrix: Matrix }): BlockLength {
  const settings = withLeak(block.settings, leakedBits);
  const claims = block.claimsUnder(settings);
  const [counted, { bits, obstacle }] = [claims.keyEvidence(), claims.finite().keyLength];
  const left =
    thinned && 'thinning' in counted && counted.thinning
      ? { ...counted, readings: counted.thinning.readingsOf(thinned.kept, thinned.matrix) }
      : undefined;
  const least = left ? Math.min(bits, finiteKey(left, claims.judgement, settings).keyLength.bits) : bits;
  return { bits: 8 * Math.floor(least / 8), secret: obstacle ? 0 : Math.max(least, secretBits(left ?? counted)) };
}
