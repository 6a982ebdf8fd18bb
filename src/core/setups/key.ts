import type { Figures } from '../bounds/figures.js';
import { type KeyCounts, keyCountsOf } from '../bounds/key-counts.js';
import {
  DEFAULT_KEY,
  type KeyLength,
  type KeySettings,
  keyBits,
  leakOf,
  lengthForKey,
  textbookBits,
} from '../bounds/key-length.js';
import { failuresOf, type Judgement } from '../checks/check.js';
import type { Apparatus } from '../state/apparatus.js';
import { type DarkRuns, darkSum, poolingFactor } from '../state/darkest.js';
import { isSameOutputs } from '../state/middles.js';

/** Readings of the counts that a finite key may rest on, of which the worst counts; or why the bench can give none. */
export type KeyEvidence = { readings: KeyCounts[]; duration?: number; share?: number } | { obstacle: string };

export const BASES_IN_TURN: KeyEvidence = {
  obstacle: 'A finite key needs the basis of each pair chosen at random, and these bases were recorded in turn.',
};

export const ONE_OUTPUT: KeyEvidence = {
  obstacle: 'A finite key needs both outputs of both interferometers watched at once.',
};

export interface FiniteKey {
  keyLength: KeyLength;
  /** Seconds that a run at these rates takes to give its first bit. Null if it never would, or has no duration. */
  timeToKey(): number | null;
}

/** The finite key of some counts. It is held below what the certified entropy allows, and so has all its allowances. */
export function finiteKey(
  evidence: KeyEvidence,
  { checks }: Judgement,
  certified: Figures | null,
  given: Partial<KeySettings> = {},
): FiniteKey {
  const settings = { ...DEFAULT_KEY, ...given };
  const { secrecy, correctness } = settings;
  const without = (obstacle: string, leakedBits = 0): FiniteKey => ({
    keyLength: { bits: 0, leakedBits, secrecy, correctness, obstacle },
    timeToKey: () => null,
  });
  if ('obstacle' in evidence) return without(evidence.obstacle);
  const { readings, duration, share = 1 } = evidence;
  const leakedBits = Math.max(...readings.map((counts) => leakOf(counts, settings)));
  const [failure] = failuresOf(checks);
  if (failure) return without(`A finite key rests on the check ${failure.code}, which failed.`, leakedBits);

  const shared = { ...settings, secrecy: secrecy * share };
  const entropy = certified ? certified.vonNeumannKey + certified.errorCorrection : Number.POSITIVE_INFINITY;
  const least = (bits: typeof keyBits): number =>
    Math.max(
      0,
      Math.min(
        ...readings.map((counts) =>
          Math.min(bits(counts, shared), Math.floor(counts.total * entropy - leakOf(counts, shared))),
        ),
      ),
    ) || 0;
  return {
    keyLength: {
      bits: least(keyBits),
      leakedBits,
      secrecy,
      correctness,
      ...(readings[0].agreeing.length === 2 && { textbookBits: least(textbookBits) }),
    },
    timeToKey() {
      const factors = duration ? readings.map((counts) => lengthForKey(counts, shared)) : [null];
      return duration && factors.every((factor) => factor !== null) ? Math.max(...factors) * duration : null;
    },
  };
}

/** The key of the darkest runs alone, with their share of the secrecy. */
export function darkestKey(choice: DarkRuns, apparatus: Apparatus, { allowance }: Judgement): KeyEvidence {
  if (choice.dark.length < 2) return ONE_OUTPUT;
  const [total, { efficiencies }] = [darkSum(choice), apparatus];
  const turned =
    efficiencies && isSameOutputs(choice.dark[0])
      ? { ...efficiencies, bob: [0, 2, 1].map((outcome) => efficiencies.bob[outcome]) }
      : efficiencies;
  const allowed = { ...allowance, sidePeakExcess: allowance.sidePeakExcess / poolingFactor(choice) };
  return {
    readings: [keyCountsOf(total, { efficiencies: turned }, allowed)],
    duration: total.duration,
    share: choice.share,
  };
}
