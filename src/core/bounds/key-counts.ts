import type { Allowance } from '../checks/check.js';
import type { Clicks, OutputPair } from '../clicks/clicks.js';
import { mixedSlots } from '../clicks/slots.js';
import { diagonalOf, matrixSum, recordOf, sum } from '../numeric/arrays.js';
import { once } from '../numeric/once.js';
import { chernoffLimits } from '../numeric/poisson.js';
import type { Apparatus } from '../state/apparatus.js';
import { efficiencyWeight, heaviestWeight, pooledLink, weighted } from '../state/links.js';
import { cellsAt, DARK_PAIRS, hasSidePeaks, linkErrors, sideBins, sidePeaks } from '../state/paths.js';
import { type ArmCounts, type ArmLimits, armCountsOf } from './arms.js';
import { withoutSpurious } from './certified.js';
import { cautiousLeak, type Errors, errorsOf } from './leak.js';
import { BASES, type Basis, type Crosses, EXPONENTS, leastOverExponents } from './multi-photon.js';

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
  errors: Errors;
  /** The least that the default leak may be. */
  leastLeak(): number;
  /** The test rounds, and those among them with opposite outputs. */
  tests: number;
  dark: number;
  /** The key rounds whose bins are the two of one link, counted for that link. */
  neighbours: number;
  /** A second way to measure κ. */
  sides?: Flux;
  arms?: ArmCounts;
  /** Where the key's detectors are known to favour one value, the uneven arms that have the same effect. */
  filter?: ArmLimits;
  crosses: Record<Basis, Crosses[]>;
  /** The shares of the rounds that unsteady detectors leave to Eve. */
  unsteady: Record<Basis, number>;
}

export const NO_CROSSES: KeyCounts['crosses'] = { key: [], test: [] };

/**
 * The least that κ can be, at a risk. Chernoff's limits on both counts hold for any fixed state. Eve can also steer how
 * many rounds count, so κ is held below a limit that allows for that: exp(λ·tests − μ·against) is a supermartingale
 * if 4κ(e^λ − 1) = 1 − e^{−2μ}. Either limit is the lower one where the other has more slack.
 */
export function leastKappa({ tests, against }: Flux, risk: number): number {
  const { low, high } = chernoffLimits(risk / 2);
  const surprise = Math.log(EXPONENTS.length / risk);
  const steered = -leastOverExponents(
    (exponent) => Math.expm1((-2 * (exponent * tests - surprise)) / against) / (4 * Math.expm1(exponent)),
  );
  return Math.max(0, Math.min(low(tests) / (4 * high(against / 2)), steered)) || 0;
}

/** The dark pairs' side peaks measure κ too, whatever the arms, and no splitter can raise them. */
function sideFlux(clicks: Clicks, weightOf: (pair: OutputPair) => number): Flux {
  const roots = DARK_PAIRS.map((pair) => {
    const n = clicks.slots?.[pair];
    if (n) return 4 * weightOf(pair) * mixedSlots(n);
    const [later, earlier] = sidePeaks(clicks, pair, sideBins(clicks));
    return 2 * weightOf(pair) * Math.sqrt(later * earlier);
  });
  return { tests: sum(roots), against: cellsAt(clicks, 'cc', clicks.slots ? [0, 1] : sideBins(clicks), 0, 0) };
}

const withErrors = (errors: Errors): Pick<KeyCounts, 'errors' | 'leastLeak'> => ({
  errors,
  leastLeak: once(() => cautiousLeak(errors)),
});

/** The counts of a run with both bases, as if each party's better output had been dimmed to match the other. */
export function keyCountsOf(
  clicks: Clicks,
  apparatus: Apparatus,
  { spurious, dilution, sidePeakExcess, exposedKey, exposedTest }: Allowance,
  crosses: KeyCounts['crosses'],
): KeyCounts {
  const cc = withoutSpurious(clicks.cc, spurious);
  const heaviest = heaviestWeight(apparatus);
  const link = pooledLink(clicks, apparatus);
  const [bright, dark] = [weighted(link.same) / heaviest, weighted(link.opposite) / heaviest];
  return {
    agreeing: diagonalOf(cc),
    total: matrixSum(cc),
    ...withErrors(errorsOf(cc)),
    tests: bright + dark,
    dark: dark + (dilution * (bright + dark)) / 2,
    neighbours: linkErrors(clicks),
    ...((clicks.slots || hasSidePeaks(clicks)) && {
      sides: sideFlux(clicks, (pair) => efficiencyWeight(pair, apparatus) / heaviest / sidePeakExcess),
    }),
    arms: armCountsOf(clicks),
    crosses,
    unsteady: { key: exposedKey, test: exposedTest },
  };
}

/** The counts of a run that is `factor` times as long. */
export function lengthened(counts: KeyCounts, factor: number): KeyCounts {
  const { agreeing, errors, sides, arms, crosses } = counts;
  const scaled = (list: number[]): number[] => list.map((count) => factor * count);
  return {
    ...counts,
    ...recordOf(['total', 'tests', 'dark', 'neighbours'], (key) => factor * counts[key]),
    agreeing: scaled(agreeing),
    ...withErrors({ ...errors, differences: scaled(errors.differences) }),
    sides: sides && { tests: factor * sides.tests, against: factor * sides.against },
    arms: arms && recordOf(['alice', 'bob', 'bins'], (key) => scaled(arms[key])),
    crosses: recordOf(BASES, (basis) => crosses[basis].map((own) => ({ ...own, count: factor * own.count }))),
  };
}
