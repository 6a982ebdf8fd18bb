import { bestOf, dot, type Matrix, matrix, range, sum } from '../numeric/arrays.js';
import { solvePositive } from '../numeric/cholesky.js';
import { eigen } from '../numeric/eigen.js';

/** One point of a fringe. Its mean is exposure·A·(1 + sign·V·cos(2π·setting/period − φ)). */
export interface Sample {
  setting: number;
  counts: number;
  exposure: number;
  /** −1 for opposite outputs. Default 1. */
  sign?: number;
  /** A known part of the counts that does not interfere, and is not part of A. */
  background?: number;
}

export interface Sinusoid {
  visibility: number;
  standardError: number;
  period: number;
  /** A, and φ in radians. */
  mean: number;
  phase: number;
  /** Pearson's χ² for each degree of freedom. Poisson counts of a sinusoid give about 1. */
  misfit: number;
}

/** The fewest settings that fix a sinusoid of unknown period, with one to spare. */
export const FEWEST_SETTINGS = 5;

function basis({ setting, exposure, sign = 1 }: Sample, period: number): number[] {
  const angle = (2 * Math.PI * setting) / period;
  return [exposure, sign * exposure * Math.cos(angle), sign * exposure * Math.sin(angle)];
}

function information(rows: number[][], weights: number[]): Matrix {
  return matrix(rows[0].length, (a, b) => rows.reduce((total, row, i) => total + weights[i] * row[a] * row[b], 0));
}

/** The Poisson maximum at a period, by reweighted least squares. Null if the settings do not fix it. */
function solve(
  samples: Sample[],
  period: number,
  rounds: number,
): { terms: number[]; weights: number[]; squares: number } | null {
  const rows = samples.map((sample) => basis(sample, period));
  const net = samples.map(({ counts, background = 0 }) => counts - background);
  const rate = sum(samples.map(({ counts }) => counts)) / sum(samples.map(({ exposure }) => exposure));
  let weights = samples.map(({ exposure }) => 1 / (rate * exposure));
  for (let round = 1; ; round++) {
    const projections = range(3).map((a) => sum(rows.map((row, i) => weights[i] * row[a] * net[i])));
    const terms = solvePositive(information(rows, weights), projections, 1e-12);
    if (!terms?.every(Number.isFinite)) return null;
    if (round === rounds)
      return { terms, weights, squares: sum(rows.map((row, i) => weights[i] * (net[i] - dot(row, terms)) ** 2)) };
    // A fit that dips to nothing would give one point all the weight.
    weights = rows.map((row, i) => 1 / Math.max(dot(row, terms) + (samples[i].background ?? 0), 3e-3 * rate * row[0]));
  }
}

/** Whether the phases lie at three or more places on the circle. */
function isDetermined(samples: Sample[], period: number): boolean {
  const rows = samples.map((sample) => basis({ ...sample, exposure: 1 }, period));
  return (
    eigen(
      information(
        rows,
        rows.map(() => 1 / rows.length),
      ),
    ).values[0] > 1e-6
  );
}

/** The period that fits best, from just over two steps of the setting to twice its range. */
export function bestPeriod(samples: Sample[]): number | null {
  const settings = [...new Set(samples.map(({ setting }) => setting))].sort((a, b) => a - b);
  if (settings.length < FEWEST_SETTINGS) return null;
  const span = settings[settings.length - 1] - settings[0];
  const squares = (cycles: number, rounds: number): number =>
    solve(samples, span / cycles, rounds)?.squares ?? Number.POSITIVE_INFINITY;
  const most = Math.min(0.47 * (settings.length - 1), 100);
  let [cycles, step] = [
    bestOf(
      range(Math.floor(8 * most) - 3).map((i) => 0.5 + i / 8),
      (own) => -squares(own, 1),
    ),
    1 / 16,
  ];
  // With the weights held, so that the steps compare like with like.
  for (; step > 1e-6; step /= 2) {
    const weights = solve(samples, span / cycles, 4)?.weights;
    const misfit = (own: number): number => {
      const terms = solve(samples, span / own, 4)?.terms;
      if (!terms || !weights || own < 0.4) return Number.POSITIVE_INFINITY;
      return sum(
        samples.map(
          (one, i) => weights[i] * (one.counts - (one.background ?? 0) - dot(basis(one, span / own), terms)) ** 2,
        ),
      );
    };
    cycles = bestOf([cycles, cycles - step, cycles + step], (own) => -misfit(own));
  }
  return span / cycles;
}

/**
 * The sinusoid of a period. Its error is that of Poisson counts, widened by any scatter beyond that. Rates have only
 * their scatter to go by. Null if the settings do not fix it.
 */
export function fitSinusoid(
  samples: Sample[],
  period: number,
  { isFitted = false, areRates = false }: { isFitted?: boolean; areRates?: boolean } = {},
): Sinusoid | null {
  const fit = isDetermined(samples, period) && solve(samples, period, 8);
  if (!fit || !(fit.terms[0] > 0)) return null;
  const [mean, cosine, sine] = fit.terms;
  const amplitude = Math.hypot(cosine, sine);
  const rows = samples.map((sample) => {
    const row = basis(sample, period);
    return isFitted ? [...row, (sample.setting - samples[0].setting) * (sine * row[1] - cosine * row[2])] : row;
  });
  const slope = [-amplitude / mean, cosine / amplitude || 0, sine / amplitude || 0, 0].slice(0, rows[0].length);
  const variance = dot(slope, solvePositive(information(rows, fit.weights), slope, 1e-12) ?? slope) / mean ** 2;
  const misfit = fit.squares / Math.max(1, samples.length - rows[0].length);
  return {
    visibility: amplitude / mean,
    standardError: Math.sqrt(variance * (areRates ? misfit : Math.max(1, misfit))),
    period,
    mean,
    phase: Math.atan2(sine, cosine),
    misfit,
  };
}
