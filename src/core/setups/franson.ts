import { spreadOf } from '../bounds/bootstrap.js';
import { trivialBounds } from '../bounds/certified.js';
import { witnessesOf } from '../bounds/figures.js';
import {
  detectedPairs,
  FRANSON_LIMITS,
  type FransonCounts,
  fransonEof,
  fransonFigures,
  fransonState,
  withoutKey,
} from '../bounds/franson.js';
import { fallbackNotes } from '../bounds/notes.js';
import { resampleWitnesses } from '../bounds/resample-witnesses.js';
import { type Judgement, withheldBy } from '../checks/check.js';
import { HISTOGRAM_RANGE } from '../checks/histogram.js';
import { FRINGE_SEEN, STEADY_SINGLES } from '../checks/one-output.js';
import { RAW_RECORDING } from '../checks/recording.js';
import { inDarkestRuns, inEveryRun, ONE_PHASE_REFERENCE } from '../checks/runs.js';
import { SIDE_PEAKS } from '../checks/side-peaks.js';
import { THREE_PEAKS } from '../checks/three-peaks.js';
import { FAIR_SAMPLING, SINGLE_PHOTONS, UNSORTED_OUTPUTS } from '../checks/trusted.js';
import { type Clicks, OUTCOMES, OUTPUT_PAIRS, type OutputPair, outcomesOf } from '../clicks/clicks.js';
import { frameRate } from '../clicks/framing.js';
import { addRuns, lagsOf } from '../clicks/parts.js';
import { dataError } from '../errors.js';
import { range, sum } from '../numeric/arrays.js';
import { once } from '../numeric/once.js';
import { AS_COUNTED, type CountLimits, chernoffLimits } from '../numeric/poisson.js';
import type { Random } from '../numeric/random.js';
import { type DarkRuns, darkestAt, poolingFactor } from '../state/darkest.js';
import { middleCounts } from '../state/middles.js';
import { darkAdvice, darkVisibility } from './dark-advice.js';
import { INTERFEROMETER_PARAMETERS, interferometerEvents } from './interferometers.js';
import type { Setup } from './setup.js';
import { FRANSON_WORDS, NO_ARRIVAL_TIME } from './words/franson.js';

/** N_A·N_B·w/T. */
function accidentalsOf({ singles, duration, binSize = 1, binWidth = binSize }: Clicks, pair: OutputPair): number {
  const [alice, bob] = outcomesOf(pair);
  return singles && duration ? (singles.alice[alice] * singles.bob[bob] * binWidth) / duration : 0;
}

function countsOf(choice: DarkRuns, { allowance }: Judgement): FransonCounts {
  const { lag = 1, overlaps = {} } = addRuns(choice.runs);
  const listsOf = (pairs: readonly OutputPair[]): number[][] => pairs.map((pair) => overlaps[pair] ?? []);
  const bright = choice.dark.length === 2 ? OUTPUT_PAIRS.filter((pair) => !choice.dark.includes(pair)) : [];
  return {
    lag,
    dark: listsOf(choice.dark),
    bright: listsOf(bright),
    floor: sum(choice.runs.flatMap((run) => [...choice.dark, ...bright].map((pair) => accidentalsOf(run, pair)))),
    trust: poolingFactor(choice) / allowance.sidePeakExcess,
  };
}

/** From pairs to coincidences a second: those within the frames, and with no other click in theirs, which a histogram cannot tell. */
function rateFactor(run: Clicks): number | null {
  const { dimension, binSize = 1, binWidth = binSize, guardBins = 1, duration, singles, histogram } = run;
  if (!duration || histogram) return null;
  const [frame, clicks] = [dimension * binWidth, sum(Object.values(singles ?? {}).flat())];
  return (
    (frame * frameRate({ dimension, binSize, binWidth, guardBins }) * Math.exp((-frame * clicks) / duration)) / duration
  );
}

function resampled(counts: FransonCounts, random: Random): FransonCounts {
  const drawn = (lists: number[][]): number[][] => lists.map((list) => list.map((mean) => random.poisson(mean)));
  return { ...counts, dark: drawn(counts.dark), bright: drawn(counts.bright) };
}

/** A continuous pump, and an interferometer for each party with one output watched or both. Nothing records the arrival time. */
export const FRANSON: Setup = {
  name: 'franson',
  roles: ['plus', 'minus'],
  required: ['plus'],
  outcomes: OUTCOMES,
  tallies: ['frames', 'peaks', 'overlaps'],
  isNamed: true,
  gives: { key: false, fringes: true, tomography: false },
  words: FRANSON_WORDS,
  kinds: ['continuous'],
  parameters: INTERFEROMETER_PARAMETERS,
  events: interferometerEvents,
  framingKeys: ['dimension', 'binSize', 'binWidth', 'guardBins', 'origin'],
  assumptions: [
    ...RAW_RECORDING,
    inEveryRun(THREE_PEAKS),
    HISTOGRAM_RANGE,
    inDarkestRuns(SIDE_PEAKS, UNSORTED_OUTPUTS),
    FRINGE_SEEN,
    STEADY_SINGLES,
    ONE_PHASE_REFERENCE,
    SINGLE_PHOTONS,
    FAIR_SAMPLING,
  ],
  read(clicks, judgement) {
    const d = clicks.dimension;
    const choices = lagsOf(clicks).map((lag) => darkestAt(clicks, lag));
    if (lagsOf(clicks)[0] !== 1)
      throw dataError('clicks', 'no run has coincidences at lag 1', 'Set framing.binSize to the shortest delay');
    const delays = choices.map((choice) => countsOf(choice, judgement));
    const nearest = addRuns(choices[0].runs);
    const factor = rateFactor(nearest);
    const rateOf = ([counts]: FransonCounts[], limits: CountLimits): number | null =>
      factor && factor * detectedPairs(counts, limits);
    const state = fransonState(d, delays, AS_COUNTED);
    const witnesses = once(() => witnessesOf(state));
    const rate = (): number | null => rateOf(delays, AS_COUNTED);
    const estimate = once(() => fransonFigures(state, rate(), witnesses()));
    return {
      state: () => state,
      rate,
      links: () => range(d - 1).map(() => ({ visibility: darkVisibility(choices[0]), counts: middleCounts(nearest) })),
      estimate,
      eof: () => fransonEof(state),
      bounds(risk) {
        if (withheldBy(judgement.checks)) return withoutKey(trivialBounds(clicks));
        const share = Math.min(...choices.map((choice) => choice.share)) / choices.length;
        const limits = chernoffLimits((risk * share) / FRANSON_LIMITS);
        const worst = fransonState(d, delays, limits);
        return fransonFigures(worst, rateOf(delays, limits), witnessesOf(worst));
      },
      keyEvidence: () => ({ obstacle: NO_ARRIVAL_TIME }),
      spread: (seed) => {
        const witnessesFor = resampleWitnesses(witnesses());
        return spreadOf(d, seed, (random) => {
          const drawn = delays.map((counts) => resampled(counts, random));
          const own = fransonState(d, drawn, AS_COUNTED);
          return fransonFigures(own, rateOf(drawn, AS_COUNTED), witnessesFor(own));
        });
      },
      warnings: () => [...darkAdvice(choices[0], judgement), ...fallbackNotes(state)],
    };
  },
};
