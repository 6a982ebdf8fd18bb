import { basisCounts, pairTable } from '../clicks/qubits.js';
import { sum } from '../numeric/arrays.js';
import { balancedTable } from '../state/efficiencies.js';
import { formatPercent } from '../units.js';
import { type Assumption, assumed, failed, SURE } from './check.js';
import { closed } from './closure.js';

/** Accidental coincidences and unequal jitter upset the closure by less than this factor. */
const MOST_IMBALANCE = 1.25;

/**
 * A qubit receiver's closure. The parties choose their bases independently, so the product of the counts in equal bases
 * is that of the counts in unequal ones. If the second is smaller, some pairs of detectors miss the window, and errors
 * may be missing with them; or crosstalk has added to the first.
 */
export const BASIS_CLOSURE: Assumption = {
  code: 'closure',
  test(clicks) {
    if (!(clicks.cd1 && clicks.cd2 && clicks.dc1 && clicks.dc2))
      return assumed(
        "Every pair of detectors falls within the window, and there is no crosstalk between the parties'.",
      );
    const table = balancedTable(pairTable(clicks));
    const totals = [0, 1].flatMap((alice) => [0, 1].map((bob) => basisCounts(table, alice, bob).total + 1));
    const ratio = (totals[0] * totals[3]) / (totals[1] * totals[2]);
    const error = Math.sqrt(sum(totals.map((total) => 1 / total)));
    const least = ratio * Math.exp(-SURE * error);
    if (least <= MOST_IMBALANCE) return closed(ratio, least, 1);
    const message = `Unequal bases coincide only ${formatPercent(1 / Math.sqrt(ratio), 2)} as often as the equal ones imply, so some pairs of detectors miss the window, or some coincidences are not photon pairs. Set calibrate: true or widen framing.window, and look for crosstalk.`;
    return { ...failed('all', message), warning: 'missing-pairs' };
  },
};
