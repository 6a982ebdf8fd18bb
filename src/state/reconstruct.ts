import type { ClickMatrices } from '../clicks/clicks.js';
import { dataError, usageError } from '../errors.js';
import { matrix, matrixSum } from '../numeric/arrays.js';
import type { Apparatus } from './apparatus.js';
import { basisTotals, hasBasisMatrices, routingWeight } from './basis.js';
import { hasAllOutputs, linkCounts, linkVisibility, weighted } from './links.js';
import type { BoundedState, Normalization } from './state.js';

export interface StateOptions extends Apparatus {
  /** `auto`, the default, is `basis` where θ and the mixed matrices are known, and else `visibility`. */
  normalization?: Normalization | 'auto';
}

function chooseNormalization(clicks: ClickMatrices, options: StateOptions): Normalization {
  const { normalization = 'auto', toaProbability } = options;
  if (normalization === 'auto') return toaProbability && hasBasisMatrices(clicks) ? 'basis' : 'visibility';
  if (normalization === 'visibility') return normalization;
  const remedy = 'or use normalization: visibility';
  if (!toaProbability) {
    throw usageError('analysis.normalization', 'basis needs the basis choice θ', `Set toaProbability, ${remedy}`);
  }
  if (hasAllOutputs(clicks) && !hasBasisMatrices(clicks)) {
    throw dataError('clicks', 'basis normalization needs cd1, cd2, dc1 and dc2', `Record them, ${remedy}`);
  }
  return normalization;
}

/**
 * The diagonal c of ρ, and for each link L_k = D_k/2 − √(c[k−1][k]·c[k][k−1]), where D_k is the TSUP correlation.
 * A link without TSUP counts gets the trivial bound −√(p_{k−1}p_k).
 */
export function boundState(clicks: ClickMatrices, options: StateOptions = {}): BoundedState {
  const { cc } = clicks;
  const total = matrixSum(cc);
  if (!(total > 0)) {
    throw dataError('clicks', 'there are no toa–toa coincidences: cc is empty', 'Check the channels and their delays');
  }
  const normalization = chooseNormalization(clicks, options);
  const c = matrix(cc.length, (i, j) => cc[i][j] / total);
  const theta = normalization === 'basis' ? options.toaProbability : undefined;
  const totals = theta && basisTotals(clicks, options, theta);

  const coherences = linkCounts(clicks, options).map((link, index) => {
    const k = index + 1;
    const visibility = linkVisibility(link);
    if (visibility === null) return 0 - Math.sqrt(c[k - 1][k - 1] * c[k][k]);
    const correlation =
      theta && totals
        ? (routingWeight('dd11', theta) * (weighted(link.same) - weighted(link.opposite))) / totals[2 - (k % 2)].value
        : visibility * (c[k - 1][k - 1] + c[k - 1][k] + c[k][k - 1] + c[k][k]);
    return correlation / 2 - Math.sqrt(c[k - 1][k] * c[k][k - 1]);
  });
  return { normalization, diagonal: c, coherences };
}
