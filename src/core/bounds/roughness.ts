import type { Judgement } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { matrixSum, range } from '../numeric/arrays.js';
import type { Apparatus } from '../state/apparatus.js';
import { pooledLink } from '../state/links.js';
import { linkErrors, linkStarts, sideBins } from '../state/paths.js';
import { tsupErrorLimit } from './angles.js';
import { upperLimit } from './intervals.js';
import type { ShareLimits } from './shares.js';
import { pooledSideLoss } from './side-peaks.js';

/** An upper limit on Tr Λσ = Σ(p_j + p_k − 2Re σ_jk) over all links (j, k) of one delay: how far from level the state is. */
export interface Roughness {
  lag: number;
  limit: number;
}

/** Of the risk, for the toa errors within the links. The rest goes to the TSUP counts. */
const ERROR_SHARE = 0.05;

/** How many links of a delay each bin is in. */
export function linkDegrees(d: number, lag = 1): number[] {
  return range(d).map((k) => Number(k >= lag) + Number(k < d - lag));
}

/**
 * It is the worse of what the visibility and the side peaks show, as for the angles. The first is 2e·B, with e the dark
 * share of all links and B their weight in c. It assumes nothing about the links being alike.
 */
export function roughnessOf(
  clicks: Clicks,
  apparatus: Apparatus,
  { allowance }: Judgement,
  shares: ShareLimits,
  risk: number,
): Roughness {
  const { cc, dimension: d, lag = 1 } = clicks;
  const starts = linkStarts(clicks);
  const errorShare = upperLimit(linkErrors(clicks), matrixSum(cc), risk * ERROR_SHARE) / (1 - allowance.exposedKey);
  const blocks = shares.most(linkDegrees(d, lag)) + errorShare;
  const byVisibility = 2 * tsupErrorLimit(pooledLink(clicks, apparatus), risk * (1 - ERROR_SHARE)) * blocks;

  const sides = pooledSideLoss(clicks, risk * (1 - ERROR_SHARE));
  const within = (bins: number[]): number[] => range(d).map((k) => Number(k >= bins[0] && k <= bins[bins.length - 1]));
  // Uneven arms weigh the links' first bins against their second ones, which hides up to (√P₀ − √P₁)².
  const tilt = within(starts).map((own, k) => own - Number(k >= lag));
  const hidden = Math.max(shares.most(tilt), -shares.least(tilt)) ** 2 / (2 * shares.least(linkDegrees(d, lag)));
  const bySides =
    sides === null ? 0 : 2 * sides * allowance.sidePeakExcess * shares.most(within(sideBins(clicks))) + hidden;
  const limit =
    Math.max(byVisibility * allowance.unevenness, bySides) / (1 - allowance.exposedTest) + allowance.dilution * blocks;
  return { lag, limit: limit >= 0 ? limit : Number.POSITIVE_INFINITY };
}
