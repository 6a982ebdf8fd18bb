import type { Clicks } from '../../clicks/clicks.js';
import { basisCounts, pairTable, QUBIT_OUTCOMES } from '../../clicks/qubits.js';
import { shareOf } from '../../estimates/measured.js';
import { PARTIES, partyLabel } from '../../parties.js';
import { formatCount, formatNumber } from '../../units.js';
import { plots, type Section, table, text } from '../document.js';
import { UNKNOWN } from '../labels.js';
import { measuredText } from '../uncertainty.js';

const BASES = ['Key: zero, one', 'Test: plus, minus'];

/** A qubit receiver's two bases, as counted. */
export function basesSection(clicks: Clicks): Section {
  const values = pairTable(clicks);
  const rows = BASES.map((name, basis) => {
    const { total, errors } = basisCounts(values, basis, basis);
    const rate = shareOf(errors, total);
    const shares = [measuredText(rate, [0, 1], '%'), formatNumber(1 - 2 * rate.value, 3)];
    return [name, formatCount(total), ...(total > 0 ? shares : [UNKNOWN, UNKNOWN])];
  });
  const { singles } = clicks;
  const singlesRows = PARTIES.map((party) => [partyLabel(party), ...(singles?.[party].map(formatCount) ?? [])]);
  return {
    title: 'Bases',
    brief: true,
    blocks: [
      text('As counted, with accidental coincidences, and before any correction for efficiencies.'),
      table(['Basis', 'Coincidences', 'Error rate', 'Visibility'], rows),
      ...(singles ? [table(['Singles', ...QUBIT_OUTCOMES], singlesRows)] : []),
      plots([
        {
          kind: 'heat',
          id: 'coincidences',
          caption: 'Coincidences within the window, for each pair of detectors',
          values,
          scale: 'counts',
          unit: 'counts',
          axes: ["Alice's outcome", "Bob's outcome"],
          names: ['0', '1', '+', '−'],
        },
      ]),
    ],
  };
}
