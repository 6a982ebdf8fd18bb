import { basisCounts, pairTable } from '../clicks/qubits.js';
import { matrix } from '../numeric/arrays.js';
import { balancedTable } from '../state/efficiencies.js';
import { formatNumber } from '../units.js';
import { type Assumption, assumed, failed, SURE } from './check.js';

/** Analysers that are each a few degrees off give up to this. */
const MOST_CORRELATION = 1.1;

/**
 * The correlations of two unbiased bases a side form a 2×2 matrix whose singular values are at most 1, for any state.
 * A larger one shows that a party measures much the same thing twice, and then classical light looks entangled.
 */
export const UNBIASED_BASES: Assumption = {
  code: 'unbiased-bases',
  test(clicks) {
    const untested = assumed("Each party's two bases are unbiased. The counts can show only a gross violation.");
    const table = balancedTable(pairTable(clicks));
    const blocks = [0, 1].map((alice) => [0, 1].map((bob) => basisCounts(table, alice, bob)));
    const fewest = Math.min(...blocks.flat().map(({ total }) => total));
    if (fewest === 0) return untested;
    const [[a, b], [c, d]] = matrix(2, (i, j) => 1 - (2 * blocks[i][j].errors) / blocks[i][j].total);
    const largest = (Math.hypot(a + d, b - c) + Math.hypot(a - d, b + c)) / 2;
    if (largest <= MOST_CORRELATION + SURE / Math.sqrt(fewest)) return untested;
    const message = `The key and the test basis are not unbiased: together they show a correlation of ${formatNumber(largest, 3)}, where 1 is the most possible. Check the wave plates, and which channels are named zero, one, plus and minus.`;
    return { ...failed('coherence', message), warning: 'bases-overlap' };
  },
};
