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
  /** Laser pulses from one sync tag to the next. Each of them acts as a sync tag. Default 1. */
  pulsesPerSync?: number;
  /** The interferometer delay in bins, for a run with a longer one. Default 1. */
  lag?: number;
}

/** What takes the place of frames where detectors, not times, tell the outcomes apart. */
export interface CoincidenceWindow {
  /** Its full width in seconds: two clicks coincide if they are at most half of this apart. */
  window: number;
}

export function laneCount({ binSize, binWidth = binSize }: Pick<Framing, 'binSize' | 'binWidth'>): number {
  return Math.floor((binSize / binWidth) * (1 + 1e-12));
}

/** Frames in a second, over all lanes. */
export function frameRate(framing: Framing): number {
  return laneCount(framing) / ((framing.dimension + framing.guardBins) * framing.binSize);
}
