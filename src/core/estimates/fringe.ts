import { extent, median } from 'simple-statistics';
import { goodnessOfFit } from '../compare/goodness.js';
import type { Warning } from '../errors.js';
import { bestOf, dot, range } from '../numeric/arrays.js';
import { digitsApart, formatNumber, formatPercent } from '../units.js';
import { type PeriodSearch, searchPeriod } from './period.js';
import { contrastOver, fitSinusoid, type Sample, type Sinusoid } from './sinusoid.js';

/** A fitted fringe, from raw counts. It is an estimate, and no bound rests on it. */
export interface Fringe {
  visibility: number;
  standardError: number;
  /** In the unit of the settings: radians, runs, or that of a table or of the runs' `setting`. */
  period: number;
  /** Where the period was fitted: its error, or null if any longer one would fit as well. */
  periodError?: number | null;
  /** There too: the chance that noise alone gives so clear a fringe at some period. */
  falseAlarm?: number;
  /** At an equal exposure, with their counting errors. `isOpposite` marks those of opposite outputs, whose fringe is upside down. */
  points: { setting: number; counts: number; error?: number; isOpposite?: boolean }[];
  /** The curve is mean·(1 + visibility·cos(2π·setting/period − phase)). */
  mean: number;
  phase: number;
  /** Where the phase moved within each point: the share of the visibility that the points still show. */
  contrastLeft?: number;
  /** χ² for each degree of freedom; null for rates. */
  misfit: number | null;
  /** The chance that Poisson counts miss their curve by this much; null for rates. */
  pValue?: number | null;
  accidentalsSubtracted?: { visibility: number; standardError: number };
}

/** What is less likely than this is not put down to chance. */
const RARE = 1e-3;
/** Standard errors out to which other periods count. */
const REACH = 3;
/** Of the mean: scatter beyond counting noise that is worth a warning, and one that can rule out a fringe. */
const [SOME_SCATTER, LARGE_SCATTER] = [0.03, 0.1];

/** Under about half a period, a scan gives a figure only if its period is at least so many times its error. */
const [HALF, LOOSEST] = [0.45, 6];

/** A fit's errors, widened until they cover the fits at all periods that do nearly as well. */
function overPeriods(
  samples: Sample[],
  fit: Sinusoid,
  { rivals, longest }: PeriodSearch,
  areRates: boolean,
): Pick<Sinusoid, 'standardError' | 'periodError'> {
  const noise = areRates ? fit.misfit : Math.max(1, fit.misfit);
  let { standardError, periodError } = fit;
  for (const { period, excess } of rivals) {
    const room = REACH ** 2 - excess / noise;
    const other = room > 0 && fitSinusoid(samples, period, { areRates });
    if (!other) continue;
    const apart = Math.abs(Math.min(1, other.visibility) - Math.min(1, fit.visibility));
    standardError = Math.max(standardError, (apart + Math.sqrt(room) * Math.min(1, other.standardError)) / REACH);
    periodError = Math.max(periodError, period < longest ? Math.abs(period - fit.period) / REACH : Infinity);
  }
  return { standardError, periodError };
}

/** The test pools the emptiest points. The fit does not, and so uses up less of their freedom. */
function chanceOfMisfit(samples: Sample[], fit: Sinusoid, parameters: number): number {
  const [counted, expected] = [samples.map(({ counts }) => counts), fit.expected.map((mean) => Math.max(0, mean))];
  const pools = goodnessOfFit(counted, expected).degreesOfFreedom;
  return goodnessOfFit(counted, expected, (parameters * pools) / samples.length).pValue;
}

/** Counts that are Poisson's are judged by that, and others against their own scatter. */
function falseAlarmOf({ trials, squares: [flat, fitted] }: PeriodSearch, freedom: number, isPoisson: boolean): number {
  const once = isPoisson ? Math.exp((fitted - flat) / 2) : (fitted / flat) ** (freedom / 2);
  return once < 1 ? Math.min(1, trials * once) : 1;
}

/** The fringe through some samples, at a period that is given or else fitted. Null if they do not fix one. */
export function fitFringe(samples: Sample[], given?: number, areRates = false): Fringe | null {
  const raw = samples.map((sample) => ({ ...sample, background: 0 }));
  const search = given === undefined ? searchPeriod(raw) : null;
  const [period, options] = [given ?? search?.best, { isFitted: search !== null, areRates }];
  const fit = period && fitSinusoid(raw, period, options);
  if (!fit) return null;
  const net = samples.some(({ background }) => background !== undefined) && fitSinusoid(samples, period, options);
  const errorsOf = (own: Sample[], found: Sinusoid): ReturnType<typeof overPeriods> =>
    search ? overPeriods(own, found, search, areRates) : found;
  const { standardError, periodError } = errorsOf(raw, fit);
  const parameters = search ? 4 : 3;
  const pValue = areRates ? null : chanceOfMisfit(samples, fit, parameters);
  const usual = median(samples.map(({ exposure }) => exposure));
  return {
    visibility: Math.min(1, fit.visibility),
    standardError,
    period,
    ...(search && {
      periodError: Number.isFinite(periodError) ? periodError : null,
      falseAlarm: falseAlarmOf(search, samples.length - parameters, (pValue ?? 0) > RARE),
    }),
    points: samples.map(({ setting, counts, exposure, sign }) => ({
      setting,
      counts: (counts * usual) / exposure,
      ...(!areRates && { error: (Math.sqrt(Math.max(1, counts)) * usual) / exposure }),
      ...(sign === -1 && { isOpposite: true }),
    })),
    mean: fit.mean * usual,
    phase: fit.phase,
    ...(samples[0].width ? { contrastLeft: contrastOver(samples[0].width, period) } : {}),
    misfit: areRates ? null : fit.misfit,
    pValue,
    ...(net && {
      accidentalsSubtracted: {
        visibility: Math.min(1, net.visibility),
        standardError: errorsOf(samples, net).standardError,
      },
    }),
  };
}

/** What a fringe's curve gives a point at some setting. */
export function fringeAt(fringe: Fringe, { setting, isOpposite }: Omit<Fringe['points'][0], 'counts'>): number {
  const { mean, visibility, contrastLeft = 1, period, phase } = fringe;
  const swing = (isOpposite ? -1 : 1) * visibility * contrastLeft;
  return mean * (1 + swing * Math.cos((2 * Math.PI * setting) / period - phase));
}

/** As shares of the mean: how far the points lie from the curve, and the part of that which counting cannot explain. */
function scatterOf(fringe: Fringe): { misses: number[]; excess: number } {
  const { points, mean, misfit, pValue } = fringe;
  const misses = points.map((point) => (point.counts - fringeAt(fringe, point)) / mean);
  const unexplained = (pValue ?? 0) > RARE ? 0 : Math.max(0, 1 - 1 / (misfit ?? Infinity));
  return { misses, excess: Math.sqrt((unexplained * dot(misses, misses)) / points.length) };
}

/** The periods between the first setting and the last. */
function coveredBy({ points, period }: Fringe): number {
  const [least, most] = extent(points.map(({ setting }) => setting));
  return (most - least) / period;
}

const EVEN_STEPS = "Check that the phase moves in even steps, or give each setting's phase";

const REFUSALS = {
  'no-fringe': {
    cause: 'there is no fringe: the counts change no more than noise would make them',
    remedy: 'Check that the phase is scanned and that the paths interfere, or count for longer',
  },
  'poor-fringe': {
    cause: 'there is no fringe: no sinusoid describes these counts',
    remedy: `${EVEN_STEPS}. Counts by time difference belong under source.histogram`,
  },
  'short-scan': {
    cause: 'the settings cover too little of a fringe to fix its period, and so its visibility',
    remedy: 'Scan over a whole period, or give the settings as phases',
  },
};

const refused = (code: keyof typeof REFUSALS): Refusal => ({ code, ...REFUSALS[code] });

interface Refusal {
  code: keyof typeof REFUSALS;
  cause: string;
  remedy: string;
}

/** Why a fit gives no figure, if it gives none. With a known period, any visibility is one. */
export function fringeRefusal(fringe: Fringe): Refusal | undefined {
  const { falseAlarm, periodError = 0, visibility, misfit } = fringe;
  if (falseAlarm === undefined) return undefined;
  const { excess } = scatterOf(fringe);
  if (excess > Math.max(LARGE_SCATTER, visibility * Math.SQRT1_2)) return refused('poor-fringe');
  // A few points that do not scatter as counts do can never be sure, however well they fit.
  const fitsClosely = (misfit === null || excess > 0) && excess < LARGE_SCATTER * visibility;
  if (falseAlarm > RARE && !fitsClosely) return refused(excess > LARGE_SCATTER ? 'poor-fringe' : 'no-fringe');
  const isLoose = periodError === null || (coveredBy(fringe) < HALF && periodError * LOOSEST > fringe.period);
  return isLoose ? refused('short-scan') : undefined;
}

export function fringeWarnings(fringe: Fringe): Warning[] {
  const { points, periodError, falseAlarm = 0, misfit } = fringe;
  const { misses, excess } = scatterOf(fringe);
  const worst = bestOf(range(points.length), (i) => Math.abs(misses[i]));
  const remedy =
    misses[worst] ** 2 > dot(misses, misses) / 2 && points.length > 8
      ? `Check the point at ${formatNumber(points[worst].setting, digitsApart(points.map(({ setting }) => setting)))}, which is most of that`
      : EVEN_STEPS;
  const covered = coveredBy(fringe);
  const faults = {
    'poor-fringe':
      excess > (misfit === null ? LARGE_SCATTER : SOME_SCATTER) &&
      `The points miss the fitted fringe by ${formatPercent(excess, 2)} of its mean, so its visibility is doubtful. ${remedy}.`,
    'short-scan':
      periodError !== undefined &&
      covered < HALF &&
      `The settings cover ${formatPercent(covered, 2)} of the fitted period, so the visibility rests on the curve's shape beyond them. Scan over a whole period.`,
    'few-settings':
      falseAlarm > RARE &&
      `${points.length} points are too few to tell a fringe of unknown period from noise. Add settings, or give them as phases.`,
  };
  return Object.entries(faults).flatMap(([code, message]) => (message ? { code, message } : []));
}
