import type { Exposure } from '../checks/check.js';
import { basisCounts } from '../clicks/qubits.js';
import type { Matrix } from '../numeric/arrays.js';
import { certifiedRate, withExposed } from './certified.js';
import { eofFromPairs } from './eof.js';
import { type Figures, figuresFrom } from './figures.js';
import { upperLimit } from './intervals.js';
import { minEntropyAt } from './min-entropy.js';

/** How the failure probability is split. The shares sum to 1. */
const SHARES = { key: 0.49, test: 0.49, rate: 0.02 };

/** h(p) in bits, held at 1 past p = ½, so that a limit on p is a limit on h. */
export function binaryEntropy(p: number): number {
  return p >= 0.5 ? 1 : p > 0 ? -p * Math.log2(p) - (1 - p) * Math.log2(1 - p) : 0;
}

/**
 * Confidence bounds for two qubits, from upper limits on the error rates q of the key basis and e of the test basis.
 * They are the figures of the state with those errors and even populations, and hold for any populations:
 * F ≥ 1 − q − e; the EoF witness is at least 2F − 1; and the entropies are below 1 − h(e) and −log₂(½ + √(e(1 − e))),
 * which the uncertainty relation gives (Berta et al., Nature Physics 6, 659).
 * `table` holds the coincidences of equal detectors. Counts that were scaled down only widen the limits.
 */
export function certifyQubits(
  table: Matrix,
  duration: number | undefined,
  { exposedKey, exposedTest }: Exposure,
  risk: number,
): Figures {
  const [key, test] = [basisCounts(table, 0, 0), basisCounts(table, 1, 1)];
  const q = Math.min(1, upperLimit(key.errors, key.total, risk * SHARES.key) / (1 - exposedKey));
  const e = upperLimit(test.errors, test.total, risk * SHARES.test) / (1 - exposedTest);
  const rate = certifiedRate(key.total, duration, risk * SHARES.rate);

  const phaseError = 2 * e < 1 - q ? e / (1 - q) : 0.5;
  const guessingProbability = q + (1 - q) * (0.5 + Math.sqrt(phaseError * (1 - phaseError)));
  const fidelity = Math.max(0, 1 - q - e);
  const bounds = {
    guessingProbability,
    minEntropy: minEntropyAt(guessingProbability),
    entropy: (1 - q) * (1 - binaryEntropy(phaseError)),
    errorCorrection: binaryEntropy(q),
    eof: eofFromPairs(fidelity - 0.5, 1),
    fidelity,
    coherenceSum: Math.max(2 * fidelity, 1 - q),
  };
  return figuresFrom(2, withExposed(bounds, exposedKey), rate);
}
