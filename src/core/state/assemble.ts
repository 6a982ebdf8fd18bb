import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { addMatrices } from '../clicks/counts.js';
import { lagsOf, pairsOf, partsOf, runsAt } from '../clicks/parts.js';
import { addLists, type Matrix, matrixSum, recordOf, sum } from '../numeric/arrays.js';
import type { Apparatus } from './apparatus.js';
import { type DarkRuns, darkestRuns, darkSum, poolingFactor } from './darkest.js';
import { efficiencyWeight, heaviestWeight } from './links.js';
import { fluxOf, isSameOutputs, threePeaks } from './middles.js';

/** What the runs of one delay would have given as one run with all six detectors, and its share of the risk. */
export interface Assembled {
  clicks: Clicks;
  share: number;
  /** What pooling leaves of the side peaks. */
  trust: number;
}

/** One pair of outputs' counts over some runs. */
interface Seen {
  counts: Matrix;
  bars?: number[];
  flux: number;
}

function seenIn(items: { run: Clicks; pair: OutputPair }[]): Seen {
  const bars = items.flatMap(({ run, pair }) => (run.peaks?.[pair] ? [run.peaks[pair]] : []));
  return {
    counts: addMatrices(items.map(({ run, pair }) => run[pair] ?? [])),
    bars: bars.length === items.length ? addLists(bars) : undefined,
    flux: sum(items.map(({ run, pair }) => fluxOf(run, pair))),
  };
}

/**
 * The dark runs as both opposite pairs of outputs, and the brightest others as both equal pairs, at one flux. Each pair
 * gets half. Counts are only ever scaled down, which widens their limits.
 */
function fromOneOutput(runs: Clicks[], { runs: chosen, dark: [dark] }: DarkRuns): Partial<Clicks> {
  const brightness = ({ run, pair }: { run: Clicks; pair: OutputPair }): number =>
    threePeaks(run, pair).middle / (fluxOf(run, pair) + 1e-9);
  const others = runs
    .flatMap((run) => pairsOf(run).map((pair) => ({ run, pair })))
    .filter(({ run, pair }) => pair !== dark || !chosen.includes(run))
    .sort((a, b) => brightness(b) - brightness(a));
  if (others.length === 0) return {};
  const fringes = [seenIn(others.slice(0, chosen.length)), seenIn(chosen.map((run) => ({ run, pair: dark })))];
  const least = Math.min(...fringes.map(({ flux }) => flux));
  const halved = (pair: OutputPair): [Seen, (list: number[]) => number[]] => {
    const seen = fringes[Number(!isSameOutputs(pair))];
    return [seen, (list) => list.map((count) => (count * least) / seen.flux / 2 || 0)];
  };
  const table = recordOf(OUTPUT_PAIRS, halved);
  return {
    ...recordOf(OUTPUT_PAIRS, (pair) => table[pair][0].counts.map(table[pair][1])),
    ...(fringes.every(({ bars }) => bars) && {
      peaks: recordOf(OUTPUT_PAIRS, (pair) => table[pair][1](table[pair][0].bars ?? [])),
    }),
  };
}

/** A run's TSUP–TSUP counts as if each party's better output had been dimmed to match the other. */
function withEqualDetectors(run: Clicks, apparatus: Apparatus): Clicks {
  if (!apparatus.efficiencies) return run;
  const heaviest = heaviestWeight(apparatus);
  const dimmed = (list: number[], pair: OutputPair): number[] =>
    list.map((count) => (count * efficiencyWeight(pair, apparatus)) / heaviest);
  const { peaks } = run;
  return {
    ...run,
    ...recordOf(OUTPUT_PAIRS, (pair) => run[pair]?.map((row) => dimmed(row, pair))),
    ...(peaks && { peaks: recordOf(OUTPUT_PAIRS, (pair) => dimmed(peaks[pair] ?? [], pair)) }),
  };
}

/** The toa counts of all runs, over the time in which they were recorded, with the darkest runs of each delay. */
export function assembleRuns(clicks: Clicks, apparatus: Apparatus): Assembled[] {
  const timed = partsOf(clicks).filter(
    ({ cc, singles }) => (singles ? singles.alice[0] * singles.bob[0] : matrixSum(cc)) > 0,
  );
  const { format, dimension, binSize, binWidth, sync, cc } = clicks;
  const duration = timed.every((run) => run.duration) ? sum(timed.map((run) => run.duration ?? 0)) : undefined;
  return [...new Set([1, ...lagsOf(clicks)])].map((lag) => {
    const base = { format, dimension, binSize, binWidth, sync, lag, duration, cc };
    const runs = runsAt(clicks, lag);
    if (runs.length === 0) return { clicks: base, share: 1, trust: 1 };
    const choice = darkestRuns(runs);
    const isOneOutput = choice.dark.length === 1;
    const dimmed = { ...choice, runs: choice.runs.map((run) => withEqualDetectors(run, apparatus)) };
    return {
      clicks: { ...(isOneOutput ? fromOneOutput(runs, choice) : darkSum(dimmed)), ...base },
      share: choice.share / (isOneOutput ? runs.length : 1),
      trust: poolingFactor(choice),
    };
  });
}
