import type { NoiseBudget } from '../../core/model/budget.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatPercent } from '../../core/units.js';
import { type Section, table, text } from '../document.js';
import { lossesText } from './advice.js';

export function noiseSection({ shares, jitter, jitterErrors, losses }: NoiseBudget, { grouping }: Words): Section {
  const describe = (event: string): string =>
    event === 'pair' ? 'Both photons of one pair' : `Alice ${event.replace('-', ', Bob ')}`;
  const rows = Object.entries(shares)
    .sort((a, b) => b[1] - a[1])
    .map(([event, share]) => [describe(event), formatPercent(share, 4)]);
  const spills = PARTIES.flatMap((party) =>
    jitter
      ? [
          ` ${partyLabel(party)}: ${formatPercent(jitter[party].early)} early, ${formatPercent(jitter[party].late)} late.`,
        ]
      : [],
  );
  return {
    title: 'Noise budget',
    brief: true,
    blocks: [
      table(['Coincidences from', 'Share'], rows),
      text(
        `Jitter puts ${formatPercent(jitterErrors)} of the pairs ${grouping === 'window' ? 'outside the window' : 'into different bins'}.${spills.join('')}`,
      ),
      ...lossesText(losses),
    ],
  };
}
