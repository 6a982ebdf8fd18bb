import { sampleStandardDeviation } from 'simple-statistics';
import { type Clicks, mapCounts } from '../clicks/clicks.js';
import { clamp, matrixSum, recordOf } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import { FIGURE_NAMES } from './figure-names.js';
import { type Figures, type Witnesses, witnessedFigures } from './figures.js';
import { entropyWitness } from './von-neumann.js';

/** Up to this dimension each resample solves for its own von Neumann bound. */
const RESOLVE_DIMENSION = 8;

/** toa–toa coincidences a second; null without a duration. */
export function coincidenceRate({ cc, duration }: Clicks): number | null {
  return duration ? matrixSum(cc) / duration : null;
}

/** Above this dimension a link's few TSUP counts set the spread, and the cells that only add to the basis totals do not. */
const FULL_RESAMPLE_DIMENSION = 64;

function resample(clicks: Clicks, random: Random): Clicks {
  const draw = (count: number): number => (count > 0 ? random.poisson(count) : 0);
  if (clicks.dimension <= FULL_RESAMPLE_DIMENSION) return mapCounts(clicks, draw);
  const resampled = { ...clicks, ...mapCounts({ cc: clicks.cc }, draw) };
  for (const name of ['dd11', 'dd12', 'dd21', 'dd22'] as const)
    resampled[name] = clicks[name]?.map((row, k) => row.with(k, draw(row[k])));
  return resampled;
}

/**
 * The spread of each figure over Poisson resamples of the counts. Where solving again would be slow, resamples reuse
 * the estimate's `witnesses`, which are right to first order.
 */
export function standardErrors(clicks: Clicks, options: StateOptions, witnesses: Witnesses, seed: number): Figures {
  const d = clicks.dimension;
  const random = new Random(seed);
  const resamples = clamp(Math.round(1e6 / d ** 2), 20, 200);
  const samples: Figures[] = [];
  while (samples.length < resamples) {
    let resampled = resample(clicks, random);
    if (matrixSum(resampled.cc) === 0) resampled = { ...resampled, cc: clicks.cc };
    const state = boundState(resampled, options);
    const proofs = d <= RESOLVE_DIMENSION ? { ...witnesses, entropy: entropyWitness(state) } : witnesses;
    samples.push(witnessedFigures(state, coincidenceRate(resampled), proofs));
  }
  return recordOf(FIGURE_NAMES, (name) =>
    samples[0][name] === null ? null : sampleStandardDeviation(samples.map((sample) => sample[name] ?? 0)),
  ) as Figures;
}
