import { type Clicks, type LinkedMatrices, MATRIX_NAMES, type MatrixName, type OutputPair } from '../clicks/clicks.js';
import { range } from '../numeric/arrays.js';
import { type PartyName, type PerParty, perParty } from '../parties.js';

// What the click matrices show of the paths through the interferometers. Pairs of outputs are "bright" if they are the
// same, and "dark" if they are opposite.

export const BRIGHT_PAIRS = ['dd11', 'dd22'] as const;
export const DARK_PAIRS = ['dd12', 'dd21'] as const;

/** Each party's plus and minus against the other's toa. */
export const MIXED: PerParty<MatrixName[]> = { alice: ['dc1', 'dc2'], bob: ['cd1', 'cd2'] };

/** The sum of a matrix's cells at [j + alice·lag][j + bob·lag], over some bins j. */
export function cellsAt(clicks: LinkedMatrices, name: MatrixName, bins: number[], alice: number, bob: number): number {
  const { lag = 1 } = clicks;
  const counts = clicks[name];
  let total = 0;
  for (let i = 0; counts && i < bins.length; i++) total += counts[bins[i] + alice * lag][bins[i] + bob * lag];
  return total;
}

/** The first bin of each link. */
export const linkStarts = ({ cc, lag = 1 }: LinkedMatrices): number[] => range(cc.length - lag);

/** Whether TSUP clicks in bin 0 are missing, as behind a gate or a switched interferometer. */
export function isGated(clicks: LinkedMatrices): boolean {
  const inBin = (bin: number): number => {
    let total = 0;
    for (let index = 1; index < MATRIX_NAMES.length; index++) {
      const counts = clicks[MATRIX_NAMES[index]] ?? [];
      for (let k = 0; k < counts.length; k++)
        total += (index >= 3 ? counts[bin][k] : 0) + (index % 3 > 0 ? counts[k][bin] : 0);
    }
    return total;
  };
  // Pulses put half as many there as a delay later, and a continuous source as many.
  const linked = inBin(clicks.lag ?? 1);
  return inBin(0) + 2 * Math.sqrt(linked) < 0.3 * linked;
}

/** The bins whose side peaks both lie in the frame. */
export function sideBins(clicks: LinkedMatrices): number[] {
  return linkStarts(clicks).slice(isGated(clicks) ? (clicks.lag ?? 1) : 0);
}

export function hasSidePeaks(clicks: Clicks): boolean {
  return clicks.peaks !== undefined && sideBins(clicks).length > 0;
}

/** The pairs of which only Bob's photon, and only Alice's, took the long arm. They do not interfere. */
export function sidePeaks(clicks: LinkedMatrices, name: OutputPair, bins: number[]): [later: number, earlier: number] {
  return [cellsAt(clicks, name, bins, 0, 1), cellsAt(clicks, name, bins, 1, 0)];
}

/** For each party's plus and minus, the photons that came by each arm while the other party measured toa. */
export function armCounts(clicks: LinkedMatrices): PerParty<{ short: number; long: number }[]> {
  const starts = linkStarts(clicks);
  return perParty((party) =>
    MIXED[party].map((name) => ({
      short: cellsAt(clicks, name, starts, 1, 1),
      long: party === 'bob' ? cellsAt(clicks, name, starts, 0, 1) : cellsAt(clicks, name, starts, 1, 0),
    })),
  );
}

/** The same for both arms together. */
export function outputCounts(clicks: LinkedMatrices, party: PartyName): number[] {
  return armCounts(clicks)[party].map(({ short, long }) => short + long);
}

/** The toa–toa coincidences that have one photon in each bin of a link, summed over the links. */
export function linkErrors(clicks: LinkedMatrices): number {
  const starts = linkStarts(clicks);
  return cellsAt(clicks, 'cc', starts, 0, 1) + cellsAt(clicks, 'cc', starts, 1, 0);
}

/** The same for all those within the two bins. */
export function linkBlocks(clicks: LinkedMatrices): number {
  const starts = linkStarts(clicks);
  return cellsAt(clicks, 'cc', starts, 0, 0) + linkErrors(clicks) + cellsAt(clicks, 'cc', starts, 1, 1);
}
