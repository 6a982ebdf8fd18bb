import { type Judgement, withheldBy } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import type { Apparatus } from '../state/apparatus.js';
import { type LinkCounts, linkCounts, linkTotal, type WeightedCount } from '../state/links.js';
import { linkStarts } from '../state/paths.js';
import { lowerLimit, upperLimit } from './intervals.js';
import { sidePeakLosses } from './side-peaks.js';

/** The visibility's risk goes mostly to the TSUP counts, which are the fewest, and the rest to the toa errors. */
const TSUP_SHARE = 6 / 7;

/** The range of the mean weight of two counts whose true split is uncertain. Only one end is ever used. */
function weightLimits([a, b]: [WeightedCount, WeightedCount], risk: number): { low: number; high: number } {
  if (a.weight === b.weight) return { low: a.weight, high: a.weight };
  const ends = [lowerLimit, upperLimit].map(
    (limit) => b.weight + (a.weight - b.weight) * limit(a.count, a.count + b.count, risk),
  );
  return { low: Math.min(...ends), high: Math.max(...ends) };
}

/** An upper limit on a link's TSUP error rate, after the correction for detector efficiencies. */
export function tsupErrorLimit(link: LinkCounts, risk: number): number {
  const uneven = [link.same, link.opposite].filter(([a, b]) => a.weight !== b.weight).length;
  const each = risk / (1 + uneven);
  const raw = upperLimit(link.opposite[0].count + link.opposite[1].count, linkTotal(link), each);
  const errors = raw * weightLimits(link.opposite, each).high;
  return errors / (errors + (1 - raw) * weightLimits(link.same, each).low);
}

/** An upper limit on 1 − cos α_k for even optics: 2e_k/(1 − q_k), at the highest TSUP and toa error rates. */
function visibilityLosses(clicks: Clicks, apparatus: Apparatus, exposedKey: number, risk: number): number[] {
  const { cc, dimension: d, lag = 1 } = clicks;
  return linkCounts(clicks, apparatus).map((link, k) => {
    const wrong = cc[k][k + lag] + cc[k + lag][k];
    const q = upperLimit(wrong, wrong + cc[k][k] + cc[k + lag][k + lag], (risk * (1 - TSUP_SHARE)) / (d - lag));
    return (2 * tsupErrorLimit(link, (risk * TSUP_SHARE) / (d - lag))) / Math.max(0, 1 - q / (1 - exposedKey));
  });
}

/**
 * The least that each cos α_k can be. It is the worse of what the visibility and the side peaks show, and holds if
 * either of them does, so the two need not share their risk.
 */
export function leastCosines(
  clicks: Clicks,
  apparatus: Apparatus,
  { checks, allowance }: Judgement,
  risk: number,
): number[] {
  if (withheldBy(checks)) return linkStarts(clicks).map(() => -1);
  const bySidePeaks = sidePeakLosses(clicks, risk);
  return visibilityLosses(clicks, apparatus, allowance.exposedKey, risk).map((byVisibility, k) => {
    const seen = Math.max(byVisibility * allowance.unevenness, (bySidePeaks?.[k] ?? 0) * allowance.sidePeakExcess);
    const loss = seen / (1 - allowance.exposedTest);
    // The inequalities need a positive right side; without one, nothing is known about the angle.
    return loss + allowance.dilution < 1 ? 1 - loss - allowance.dilution : -1;
  });
}
