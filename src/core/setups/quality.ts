import { type Clicks, presentMatrices } from '../clicks/clicks.js';
import { addRuns, hasOnlyOutputs, pairsOf, runsAt } from '../clicks/parts.js';
import { carOf } from '../estimates/car.js';
import { contrastOf, type Measured, shareOf } from '../estimates/measured.js';
import { type Rotation, rotationOf } from '../estimates/rotation.js';
import { type Detection, type Source, sourceOf } from '../estimates/source.js';
import { matrixSum, sum } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';
import { assembleRuns } from '../state/assemble.js';
import { darkestRuns } from '../state/darkest.js';
import { linkCounts, weighted } from '../state/links.js';
import { isSameOutputs, middleCounts, threePeaks, visibilityOf } from '../state/middles.js';
import { darkVisibility } from './dark-advice.js';
import { hasTally, setupOfClicks } from './table.js';

/** What a lab tunes by. The first three are raw: with accidentals, and without efficiencies. Each is null where the counts cannot give it. */
export interface Quality {
  /** In the phase basis, at the shortest delay. Of several runs, that of the darkest. */
  visibility: Measured | null;
  /** The share of time-basis coincidences that are in different bins. */
  errorRate: Measured | null;
  /** The coincidence-to-accidental ratio. */
  car: Measured | null;
  /** The pair rate and the heralding efficiencies. Only a result of measured counts has them. */
  source?: Source | null;
  /** For a receiver's measured counts. Null if it is not significant. */
  rotation?: Rotation | null;
}

function errorRateOf({ cc }: Clicks): Measured | null {
  const wrong = sum(cc.map((row, i) => sum(row.filter((_, j) => j !== i))));
  return matrixSum(cc) > 0 ? shareOf(wrong, matrixSum(cc)) : null;
}

/** Equal against opposite outputs, over all links. */
function visibilityOfLinks(clicks: Clicks): Measured | null {
  const links = linkCounts(clicks.parts ? assembleRuns(clicks, {})[0].clicks : clicks, {});
  const [same, opposite] = (['same', 'opposite'] as const).map((kind) =>
    sum(links.map((link) => weighted(link[kind]))),
  );
  return same + opposite > 0 ? contrastOf(same, opposite) : null;
}

/** With an output unwatched, the middle peaks are compared with the side peaks, whose counts scatter too. */
function errorAgainstSides(run: Clicks): number {
  const pairs = pairsOf(run).map((pair) => ({
    sign: isSameOutputs(pair) ? 1 : -1,
    sides: sum(threePeaks(run, pair).sides),
  }));
  const visibility = visibilityOf(run) ?? 0;
  // A side peak of pulsed qubits is the mean of two slots.
  const ofSides = sum(pairs.map(({ sign, sides }) => (sign + visibility) ** 2 * sides)) / (run.slots ? 2 : 1);
  return Math.sqrt(middleCounts(run) + 1 + ofSides) / sum(pairs.map(({ sides }) => sides));
}

/** The visibility at a run's phase, signed as for plus–plus. */
export function visibilityAtPhase(run: Clicks): Measured | null {
  const value = visibilityOf(run);
  if (value === null) return null;
  if (pairsOf(run).length < 4) return { value, standardError: errorAgainstSides(run) };
  const half = middleCounts(run) / 2;
  return contrastOf(half * (1 + value), half * (1 - value));
}

/** For a bench that has only interferometers. A dark fringe is positive. */
function visibilityOfPeaks(clicks: Clicks): Measured | null {
  const runs = runsAt(clicks, 1);
  if (runs.length === 0) return null;
  const choice = darkestRuns(runs);
  const seen = visibilityAtPhase(addRuns(choice.runs));
  return seen && { ...seen, value: darkVisibility(choice) ?? 0 };
}

const isCounted = (clicks: Clicks): boolean =>
  presentMatrices(clicks).every(([, rows]) => rows.every((row) => row.every(Number.isInteger)));

/** The visibility, error rate and CAR of any set-up's counts. It is cheap, and checks and bounds nothing. */
export function qualityOf(clicks: Clicks): Quality {
  const quality = {
    visibility: hasOnlyOutputs(clicks) ? visibilityOfPeaks(clicks) : visibilityOfLinks(clicks),
    errorRate: errorRateOf(clicks),
    car: carOf(clicks),
  };
  return isCounted(clicks) ? quality : withoutErrors(quality);
}

/** What counts say of the source and of a receiver's alignment. Rates have no errors to judge that by. */
export function benchQuality(
  clicks: Clicks,
  detection: PerParty<Detection>,
  correctionEfficiency: number,
): Pick<Quality, 'source' | 'rotation'> {
  if (!isCounted(clicks)) return { source: null };
  return {
    source: sourceOf(clicks, detection, setupOfClicks(clicks)),
    ...(hasTally(clicks, 'windows') && { rotation: rotationOf(clicks, correctionEfficiency) }),
  };
}

/** Expected counts and rates do not scatter as counts do. */
export function withoutErrors({ visibility, errorRate, car }: Quality): Quality {
  const exact = (figure: Measured | null): Measured | null => figure && { ...figure, standardError: null };
  return { visibility: exact(visibility), errorRate: exact(errorRate), car: exact(car) };
}
