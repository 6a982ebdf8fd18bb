import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { addRuns, pairsOf, partsOf, runsAt, withOutputsExchanged } from '../clicks/parts.js';
import { bestOf, matrixSum, sum } from '../numeric/arrays.js';
import { chernoffLimits, poissonLimits } from '../numeric/poisson.js';
import { fluxOf, isSameOutputs, threePeaks, visibilityOf } from './middles.js';
import { BRIGHT_PAIRS, DARK_PAIRS } from './paths.js';

/** The runs of one delay that bound its coherence, and the pairs of outputs that are dark in them. */
export interface DarkRuns {
  runs: Clicks[];
  dark: readonly OutputPair[];
  /** The choice was made after seeing the counts, so it gets only this share of the risk. */
  share: number;
}

/** The risk at which sets of runs are compared. The choice is then the same at every confidence. */
const NOMINAL_RISK = 1e-3;
/** Shares below this would leave the range of the limits' arithmetic. */
const LEAST_SHARE = 1e-100;

/** From this visibility on, a run is clearly at one of the two fringes. */
const CLEAR_FRINGE = 0.5;

/** Each number of the darkest runs, with the most that their middle peaks can be against their flux. */
function darkestFew(runs: Clicks[], dark: readonly OutputPair[], ways: number): (DarkRuns & { limit: number })[] {
  const ranked = runs
    .map((run) => ({
      run,
      middle: sum(dark.map((pair) => threePeaks(run, pair).middle)),
      flux: sum(dark.map((pair) => fluxOf(run, pair))) + 1e-9,
    }))
    .sort((a, b) => (a.middle + 1) / a.flux - (b.middle + 1) / b.flux);
  const all = ranked.length;
  let [middle, flux, sets] = [0, 0, 1];
  return ranked.flatMap((one, i) => {
    [middle, flux, sets] = [middle + one.middle, flux + one.flux, (sets * (all - i)) / (i + 1)];
    // Half of the risk goes to all runs together, and the rest evenly to each size of set, and to each set of that size.
    const share = (all === 1 ? 1 : i === all - 1 ? 1 / 2 : 1 / 2 / (all - 1) / sets) / ways;
    if (share < LEAST_SHARE) return [];
    const limit = chernoffLimits(NOMINAL_RISK * share).high(middle) / flux;
    return { runs: ranked.slice(0, i + 1).map(({ run }) => run), dark, share, limit };
  });
}

/** The runs and pairs of outputs whose middle peaks bound the loss of coherence best. No phase need be known. */
export function darkestRuns(runs: Clicks[]): DarkRuns {
  const isWhole = (run: Clicks): boolean => pairsOf(run).length === 4;
  const ways = [
    ...[DARK_PAIRS, BRIGHT_PAIRS].map((dark) => ({ dark, own: runs.filter(isWhole) })),
    ...OUTPUT_PAIRS.map((pair) => ({ dark: [pair], own: runs.filter((run) => run[pair] && !isWhole(run)) })),
  ].filter(({ own }) => own.length > 0);
  return bestOf(
    ways.flatMap(({ dark, own }) => darkestFew(own, dark, ways.length)),
    ({ limit }) => -limit,
  );
}

/**
 * The share of a measurement for which its bounds hold: that of the darkest runs, among those that could have been
 * chosen. A run at another delay or stated phase is another setting, and so is a whole recording at the opposite fringe.
 */
export function darkestShare(clicks: Clicks): number {
  if (!clicks.parts || runsAt(clicks, 1).length === 0) return 1;
  const { runs: chosen } = darkestRuns(runsAt(clicks, 1));
  const keyRounds = (runs: Clicks[]): number => sum(runs.map(({ cc }) => matrixSum(cc)));
  const seconds = (runs: Clicks[]): number => sum(runs.map(({ duration = 0 }) => duration));
  const isAlike = (run: Clicks): boolean =>
    chosen.some(
      ({ phase }) => !phase || !run.phase || (phase.alice === run.phase.alice && phase.bob === run.phase.bob),
    );
  const sign = Math.sign(visibilityOf(addRuns(chosen)) ?? 0);
  const isOpposite = (run: Clicks): boolean =>
    !run.isSlice && sign * (visibilityOf(run) ?? 0) < -CLEAR_FRINGE && !chosen.includes(run);
  const atOnce = keyRounds(chosen);
  const rivals = (atOnce > 0 ? partsOf(clicks) : runsAt(clicks, 1)).filter(
    (run) => (run.lag ?? 1) === 1 && isAlike(run) && !isOpposite(run),
  );
  if (rivals.length === chosen.length) return 1;
  const byTime = seconds(chosen) / seconds(rivals) || 0;
  return atOnce > 0 ? Math.min(byTime, poissonLimits(atOnce, NOMINAL_RISK).low / keyRounds(rivals)) : byTime;
}

/** The sum of such runs. If they have all four pairs of outputs, it is turned so that the opposite ones are dark. */
export function darkSum({ runs, dark }: DarkRuns): Clicks {
  const total = addRuns(runs);
  return dark.length === 2 && isSameOutputs(dark[0]) ? withOutputsExchanged(total) : total;
}

/** What adding runs before taking the root of their side peaks overstates, if those are lopsided in different ways. */
export function poolingFactor({ runs, dark }: DarkRuns): number {
  const factors = dark.map((pair) => {
    const sides = runs.map((run) => threePeaks(run, pair).sides);
    const [later, earlier] = [0, 1].map((side) => sum(sides.map((own) => own[side])));
    // A root of counts is low by a quarter of a count on average.
    return sum(sides.map(([a, b]) => Math.sqrt(a * b) + 0.25)) / Math.sqrt(later * earlier);
  });
  return Math.min(1, ...factors.map((factor) => factor || 0));
}
