import { basisCounts } from '../clicks/qubits.js';
import type { Warning } from '../errors.js';
import { type Matrix, sum } from '../numeric/arrays.js';
import { formatPercent } from '../units.js';

/** Accidental coincidences and unequal jitter upset the closure by less than this factor. */
const MOST_IMBALANCE = 1.25;

/**
 * The parties choose their bases independently, so the product of the counts in equal bases is that of the counts in
 * unequal ones. If the second is smaller, some pairs of detectors miss the window, and errors may be missing with them.
 * `table` holds the coincidences of equal detectors.
 */
export function missingPairs(table: Matrix): Warning | null {
  const totals = [0, 1].flatMap((alice) => [0, 1].map((bob) => basisCounts(table, alice, bob).total + 1));
  const ratio = (totals[0] * totals[3]) / (totals[1] * totals[2]);
  const error = Math.sqrt(sum(totals.map((total) => 1 / total)));
  if (Math.log(ratio / MOST_IMBALANCE) <= 4 * error) return null;
  return {
    code: 'missing-pairs',
    message: `Unequal bases coincide only ${formatPercent(1 / Math.sqrt(ratio), 2)} as often as the equal ones imply, so some pairs of detectors miss the window and errors may go uncounted. No entanglement or key is shown. Set calibrate: true or widen framing.window, and check that the parties' tags are not copies.`,
  };
}
