import type { Clicks } from '../clicks/clicks.js';
import { pairsOf, partsOf } from '../clicks/parts.js';
import type { TallyKind } from '../clicks/tally.js';
import { dot, recordOf, sum } from '../numeric/arrays.js';
import { type PerParty, perParty } from '../parties.js';
import type { Measured, WithError } from './measured.js';
import { pairsInPeaks, pairsInWindow, type TimedRun } from './true-pairs.js';

/** What is known of a party's detection besides its counts. Each number is 0 where nothing is. */
export interface Detection {
  /** Seconds for which each detector is blind after a tag. */
  deadTime: number;
  /** Dark counts and stray photons that it would detect a second, with every output watched. */
  noiseRate: number;
  /** How many detectors share each outcome. One, where it is not given. */
  detectors?: number[];
}

/** A source of pairs, as its counts show it. These are estimates, and no bound rests on them. */
export interface Source {
  /** Pairs born a second. */
  pairRate: Measured;
  /** The chance that a party detects its photon of a pair. */
  heralding: PerParty<Measured>;
  /** The dead time that was undone, the noise that was taken off the singles, and whether an output was made up for. */
  allowedFor: PerParty<{ deadTime: number; noiseRate: number; unwatchedOutput: boolean }>;
}

/** What a set-up counts, and the order of its singles. */
interface Layout {
  tallies: readonly TallyKind[];
  outcomes: readonly string[];
}

/** One party's photons in a run, had every output been watched by detectors without dead time or noise. */
interface Side {
  photons: number;
  variance: number;
  /** For each outcome, the share of the time that it is live, and the photons that one of its tags stands for. */
  live: number[];
  weights: number[];
  /** What its true pairs lose besides, as a factor that restores them. */
  crowding: number[];
  isOutputUnwatched: boolean;
}

/** The same for the pairs of a run. */
interface Totals extends PerParty<Side> {
  duration: number;
  pairs: number;
  variance: number;
  /** Of the pairs with each party's photons, and of those with each other. */
  covariance: PerParty<number> & { both: number };
}

/** Standard errors by which the true coincidences must exceed 0. */
const SIGNIFICANT = 4;

const OTHER_OUTPUT: Record<string, string> = { plus: 'minus', minus: 'plus' };

/**
 * A detector with n tags a second is live for a share 1 − n·t of the time, and its tags scatter by that much less. It
 * also clicks only once in a pulse. With p photons in each, that costs the true pairs e^(−p), and the singles half of it.
 */
function sideOf(tags: number[], { duration, pulses }: TimedRun, known: Detection, { outcomes }: Layout): Side {
  const ofEach = tags.map((count, i) => count / (known.detectors?.[i] || 1));
  const isAlone = outcomes.map((role, i) => tags[i] > 0 && tags[outcomes.indexOf(OTHER_OUTPUT[role])] === 0);
  const live = ofEach.map((count) => 1 - (count * known.deadTime) / duration);
  const weights = live.map((share, i) => (share > 0 ? (isAlone[i] ? 2 : 1) / share : Number.NaN));
  return {
    photons: dot(weights, tags) - known.noiseRate * duration,
    variance: sum(weights.map((weight, i) => weight ** 2 * tags[i])),
    live,
    weights,
    crowding: ofEach.map((count, i) => (pulses && known.deadTime > 0 ? Math.exp(count / live[i] / pulses / 2) : 1)),
    isOutputUnwatched: isAlone.includes(true),
  };
}

/** The x of x·(1 + x·t) = seen. A pair blinds both detectors at once, so both are live more often than by chance. */
function beforeBlinding(seen: number, deadShare: number): number {
  return (2 * seen) / (1 + Math.sqrt(1 + 4 * Math.max(0, seen) * deadShare));
}

function totalsOf(run: TimedRun, known: PerParty<Detection>, layout: Layout): Totals[] {
  const { singles, duration } = run;
  const { alice, bob } = perParty((party) => sideOf(singles[party], run, known[party], layout));
  const deadTimes = perParty((party) => known[party].deadTime);
  const found = layout.tallies.includes('windows')
    ? pairsInWindow(run, deadTimes)
    : pairsInPeaks(run, layout.tallies.includes('slots'), alice.isOutputUnwatched || bob.isOutputUnwatched);
  if (found.length === 0) return [];
  const all = found.map(({ outcomes: [a, b], seen, count, variance }) => {
    const ways = (known.alice.detectors?.[a] || 1) * (known.bob.detectors?.[b] || 1);
    const deadShare = Math.min(deadTimes.alice, deadTimes.bob) / duration / ways;
    const blinding = 1 + deadShare * beforeBlinding(seen / (alice.live[a] * bob.live[b]), deadShare);
    const weight = (alice.weights[a] * bob.weights[b] * alice.crowding[a] * bob.crowding[b]) / blinding;
    return {
      pairs: weight * count,
      variance: weight ** 2 * variance,
      alice: weight * count * alice.weights[a],
      bob: weight * count * bob.weights[b],
      both: weight * seen,
    };
  });
  const total = (field: keyof (typeof all)[0]): number => sum(all.map((one) => one[field]));
  const covariance = recordOf(['alice', 'bob', 'both'], total);
  return [{ alice, bob, duration, pairs: total('pairs'), variance: total('variance'), covariance }];
}

/** One run's true coincidences a second, and each party's photons. A histogram has only the first, for its own outputs. */
export interface SourceRates {
  pairs: WithError;
  photons?: PerParty<WithError>;
}

export function sourceRates(run: Clicks, known: PerParty<Detection>, layout: Layout): SourceRates | null {
  const { singles, duration, histogram } = run;
  if (!duration) return null;
  const rate = (count: number, variance: number): WithError => ({
    value: count / duration,
    standardError: Math.sqrt(Math.max(1, variance)) / duration,
  });
  if (histogram) {
    const found = pairsInPeaks({ ...run, duration, singles: { alice: [], bob: [] } }, false, pairsOf(run).length < 4);
    const [count, variance] = (['count', 'variance'] as const).map((key) => sum(found.map((one) => one[key])));
    return found.length > 0 ? { pairs: rate(count, variance) } : null;
  }
  const [totals] = singles ? totalsOf({ ...run, singles, duration }, known, layout) : [];
  if (!totals) return null;
  const photons = perParty((party) => rate(totals[party].photons, totals[party].variance));
  return { pairs: rate(totals.pairs, totals.variance), photons };
}

/**
 * Σf/ΣC over the runs, with its error by the delta method. `term` gives a run's f, and its slopes in
 * Alice's photons and in Bob's. The pairs are among the photons of both, so all three scatter together.
 */
function perPair(runs: Totals[], term: (run: Totals) => [f: number, alice: number, bob: number]): WithError {
  const pairs = sum(runs.map((run) => run.pairs));
  const value = sum(runs.map((run) => term(run)[0])) / pairs;
  const variances = runs.map((run) => {
    const [[, a, b], { alice, bob, both }] = [term(run), run.covariance];
    const ofPhotons = a ** 2 * run.alice.variance + b ** 2 * run.bob.variance + 2 * a * b * both;
    return ofPhotons + value ** 2 * run.variance - 2 * value * (a * alice + b * bob);
  });
  return { value, standardError: Math.sqrt(Math.max(1, sum(variances))) / pairs };
}

/**
 * The source by Klyshko's method, without a model. With C the true
 * coincidences over all detectors and lags, and S_A and S_B the singles less the stated noise, Alice's heralding
 * efficiency is C/S_B, Bob's C/S_A, and the pair rate S_A·S_B/C. An unwatched output is taken to be like the watched
 * one. Runs share one pair rate, and their heralding is a mean. Null if no run shows its true coincidences.
 */
export function sourceOf(clicks: Clicks, known: PerParty<Detection>, layout: Layout): Source | null {
  const runs = partsOf(clicks)
    .filter((run): run is TimedRun => Boolean(run.singles && run.duration))
    .flatMap((run) => totalsOf(run, known, layout));
  const isSeen =
    sum(runs.map(({ pairs }) => pairs)) > SIGNIFICANT * Math.sqrt(sum(runs.map(({ variance }) => variance)));
  if (!(isSeen && runs.every(({ alice, bob }) => alice.photons > 0 && bob.photons > 0))) return null;
  const inverse = ({ value, standardError }: WithError): Measured => ({
    value: 1 / value,
    standardError: standardError / value ** 2,
  });
  return {
    pairRate: perPair(runs, ({ alice: { photons: a }, bob: { photons: b }, duration }) => [
      (a * b) / duration,
      b / duration,
      a / duration,
    ]),
    heralding: {
      alice: inverse(perPair(runs, ({ bob }) => [bob.photons, 0, 1])),
      bob: inverse(perPair(runs, ({ alice }) => [alice.photons, 1, 0])),
    },
    allowedFor: perParty((party) => ({
      deadTime: known[party].deadTime,
      noiseRate: known[party].noiseRate,
      unwatchedOutput: runs.some((run) => run[party].isOutputUnwatched),
    })),
  };
}
