import type { Clicks } from '../clicks/clicks.js';
import { addRuns, pairsOf } from '../clicks/parts.js';
import { type Brightness, brightnessOf } from '../estimates/brightness.js';
import { carOf } from '../estimates/car.js';
import type { Measured } from '../estimates/measured.js';
import { type Detection, sourceRates } from '../estimates/source.js';
import { groupBy, matrixSum, sum } from '../numeric/arrays.js';
import { type PerParty, perParty } from '../parties.js';
import { middleCounts, threePeaks } from '../state/middles.js';
import { visibilityAtPhase } from './quality.js';
import { hasTally, setupOfClicks } from './table.js';

/** What was counted at one setting, raw. Each is null where its counts cannot give it. */
export interface ScanPoint {
  setting: number;
  /** Of all a party's detectors, a second. */
  singles: PerParty<Measured> | null;
  /** In the time basis, in the phase basis (the middle peaks), and where only outputs are watched in the two side peaks. */
  coincidences: Record<'time' | 'phase' | 'sides', Measured | null>;
  car: Measured | null;
  /** Signed as for plus–plus. */
  visibility: Measured | null;
}

/** The runs that have a `setting`, in its order. */
export interface SettingScan {
  unit: string;
  /** Whether the coincidences are rates. They are counts if a run has no duration. */
  areRates: boolean;
  points: ScanPoint[];
  brightness?: Brightness;
}

function pointOf(run: Clicks, areRates: boolean): ScanPoint {
  const { singles, duration, setting } = run;
  const rate = (count: number, seconds = (areRates && duration) || 1): Measured => ({
    value: count / seconds,
    standardError: Math.sqrt(Math.max(1, count)) / seconds,
  });
  const [pairs, hasSides] = [pairsOf(run), hasTally(run, 'overlaps')];
  return {
    setting: setting?.value ?? 0,
    singles: singles && duration ? perParty((party) => rate(sum(singles[party]), duration)) : null,
    coincidences: {
      time: matrixSum(run.cc) > 0 ? rate(matrixSum(run.cc)) : null,
      phase: pairs.length > 0 ? rate(middleCounts(run)) : null,
      sides: hasSides ? rate(sum(pairs.flatMap((pair) => threePeaks(run, pair).sides))) : null,
    },
    car: carOf(run),
    visibility: visibilityAtPhase(run),
  };
}

/** Null without two runs that have settings in one unit. The slices of a run count as one. */
export function settingScanOf(all: Clicks[], known: PerParty<Detection>): SettingScan | null {
  const unit = all.find(({ setting }) => setting)?.setting?.unit ?? '';
  const set = all.filter(({ setting }) => setting?.unit === unit);
  const runs = groupBy(set, (run) => (run.isSlice ? `${run.setting?.value} ${run.lag}` : set.indexOf(run)))
    .map((own) => ({ ...addRuns(own), setting: own[0].setting }))
    .sort((a, b) => (a.setting?.value ?? 0) - (b.setting?.value ?? 0));
  if (runs.length < 2) return null;
  const areRates = runs.every(({ duration }) => duration);
  const brightness = brightnessOf(runs, (run) => sourceRates(run, known, setupOfClicks(run)));
  return { unit, areRates, points: runs.map((run) => pointOf(run, areRates)), ...(brightness && { brightness }) };
}
