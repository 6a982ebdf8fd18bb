import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { addRuns, pairsOf, partsOf, runsAt, withOutputsExchanged } from '../clicks/parts.js';
import { bestOf, groupBy, matrixSum, range, sum } from '../numeric/arrays.js';
import { remembered } from '../numeric/once.js';
import { chernoffLimits, poissonLimits } from '../numeric/poisson.js';
import { fluxOf, isSameOutputs, threePeaks, visibilityOf } from './middles.js';
import { BRIGHT_PAIRS, DARK_PAIRS } from './paths.js';

/** The runs of one delay that bound its coherence, and the pairs of outputs that are dark in them. */
export interface DarkRuns {
  /** Those from the other extreme of a scan have Bob's outputs exchanged, so that the same pairs are dark in all. */
  runs: Clicks[];
  /** The same runs as they were counted. */
  counted: Clicks[];
  dark: readonly OutputPair[];
  /** The choice was made after seeing the counts, so it gets only this share of the risk. */
  share: number;
}

/** The risk at which sets of runs are compared. The choice is then the same at every confidence. */
const NOMINAL_RISK = 1e-3;
/** Shares below this would leave the range of the limits' arithmetic. */
const LEAST_SHARE = 1e-100;

/** That is a last splitter of 41:59. Pooling then overstates the side peaks by 1.5%, which is taken off. */
const ALIKE = 2;

/** From this visibility on, a run is clearly at one of the two fringes. */
const CLEAR_FRINGE = 0.5;

/** One kind of set that could be chosen: the runs as they would count, and the share for a set of each size. */
interface Way extends Pick<DarkRuns, 'runs' | 'counted' | 'dark'> {
  shareOf(size: number): number;
}

function darknessOf(run: Clicks, dark: readonly OutputPair[]): { middle: number; flux: number; rank: number } {
  const middle = sum(dark.map((pair) => threePeaks(run, pair).middle));
  const flux = sum(dark.map((pair) => fluxOf(run, pair))) + 1e-9;
  return { middle, flux, rank: (middle + 1) / flux };
}

/** Each number of the darkest runs, with the most that their middle peaks can be against their flux. */
function darkestFew({ runs, counted, dark, shareOf }: Way): { limit: number; choice(): DarkRuns }[] {
  const ranked = runs
    .map((run, i) => ({ run, counted: counted[i], ...darknessOf(run, dark) }))
    .sort((a, b) => a.rank - b.rank);
  let [middle, flux, sets] = [0, 0, 1];
  return ranked.flatMap((one, i) => {
    [middle, flux, sets] = [middle + one.middle, flux + one.flux, (sets * (ranked.length - i)) / (i + 1)];
    const share = shareOf(i + 1) / sets;
    if (share < LEAST_SHARE) return [];
    const choice = (): DarkRuns => {
      const chosen = ranked.slice(0, i + 1);
      return { runs: chosen.map(({ run }) => run), counted: chosen.map((own) => own.counted), dark, share };
    };
    return { limit: chernoffLimits(NOMINAL_RISK * share).high(middle) / flux, choice };
  });
}

/** Whether exchanging Bob's outputs leaves the ratio of each pair's side peaks about as it was, so that they can be pooled. */
function areOutputsAlike(total: Clicks): boolean {
  const [dd11, dd12, dd21, dd22] = OUTPUT_PAIRS.map((pair) => {
    const [later, earlier] = threePeaks(total, pair).sides;
    return Math.log(later / earlier);
  });
  return Math.max(Math.abs(dd11 - dd12), Math.abs(dd21 - dd22)) < Math.log(ALIKE);
}

/**
 * The runs and pairs of outputs whose middle peaks bound the loss of coherence best. No phase need be known. Half of the
 * risk goes to all runs together, and the rest evenly to each size of set. Four outputs are dark at both extremes of a
 * scan. Overlaps can use both at once, and then such sets take half of that rest.
 */
function chooseAmong(runs: Clicks[]): DarkRuns {
  const whole = runs.filter((run) => pairsOf(run).length === 4);
  const kinds = [
    ...[DARK_PAIRS, BRIGHT_PAIRS].map((dark) => ({ dark, own: whole })),
    ...OUTPUT_PAIRS.map((pair) => ({ dark: [pair], own: runs.filter((run) => run[pair] && !whole.includes(run)) })),
  ].filter(({ own }) => own.length > 0);
  const takesBoth = whole.length > 1 && whole.every(({ overlaps }) => overlaps);
  const ways = kinds.map(({ dark, own }): Way => {
    const rest = (takesBoth && own === whole ? 1 / 4 : 1 / 2) / (own.length - 1);
    const shareOf = (size: number): number =>
      (own.length === 1 ? 1 : size === own.length ? 1 / 2 : rest) / kinds.length;
    return { runs: own, counted: own, dark, shareOf };
  });
  if (takesBoth && areOutputsAlike(addRuns(whole))) {
    const isTurned = (run: Clicks): boolean => darknessOf(run, BRIGHT_PAIRS).rank < darknessOf(run, DARK_PAIRS).rank;
    ways.push({
      runs: whole.map((run) => (isTurned(run) ? withOutputsExchanged(run) : run)),
      counted: whole,
      dark: DARK_PAIRS,
      // Each run of a set could have been turned, or not.
      shareOf: (size) => (size > 1 ? 1 / 2 / kinds.length / (whole.length - 1) / 2 ** size : 0),
    });
  }
  return bestOf(ways.flatMap(darkestFew), ({ limit }) => -limit).choice();
}

/** The checks, the bounds and the report all ask for the latest choice among several runs. */
const latestChoice = remembered((runs: Clicks[]) => [runs[0], runs.length, ...runs], chooseAmong, 1);

/** That choice. Runs are known by their identity, so never change one in place. */
export function darkestRuns(runs: Clicks[]): DarkRuns {
  return runs.length < 2 ? chooseAmong(runs) : latestChoice(runs);
}

/** The same choice among all runs at one delay. */
export const darkestAt = (clicks: Clicks, lag: number): DarkRuns => darkestRuns(runsAt(clicks, lag));

/** A choice's runs at each extreme that it has. Other detectors are dark at each, and pooling would hide a fault of theirs. */
export function extremesOf(choice: DarkRuns): DarkRuns[] {
  const { runs, counted } = choice;
  return groupBy(range(runs.length), (i) => Number(runs[i] === counted[i])).map((own) => ({
    ...choice,
    runs: own.map((i) => runs[i]),
    counted: own.map((i) => counted[i]),
  }));
}

/**
 * The share of a measurement for which its bounds hold: that of the darkest runs, among those that could have been
 * chosen. A run at another delay, stated phase or `setting` is another setting, and so is a whole recording at the opposite fringe.
 */
export function darkestShare(clicks: Clicks): number {
  if (!clicks.parts || runsAt(clicks, 1).length === 0) return 1;
  const { runs: turned, counted: chosen } = darkestAt(clicks, 1);
  const keyRounds = (runs: Clicks[]): number => sum(runs.map(({ cc }) => matrixSum(cc)));
  const seconds = (runs: Clicks[]): number => sum(runs.map(({ duration = 0 }) => duration));
  const isAlike = (run: Clicks): boolean =>
    chosen.some(
      ({ phase, setting }) =>
        (!phase || !run.phase || (phase.alice === run.phase.alice && phase.bob === run.phase.bob)) &&
        (!setting || !run.setting || setting.value === run.setting.value),
    );
  const sign = Math.sign(visibilityOf(addRuns(turned)) ?? 0);
  const isOpposite = (run: Clicks): boolean =>
    !run.isSlice &&
    turned.every((own, i) => own === chosen[i]) &&
    sign * (visibilityOf(run) ?? 0) < -CLEAR_FRINGE &&
    !chosen.includes(run);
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
