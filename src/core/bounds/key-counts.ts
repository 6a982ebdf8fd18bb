import type { Allowance } from '../checks/check.js';
import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { mixedSlots } from '../clicks/slots.js';
import { matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { chernoffLimits } from '../numeric/poisson.js';
import type { Apparatus } from '../state/apparatus.js';
import { efficiencyWeight, weighted } from '../state/links.js';
import { cellsAt, DARK_PAIRS, hasSidePeaks, linkBlocks, sideBins, sidePeaks } from '../state/paths.js';
import { withoutSpurious } from './certified.js';
import { errorCorrection } from './error-correction.js';
import { pooledLink } from './roughness.js';

/** Test rounds whose number is `2κ` times that of some key rounds, each of which counts up to twice. */
export interface Flux {
  tests: number;
  against: number;
}

/** What a finite key rests on. */
export interface KeyCounts {
  /** The key rounds in which both parties had bin k, and all key rounds. */
  agreeing: number[];
  total: number;
  /** H(A|B) of those rounds, in bits. */
  errorEntropy: number;
  /** The test rounds, and those among them with opposite outputs. */
  tests: number;
  dark: number;
  /** Ways to measure κ. The least counts. */
  fluxes: Flux[];
}

/** The time-uniform limit tries these exponents, from 4 down to 1e-7. */
const EXPONENTS = range(51).map((i) => 4 * 2 ** (-i / 2));

/**
 * The least that κ can be, at a risk. Chernoff's limits on both counts hold for any fixed state. Eve can also steer how
 * many rounds count, so κ is held below a limit that allows for that: exp(λ·tests − μ·against) is a supermartingale
 * if 4κ(e^λ − 1) = 1 − e^{−2μ}. Either limit is the lower one where the other has more slack.
 */
export function leastKappa({ tests, against }: Flux, risk: number): number {
  const { low, high } = chernoffLimits(risk / 2);
  const surprise = Math.log(EXPONENTS.length / risk);
  const steered = EXPONENTS.map(
    (exponent) => -Math.expm1((-2 * (exponent * tests - surprise)) / against) / (4 * Math.expm1(exponent)),
  );
  return Math.max(0, Math.min(low(tests) / (4 * high(against / 2)), Math.max(...steered))) || 0;
}

/** The dark pairs' side peaks measure κ too, and no splitter can raise them. */
function sideFlux(clicks: Clicks, weightOf: (pair: OutputPair) => number): Flux {
  const roots = DARK_PAIRS.map((pair) => {
    const n = clicks.slots?.[pair];
    if (n) return 4 * weightOf(pair) * mixedSlots(n);
    const [later, earlier] = sidePeaks(clicks, pair, sideBins(clicks));
    return 2 * weightOf(pair) * Math.sqrt(later * earlier);
  });
  return { tests: sum(roots), against: cellsAt(clicks, 'cc', clicks.slots ? [0, 1] : sideBins(clicks), 0, 0) };
}

/** The counts of a run with both bases, as if each party's better output had been dimmed to match the other. */
export function keyCountsOf(
  clicks: Clicks,
  apparatus: Apparatus,
  { spurious, dilution, sidePeakExcess }: Allowance,
): KeyCounts {
  const cc = withoutSpurious(clicks.cc, spurious);
  const total = matrixSum(cc);
  const heaviest = Math.max(...OUTPUT_PAIRS.map((pair) => efficiencyWeight(pair, apparatus)));
  const link = pooledLink(clicks, apparatus);
  const [bright, dark] = [weighted(link.same) / heaviest, weighted(link.opposite) / heaviest];
  const sides =
    clicks.slots || hasSidePeaks(clicks)
      ? [sideFlux(clicks, (pair) => efficiencyWeight(pair, apparatus) / heaviest / sidePeakExcess)]
      : [];
  return {
    agreeing: cc.map((row, k) => row[k]),
    total,
    errorEntropy: errorCorrection({ diagonal: cc.map((row) => row.map((count) => count / total)), coherences: [] }),
    tests: bright + dark,
    dark: dark + (dilution * (bright + dark)) / 2,
    fluxes: [{ tests: bright + dark, against: linkBlocks(clicks) }, ...sides],
  };
}

/** The counts of a run that is `factor` times as long. */
export function lengthened(counts: KeyCounts, factor: number): KeyCounts {
  return {
    ...counts,
    ...recordOf(['total', 'tests', 'dark'], (key) => factor * counts[key]),
    agreeing: counts.agreeing.map((count) => factor * count),
    fluxes: counts.fluxes.map(({ tests, against }) => ({ tests: factor * tests, against: factor * against })),
  };
}
