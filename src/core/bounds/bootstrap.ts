import { sampleStandardDeviation } from 'simple-statistics';
import { type Clicks, mapCounts, presentMatrices } from '../clicks/clicks.js';
import { clamp, type Matrix, matrixSum, range, recordOf } from '../numeric/arrays.js';
import { LARGEST_EXACT, Random } from '../numeric/random.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import { FIGURE_NAMES } from './figure-names.js';
import { type Figures, type Witnesses, witnessedFigures } from './figures.js';
import { resampleWitnesses } from './resample-witnesses.js';

/** toa–toa coincidences a second; null without a duration. */
export function coincidenceRate({ cc, duration }: Clicks): number | null {
  return duration ? matrixSum(cc) / duration : null;
}

/** Above this dimension a link's few TSUP counts set the spread, and the cells that only add to the basis totals do not. */
const FULL_RESAMPLE_DIMENSION = 64;

type Resampler = (random: Random) => void;

/** A function that draws the counts at some `places` anew, into `drawn`. It passes over those that are not read, where it can. */
function rowResampler(row: number[], drawn: number[], places: number[], isRead: (place: number) => boolean): Resampler {
  const stops = range(places.length).filter((k) => isRead(places[k]) || row[places[k]] > LARGEST_EXACT);
  const empty = stops.map((k) => Math.exp(-row[places[k]]));
  return (random) => {
    let next = 0;
    for (let i = 0; i < stops.length; next = stops[i++] + 1) {
      const place = places[stops[i]];
      random.skip(stops[i] - next);
      drawn[place] = random.poisson(row[place], empty[i]);
    }
    random.skip(places.length - next);
  };
}

/**
 * Those of all rows of `clicks`, which draw into `copy`. Most cells are empty, and stay so. Only a state that `hasTotals` reads
 * those off the diagonals of other matrices than cc.
 */
function resamplers(clicks: Clicks, copy: Clicks, hasTotals: boolean): Resampler[] {
  const d = clicks.dimension;
  return presentMatrices(clicks).flatMap(([name, counts]) =>
    counts.map((row, i) => {
      const places = (name === 'cc' || d <= FULL_RESAMPLE_DIMENSION ? range(d) : [i]).filter((j) => row[j] > 0);
      return rowResampler(row, (copy[name] as Matrix)[i], places, (j) => name === 'cc' || hasTotals || j === i);
    }),
  );
}

/** The spread of each figure over seeded resamples, of which there are fewer at a large dimension. */
export function spreadOf(d: number, seed: number, draw: (random: Random) => Figures): Figures {
  const random = new Random(seed);
  const samples = range(clamp(Math.round(1e6 / d ** 2), 20, 200)).map(() => draw(random));
  return recordOf(FIGURE_NAMES, (name) =>
    samples[0][name] === null ? null : sampleStandardDeviation(samples.map((sample) => sample[name] ?? 0)),
  ) as Figures;
}

/** The spread over Poisson resamples of the counts. `longer` holds those of longer delays. */
export function standardErrors(
  clicks: Clicks,
  options: StateOptions,
  witnesses: Witnesses,
  seed: number,
  longer: Clicks[] = [],
): Figures {
  const originals = [clicks, ...longer];
  const copies = originals.map((one) => mapCounts(one, (count) => count));
  const [copy, ...longCopies] = copies;
  const hasTotals = boundState(clicks, options).normalization === 'basis';
  const rows = originals.flatMap((one, i) => resamplers(one, copies[i], hasTotals));
  const witnessesFor = resampleWitnesses(witnesses);
  return spreadOf(clicks.dimension, seed, (random) => {
    for (const resample of rows) resample(random);
    const resampled = matrixSum(copy.cc) > 0 ? copy : { ...copy, cc: clicks.cc };
    const state = boundState(resampled, options, longCopies);
    return witnessedFigures(state, coincidenceRate(resampled), witnessesFor(state));
  });
}
