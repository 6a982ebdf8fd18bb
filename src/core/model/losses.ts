import { matrixSum, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName } from '../parties.js';
import { totalPhase, turned } from '../setups/interferometers.js';
import { livenessOf } from './dead-time.js';
import { fibreTransmission } from './fibre.js';
import { lightOf } from './light.js';
import { clickRates, type Link, partyModel } from './model.js';

/** What one step from the source to a counted coincidence loses. */
export interface Loss {
  /**
   * `optics` is unwatched outputs, lossy arms and weaker detectors. `selection` is all that the analysis leaves out:
   * the other basis, guard bins, the tails beyond a window, and frames with further clicks.
   */
  cause: 'channel' | 'fibre' | 'efficiency' | 'optics' | 'deadTime' | 'selection';
  party?: PartyName;
  decibels: number;
}

const LEAST_DECIBELS = 0.005;

/** Where the pairs of a steady run go, largest first, if `rate` coincidences a second are left. */
export function lossesOf(run: Link, rate: number): Loss[] {
  // Interference moves pairs between outputs, and loses none.
  const link = turned(run, Math.PI / 2 - totalPhase(run));
  const [{ paired }, liveness] = [lightOf(link), livenessOf(link)];
  const detected = sum(paired.flatMap((row, a) => row.map((pairs, b) => pairs * (liveness?.both(a, b) ?? 1))));
  const passing: (Omit<Loss, 'decibels'> & { share: number })[] = [
    ...PARTIES.flatMap((party) => {
      const { loss, fibre, efficiency } = partyModel(link.model, party);
      return [
        { cause: 'channel' as const, party, share: 1 - loss },
        { cause: 'fibre' as const, party, share: fibreTransmission(fibre) },
        { cause: 'efficiency' as const, party, share: efficiency },
      ];
    }),
    { cause: 'optics', share: matrixSum(paired) / clickRates(link.model).pairs },
    { cause: 'deadTime', share: detected / matrixSum(paired) },
    { cause: 'selection', share: rate / detected },
  ];
  return passing
    .map(({ share, ...step }) => ({ ...step, decibels: -10 * Math.log10(share) }))
    .filter(({ decibels }) => decibels >= LEAST_DECIBELS && Number.isFinite(decibels))
    .sort((a, b) => b.decibels - a.decibels);
}
