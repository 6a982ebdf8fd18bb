import type { Source } from '../../core/estimates/source.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import { hasTally } from '../../core/setups/table.js';
import { formatNumber, formatTime } from '../../core/units.js';
import { measuredText, NOT_NEGATIVE } from '../uncertainty.js';

/** The source's figures, as rows of the table of quality. */
export function sourceRows({ pairRate, heralding }: Source): string[][] {
  return [
    ['Pair rate at the source (1/s)', measuredText(pairRate, NOT_NEGATIVE)],
    ...PARTIES.map((party) => [
      `Heralding efficiency, ${partyLabel(party)}`,
      measuredText(heralding[party], NOT_NEGATIVE, '%'),
    ]),
  ];
}

/** Like "50 ns at Alice and 1 µs at Bob", or "50 ns on each side". Parties without an amount are left out. */
function atParties(amountOf: (own: Source['allowedFor']['alice']) => string | false, { allowedFor }: Source): string {
  const amounts = PARTIES.map((party) => amountOf(allowedFor[party]));
  if (amounts[0] && amounts[0] === amounts[1]) return `${amounts[0]} on each side`;
  return PARTIES.flatMap((party, i) => (amounts[i] ? `${amounts[i]} at ${partyLabel(party)}` : [])).join(' and ');
}

/** What the source's figures allow for, and what they do not. */
export function sourceNote(source: Source, { clicks, calibration, settingScan }: Result): string {
  const deadTime = atParties((own) => own.deadTime > 0 && formatTime(own.deadTime, 3), source);
  const noise = atParties((own) => own.noiseRate > 0 && `${formatNumber(own.noiseRate)}/s`, source);
  const unwatched = atParties((own) => own.unwatchedOutput && 'unwatched output', source);
  const sentences = [
    'The pair rate and the heralding come from the singles and the true coincidences, without a model.',
    settingScan && 'They are means over all settings.',
    deadTime ? `A dead time of ${deadTime} is undone.` : 'No dead time is known, so none is undone.',
    noise
      ? `The stated noise, ${noise}, is taken off.`
      : 'No noise is stated, so dark counts raise the pair rate and lower the heralding.',
    calibration?.repeat?.kind === 'beacon' &&
      "The beacon's tags count as photons unless they are stated as noise, and raise the pair rate.",
    unwatched &&
      `The ${unwatched} is taken to be like the watched one, and the middle peak is averaged over the phase.`,
    hasTally(clicks, 'windows') && 'A window that misses pairs lowers the heralding and raises the pair rate.',
  ];
  return sentences.filter(Boolean).join(' ');
}
