import type { Figures } from '../bounds/figures.js';
import { binaryEntropy } from '../bounds/qubits.js';
import { failuresOf, type Judgement } from '../checks/check.js';
import { sharpPeaks } from '../checks/shapes.js';
import type { Clicks } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import type { Warning } from '../errors.js';
import { overlap } from '../model/continuous.js';
import { bestOf, sum } from '../numeric/arrays.js';
import { formatPercent, formatTime } from '../units.js';

// Which width of bin suits a peak. Jitter parts some pairs into neighbouring bins, unless those have a gap between them.
// Narrower bins open that gap, and lose the pairs that jitter parts into two lanes. Lengths here are in bins.

const LANES = [1, 2, 3, 4];
/** A narrower bin is advised where it would give this many times as much, and at least this many bits a coincidence. */
const [CLEAR_GAIN, WORTHWHILE] = [1.25, 0.3];

/** The share of the pairs that share a bin, and that of the coincidences in neighbouring ones. */
function outcomeOf(width: number, sigma: number): { kept: number; parted: number } {
  const [same, next] = [0, 1].map((distance) => overlap(distance, width, sigma));
  return { kept: (same + 2 * next) * Math.floor(1 / width + 1e-9), parted: (2 * next) / (same + 2 * next) };
}

/** A parted pair is an error in both bases. */
const costOf = (width: number, sigma: number): number => 2 * binaryEntropy(outcomeOf(width, sigma).parted);

/** About what a width yields, where a coincidence would be worth some `bits` without jitter. */
const yieldOf = (width: number, sigma: number, bits: number): number =>
  outcomeOf(width, sigma).kept * (bits - costOf(width, sigma));

/** The bin width, in whole picoseconds, for a free-running source whose peak has this rms width. Times are in seconds. */
export function bestBinWidth(binSize: number, peakWidth: number, bits = 1): number {
  const lanes = bestOf(LANES, (count) => yieldOf(1 / count, peakWidth / binSize, bits));
  const picoseconds = Math.floor((binSize * 1e12) / lanes + 1e-6);
  return lanes > 1 && picoseconds > 0 ? Number(`${picoseconds}e-12`) : binSize;
}

/** Says so if narrower bins would clearly pay. Pulses lie in the middle of their bins, and need none. */
export function binWidthAdvice(clicks: Clicks, { checks }: Judgement, estimate: Figures): Warning[] {
  const { binSize, binWidth = binSize, sync } = clicks;
  const histograms = partsOf(clicks).flatMap(({ peaks, lag = 1 }) => (lag === 1 ? Object.values(peaks ?? {}) : []));
  if (!(binSize && binWidth && histograms.length > 0) || sync !== undefined || failuresOf(checks).length > 0) return [];
  const [peak] = sharpPeaks(bestOf(histograms, sum)) ?? [];
  if (!peak) return [];
  const now = binWidth / binSize;
  const bits = (estimate.distillableEntanglement || estimate.vonNeumannKey) + costOf(now, peak.width);
  const advised = bestBinWidth(binSize, peak.width * binSize, bits);
  const [before, after] = [now, advised / binSize].map((width) => yieldOf(width, peak.width, bits));
  if (!(advised < binWidth && after > Math.max(WORTHWHILE, CLEAR_GAIN * before))) return [];
  const parted = formatPercent(outcomeOf(now, peak.width).parted, 2);
  const message = `Jitter parts ${parted} of the pairs into neighbouring bins, which lowers every figure. Set framing.binWidth: ${formatTime(advised, 6)}, or compare widths with timebin scan.`;
  return [{ code: 'wide-bins', message }];
}
