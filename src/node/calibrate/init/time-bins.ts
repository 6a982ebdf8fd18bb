import { median } from 'simple-statistics';
import { positionError } from '../../../core/correlate/peaks.js';
import { bestOf } from '../../../core/numeric/arrays.js';
import { fewestDigits } from '../../../core/numeric/digits.js';
import { PARTIES, partyLabel } from '../../../core/parties.js';
import { isDoublet } from '../../../stream/calibrate/delays.js';
import { channelsAt, type Edge, strength } from './edges.js';
import { guessed, type Proposal, roundedSeconds } from './proposal.js';

/** The roles that follow if `reference` joins the two toa detectors: against those, toa shows one peak and TSUP two. */
function rolesGiven(reference: Edge, edges: Edge[], centre: number): Proposal {
  const doubts = reference.peaks.length > 1 ? ['no pair of channels shows the single peak of two toa detectors'] : [];
  const { width } = reference.peaks[0];
  const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 0.05 * b + width;
  const channels = PARTIES.flatMap((party, end) =>
    channelsAt(edges, end).map((channel) => {
      const own = edges.filter(({ ends }) => ends[end] === channel);
      const edge = own.find(({ ends }) => ends[1 - end] === reference.ends[1 - end]);
      if (!edge) doubts.push(`${partyLabel(party)}'s channel ${channel} has no peak with the other party's toa`);
      const { peaks } = edge ?? bestOf(own, strength);
      const separation = edge !== reference && isDoublet(peaks) ? Math.abs(peaks[0].position - peaks[1].position) : 0;
      return { party, channel, separation, error: Math.SQRT2 * positionError(peaks[0]), peaks: peaks.length };
    }),
  );
  // An interferometer has two outputs, so a separation that no other channel shares is something else.
  const outputs = channels.filter(
    (one) => one.separation > 0 && channels.some((other) => other !== one && agree(other.separation, one.separation)),
  );

  const detectors = channels.map((one) => {
    const { party, channel, peaks } = one;
    const index = outputs.filter((output) => output.party === party).indexOf(one);
    if (peaks > (index < 0 ? 1 : 2) && reference.peaks.length === 1)
      doubts.push(`${partyLabel(party)}'s channel ${channel} shows ${peaks} peaks, which fits no role`);
    const outcome = index < 0 ? 'toa' : index % 2 ? 'minus' : 'plus';
    return guessed(party, outcome, channel, centre);
  });
  for (const party of PARTIES) {
    const { length } = outputs.filter((output) => output.party === party);
    if (length !== 2)
      doubts.push(
        `${length} of ${partyLabel(party)}'s channels look like interferometer outputs, where 2 are needed for a key`,
      );
  }
  const separations = outputs.map(({ separation }) => separation);
  const binSize = separations.length > 0 ? median(separations) : 8 * width;
  if (separations.some((separation) => !agree(separation, binSize)))
    doubts.push('the interferometer outputs do not agree on the delay');
  const digits = outputs.length > 0 ? fewestDigits(binSize, median(outputs.map(({ error }) => error))) : 1;
  return { detectors, scale: { binSize: roundedSeconds(binSize, digits) }, doubts };
}

/** Tries each pair of channels as the two toa detectors, and keeps the one that explains the other peaks best. */
export function proposeTimeBins(edges: Edge[], centre: number): Proposal {
  const proposals = edges
    .toSorted((a, b) => strength(b) - strength(a))
    .map((edge) => ({ edge, ...rolesGiven(edge, edges, centre) }));
  // Two interferometer outputs show three peaks, of which the middle one can dwarf the others, but never stand alone.
  return bestOf(proposals, ({ edge, doubts }) => -doubts.length - (edge.peaks.length > 1 ? edges.length : 0));
}
