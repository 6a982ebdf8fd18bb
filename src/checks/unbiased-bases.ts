import { basisCounts } from '../clicks/qubits.js';
import type { Warning } from '../errors.js';
import { type Matrix, matrix } from '../numeric/arrays.js';
import { formatNumber } from '../units.js';

/** Analysers that are each a few degrees off give up to this. */
const MOST_CORRELATION = 1.1;

/**
 * The correlations of two unbiased bases a side form a 2×2 matrix whose singular values are at most 1, for any state.
 * A larger one shows that a party measures much the same thing twice, and then classical light looks entangled.
 * `table` holds the coincidences of equal detectors.
 */
export function overlappingBases(table: Matrix): Warning | null {
  const blocks = [0, 1].map((alice) => [0, 1].map((bob) => basisCounts(table, alice, bob)));
  const fewest = Math.min(...blocks.flat().map(({ total }) => total));
  if (fewest === 0) return null;
  const [[a, b], [c, d]] = matrix(2, (i, j) => 1 - (2 * blocks[i][j].errors) / blocks[i][j].total);
  const largest = (Math.hypot(a + d, b - c) + Math.hypot(a - d, b + c)) / 2;
  if (largest <= MOST_CORRELATION + 4 / Math.sqrt(fewest)) return null;
  return {
    code: 'bases-overlap',
    message: `The key and the test basis are not unbiased: together they show a correlation of ${formatNumber(largest, 3)}, where 1 is the most possible. No entanglement or key is shown. Check the wave plates, and which channels are named zero, one, plus and minus.`,
  };
}
