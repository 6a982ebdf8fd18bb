import { type Clicks, type OutputPair, outcomesOf } from '../clicks/clicks.js';
import { type Peaks, pairsAround, widthInBins } from '../clicks/peaks.js';
import { addLists, sum } from '../numeric/arrays.js';
import { armCounts, cellsAt, DARK_PAIRS, isGated, linkStarts, sideBins, sidePeaks } from '../state/paths.js';
import { lowerLimit, oddsLimit } from './intervals.js';
import { type Side, withoutStrays } from './strays.js';

// A bound on 1 − cos α that does not trust the optics. For a dark pair of outputs, let s, l and s′, l′ be the weights of
// the two parties' short and long arms. The middle peak is at least 2√(ss′ll′)·(1 − cos α), and the side peaks are sl′ and
// ls′. So 1 − cos α ≤ ΣT₀ / 2Σ√(T₊T₋), in which every splitter, arm loss and efficiency cancels. Each pair's root is
// taken before the sum, or lopsided splitters would pass. docs/theory.md has the rest.

/** How the failure probability is split. The shares sum to 1. */
const SHARES = { dark: 0.7, evenness: 0.2, populations: 0.1 };

/** 2√(T₊T₋)/(T₊ + T₋) for the ratio of two side peaks. */
const evennessAt = (ratio: number): number => 2 / (Math.sqrt(ratio) + 1 / Math.sqrt(ratio));

/** The most that the ratio of a pair's side peaks, either way, can be. The mixed matrices have more counts to tell it. */
function lopsidedness(clicks: Clicks, name: OutputPair, bins: number[], risk: number): { seen: number; most: number } {
  const [later, earlier] = sidePeaks(clicks, name, bins);
  const seen = Math.max(later + 1, earlier + 1) / Math.min(later + 1, earlier + 1);
  const own = Math.max(oddsLimit(later, earlier, risk / 4), oddsLimit(earlier, later, risk / 4));

  const arms = armCounts(clicks);
  const [a, b] = [arms.alice[outcomesOf(name)[0] - 1], arms.bob[outcomesOf(name)[1] - 1]];
  const mixed = Math.max(
    oddsLimit(a.short, a.long, risk / 8) * oddsLimit(b.long, b.short, risk / 8),
    oddsLimit(a.long, a.short, risk / 8) * oddsLimit(b.short, b.long, risk / 8),
  );
  return { seen, most: Math.max(seen, Math.min(own, mixed)) };
}

/** The dark pairs' tags that are some bins apart, over all frame origins: on the stronger side, and on the weaker. */
function darkSides(peaks: Peaks, width: number): Side[] {
  const oriented = DARK_PAIRS.map((name) =>
    [1, -1]
      .map((sign) => [1, 2, 3].map((apart) => pairsAround(peaks[name] ?? [], sign * apart, width)))
      .sort((a, b) => b[0] - a[0]),
  );
  return [0, 1].map((side) => addLists(oriented.map((sides) => sides[side])));
}

/** For each link, the least that √(p_{k−1}p_k) can be, in units of the population of the bins whose side peaks count. */
function linkWeights({ cc, lag = 1 }: Clicks, bins: number[], risk: number): number[] {
  const total = sum(bins.map((j) => cc[j][j]));
  const least = cc.map((row, j) => {
    if (!bins.includes(j)) return 1 / oddsLimit(total, row[j], risk / cc.length);
    return bins.length > 1 ? lowerLimit(row[j], total, risk / cc.length) : Math.min(1, total);
  });
  return least.slice(lag).map((weight, j) => Math.sqrt(weight * least[j]));
}

/** The dark pairs' counts as limits on their middle peaks over their side peaks. */
interface DarkOdds {
  /** For the links that start in some bins. */
  inFrames(starts: number[], risk: number): number;
  /** For an average link, from all frame origins. Absent unless the source runs free. */
  anyOrigin?(risk: number): number;
  /** From such odds for one link to 1 − cos α. */
  loss(odds: number): number;
}

function darkOdds(clicks: Clicks, peaks: Peaks, bins: number[], evennessRisk: number): DarkOdds {
  const width = widthInBins(clicks);
  const allSides = darkSides(peaks, width);
  const middle = sum(DARK_PAIRS.map((name) => pairsAround(peaks[name] ?? [], 0, width)));
  const lopsided = DARK_PAIRS.map((name) => lopsidedness(clicks, name, bins, evennessRisk / 2));
  const [seen, most] = (['seen', 'most'] as const).map((key) => Math.max(...lopsided.map((one) => one[key])));
  const sides = sum(DARK_PAIRS.flatMap((name) => sidePeaks(clicks, name, bins)));
  return {
    inFrames: (starts, risk) =>
      oddsLimit(sum(DARK_PAIRS.map((name) => cellsAt(clicks, name, starts, 1, 1))), sides, risk),
    ...(clicks.sync === undefined &&
      !isGated(clicks) && { anyOrigin: (risk) => oddsLimit(middle, allSides[0][0] + allSides[1][0], risk) }),
    loss(odds) {
      const limit = withoutStrays(odds / evennessAt(most), seen, allSides);
      return limit >= 0 ? limit : Number.POSITIVE_INFINITY;
    },
  };
}

/**
 * An upper limit on 1 − cos α for each link; null where the counts have no side peaks. It is the best of three that
 * share the risk: from the link's own dark counts, from those of all links, and from those at all frame origins. The
 * last two bound the links' mean, so each link must still be held to its own visibility.
 */
export function sidePeakLosses(clicks: Clicks, risk: number): number[] | null {
  const [bins, starts] = [sideBins(clicks), linkStarts(clicks)];
  if (!clicks.peaks || bins.length === 0) return null;
  const { inFrames, anyOrigin, loss } = darkOdds(clicks, clicks.peaks, bins, risk * SHARES.evenness);
  const weights = linkWeights(clicks, bins, risk * SHARES.populations);
  const each = (risk * SHARES.dark) / (1 + Number(starts.length > 1) + Number(anyOrigin !== undefined));
  const pooled = Math.min(inFrames(starts, each) / sum(weights), anyOrigin?.(each) ?? Number.POSITIVE_INFINITY);
  return starts.map((j) => loss(Math.min(pooled, inFrames([j], each / starts.length) / weights[j])));
}

/** An upper limit on Tr Λσ, over twice the population of the bins whose side peaks count. Null without side peaks. */
export function pooledSideLoss(clicks: Clicks, risk: number): number | null {
  const [bins, starts] = [sideBins(clicks), linkStarts(clicks)];
  if (!clicks.peaks || bins.length === 0) return null;
  const { inFrames, anyOrigin, loss } = darkOdds(clicks, clicks.peaks, bins, risk * SHARES.evenness);
  const [each, linksPerBin] = [(risk * (1 - SHARES.evenness)) / (anyOrigin ? 2 : 1), starts.length / bins.length];
  return (
    linksPerBin * loss(Math.min(inFrames(starts, each) / linksPerBin, anyOrigin?.(each) ?? Number.POSITIVE_INFINITY))
  );
}
