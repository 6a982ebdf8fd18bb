export const PARTIES = ['alice', 'bob'] as const;
export type PartyName = (typeof PARTIES)[number];
export type PerParty<T> = Record<PartyName, T>;

/** Time of arrival, and the two outputs of the interferometer (together, TSUP). */
export const OUTCOMES = ['toa', 'plus', 'minus'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** How time is cut into frames. Times are in seconds. */
export interface Framing {
  /** d, the bins in a frame. */
  dimension: number;
  /** τ, the spacing of the bins and the delay of the interferometer. */
  binSize: number;
  /** w ≤ τ. Narrow bins interleave ⌊τ/w⌋ frames, called lanes. Default τ. */
  binWidth?: number;
  /** Ignored bins after each frame. */
  guardBins: number;
  /** Where frame 0 starts. Text such as "8000000000000000777 ps" where a number would lose digits. */
  origin?: number | string;
  /** The channel whose tags start the frames, in place of a fixed grid. */
  sync?: number;
  /** How many frames follow one sync tag. Default 1. */
  framesPerSync?: number;
}

/** What shapes the counts besides the state: the basis choice and the detectors. */
export interface Apparatus {
  /** θ, the chance that a photon is sent to time of arrival. */
  toaProbability?: PerParty<number>;
  /** Relative efficiency of each outcome, in the order of `OUTCOMES`. Default 1. */
  efficiencies?: PerParty<number[]>;
}

export function laneCount({ binSize, binWidth = binSize }: Framing): number {
  return Math.floor((binSize / binWidth) * (1 + 1e-12));
}

/** Frames in a second, over all lanes. */
export function frameRate(framing: Framing): number {
  return laneCount(framing) / ((framing.dimension + framing.guardBins) * framing.binSize);
}

export function partyLabel(party: PartyName): string {
  return party === 'alice' ? 'Alice' : 'Bob';
}
