import type { Clicks } from '../../core/clicks/clicks.js';
import type { NoiseBudget } from '../../core/model/budget.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import { formatPercent } from '../../core/units.js';
import { type Section, table, text } from '../document.js';
import { lossesText } from './advice.js';

/** Where jitter takes a pair that it parts. */
function fateOf({ window, binSize = 0, binWidth = binSize }: Clicks): string {
  if (window) return 'outside the window';
  return binWidth < binSize ? "across a bin's edge, where they are mostly lost and no errors" : 'into different bins';
}

export function noiseSection({ shares, jitter, jitterErrors, losses }: NoiseBudget, clicks: Clicks): Section {
  const describe = (event: string): string =>
    event === 'pair' ? 'Both photons of one pair' : `Alice ${event.replace('-', ', Bob ')}`;
  const rows = Object.entries(shares)
    .filter(([, share]) => share > 0)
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
      text(`Jitter puts ${formatPercent(jitterErrors)} of the pairs ${fateOf(clicks)}.${spills.join('')}`),
      ...lossesText(losses),
    ],
  };
}
