import { positionError } from '../../core/correlate/peaks.js';
import type { Warning } from '../../core/errors.js';
import { sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName, partyLabel } from '../../core/parties.js';
import { formatTime } from '../../core/units.js';
import type { Pairing } from './delays.js';

function throughInterferometer(pairings: Pairing[], party: PartyName): Pairing[] {
  return pairings.filter((pairing) => pairing[party].outcome !== 'toa');
}

/** A party's interferometer delay in picoseconds: the distance between its two peaks. Null if they are not resolved. */
export function interferometerDelay(pairings: Pairing[], party: PartyName): number | null {
  const resolved = throughInterferometer(pairings, party).filter(({ longPath }) => longPath !== null);
  if (resolved.length === 0) return null;
  return (
    sum(resolved.map(({ longPath, peak }) => (longPath ?? 0) * peak.counts)) /
    sum(resolved.map(({ peak }) => peak.counts))
  );
}

export function interferometerWarnings(pairings: Pairing[], binSize: number): Warning[] {
  return PARTIES.flatMap((party) => {
    const own = throughInterferometer(pairings, party);
    const delay = interferometerDelay(pairings, party);
    if (own.length === 0) return [];
    if (delay === null) {
      const message = `${partyLabel(party)}'s plus and minus channels do not show a peak for each arm, so their delays are uncertain. Check that both arms are open and that these are the interferometer's outputs.`;
      return [{ code: 'interferometer-unresolved', message }];
    }
    const allowed = Math.max(0.02 * binSize, 4 * Math.min(...own.map(({ peak }) => positionError(peak))));
    if (Math.abs(delay - binSize) <= allowed) return [];
    const message = `${partyLabel(party)}'s interferometer delay is ${formatTime(delay / 1e12)}, but binSize is ${formatTime(binSize / 1e12)}. The bounds assume that they are equal: set framing.binSize to the delay.`;
    return [{ code: 'interferometer-delay', message }];
  });
}
