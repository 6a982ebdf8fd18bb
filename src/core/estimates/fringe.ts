import { median } from 'simple-statistics';
import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { pairsOf, partsOf, runsAt } from '../clicks/parts.js';
import type { Warning } from '../errors.js';
import { dot, groupBy, recordOf, sum } from '../numeric/arrays.js';
import { deviance } from '../numeric/poisson.js';
import { isSameOutputs, threePeaks } from '../state/middles.js';
import { formatPercent } from '../units.js';
import { bestPeriod, fitSinusoid, type Sample } from './sinusoid.js';

/** A fitted fringe, from raw counts. It is an estimate, and no bound rests on it. */
export interface Fringe {
  visibility: number;
  standardError: number;
  /** In the unit of the settings: radians, runs, or that of a table. */
  period: number;
  /** At an equal exposure. `isOpposite` marks those of opposite outputs, whose fringe is upside down. */
  points: { setting: number; counts: number; isOpposite?: boolean }[];
  /** The curve is mean·(1 + visibility·cos(2π·setting/period − phase)). */
  mean: number;
  phase: number;
  /** χ² for each degree of freedom; null for rates. */
  misfit: number | null;
  accidentalsSubtracted?: { visibility: number; standardError: number };
}

/** Standard deviations by which the χ² of the runs' fluxes must exceed its mean to be more than chance. */
const UNSTEADY = 3;
/** Scatter about the curve is worth a warning from this χ² for each point, if it is this share of the mean too. */
const [POOR_FIT, LARGE_SCATTER] = [4, 0.1];

/** The fringe through some samples, at a period that is given or else fitted. Null if they do not fix one. */
export function fitFringe(samples: Sample[], given?: number, areRates = false): Fringe | null {
  const raw = samples.map((sample) => ({ ...sample, background: 0 }));
  const period = given ?? bestPeriod(raw);
  const options = { isFitted: given === undefined, areRates };
  const fit = period && fitSinusoid(raw, period, options);
  if (!fit) return null;
  const net = samples.some(({ background }) => background !== undefined) && fitSinusoid(samples, period, options);
  const usual = median(samples.map(({ exposure }) => exposure));
  return {
    visibility: Math.min(1, fit.visibility),
    standardError: fit.standardError,
    period,
    points: samples.map(({ setting, counts, exposure, sign }) => ({
      setting,
      counts: (counts * usual) / exposure,
      ...(sign === -1 && { isOpposite: true }),
    })),
    mean: fit.mean * usual,
    phase: fit.phase,
    misfit: areRates ? null : fit.misfit,
    ...(net && {
      accidentalsSubtracted: { visibility: Math.min(1, net.visibility), standardError: net.standardError },
    }),
  };
}

export const hasPhases = (runs: Clicks[]): boolean => runs.every(({ phase }) => phase);

/** What each run's middle peak would hold without interference, for one pair of outputs: by duration if the flux is steady. */
export function exposuresOf(runs: Clicks[], pair: OutputPair): number[] {
  const sides = runs.map((run) => (run[pair] ? sum(threePeaks(run, pair).sides) : 0));
  const durations = runs.map((run) => (run[pair] ? (run.duration ?? 1) : 0));
  if (sum(sides) === 0) return durations;
  const steady = durations.map((duration) => (duration * sum(sides)) / sum(durations));
  const scatter = sum(sides.map((count, i) => (steady[i] > 0 ? deviance(count, steady[i]) : 0)));
  return scatter > runs.length + UNSTEADY * Math.sqrt(2 * runs.length) ? sides : steady;
}

/** The fringe of the runs at lag 1: against the sum of the phases if all are known, and else against the run's number. */
export function fringeOfRuns(clicks: Clicks): Fringe | null {
  const runs = runsAt(clicks, 1);
  if (runs.length < 3) return null;
  const exposures = recordOf(OUTPUT_PAIRS, (pair) => exposuresOf(runs, pair));
  const isKnown = hasPhases(runs);
  const samples = runs.flatMap((run, i) =>
    groupBy(pairsOf(run), (pair) => Number(isSameOutputs(pair))).map((pairs) => ({
      setting: isKnown && run.phase ? run.phase.alice + run.phase.bob : partsOf(clicks).indexOf(run) + 1,
      counts: sum(pairs.map((pair) => threePeaks(run, pair).middle)),
      background: run.peaks && sum(pairs.map((pair) => threePeaks(run, pair).accidental)),
      exposure: sum(pairs.map((pair) => exposures[pair][i])),
      sign: isSameOutputs(pairs[0]) ? 1 : -1,
    })),
  );
  const lit = samples.filter(({ exposure }) => exposure > 0);
  return lit.length > 0 ? fitFringe(lit, isKnown ? 2 * Math.PI : undefined) : null;
}

export function fringeWarnings({ misfit, mean, points, period, phase, visibility }: Fringe): Warning[] {
  const residuals = points.map(
    ({ setting, counts, isOpposite }) =>
      counts / mean - 1 - (isOpposite ? -1 : 1) * visibility * Math.cos((2 * Math.PI * setting) / period - phase),
  );
  const scatter = Math.sqrt(dot(residuals, residuals) / points.length);
  if (scatter < LARGE_SCATTER || (misfit ?? POOR_FIT) < POOR_FIT) return [];
  const message = `The points miss the fitted fringe by ${formatPercent(scatter, 2)} of its mean, so its visibility is doubtful. Check that the phase moves in even steps, or give each setting's phase.`;
  return [{ code: 'poor-fringe', message }];
}
