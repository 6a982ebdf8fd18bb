import type { Figures } from '../bounds/figures.js';
import { type KeyCounts, keyCountsOf } from '../bounds/key-counts.js';
import { type KeyLength, type KeySettings, roughKeyBits } from '../bounds/key-length.js';
import { judge } from '../checks/check.js';
import {
  CLICKS_FORMAT,
  type Clicks,
  framedClicks,
  type MatrixName,
  mapCounts,
  OUTPUT_PAIRS,
} from '../clicks/clicks.js';
import { addRuns } from '../clicks/parts.js';
import { expectedCounts, expectedPeaks } from '../model/expected.js';
import type { Link } from '../model/model.js';
import { linkAt, PROFILE_STEPS, spanOfProfile } from '../model/profile.js';
import { bestOf, type Matrix, matrix, matrixSum, range, recordOf } from '../numeric/arrays.js';
import { type FiniteKey, finiteKey } from '../setups/key.js';
import type { Reading, Settings } from '../setups/setup.js';
import { methodOf } from '../setups/table.js';

/** The counts that a link is expected to give over its duration, or over the best stretch of its profile. Times are in seconds. */
export interface PlannedRun {
  from: number;
  to: number;
  clicks: Clicks;
  /** The same for all of the profile. */
  whole: Clicks;
}

const NOTHING_FOUND = judge([], {} as Clicks, {});

/** What the finite key of expected counts rests on. */
function plannedKeyCounts(clicks: Clicks): KeyCounts {
  return keyCountsOf(clicks, {}, NOTHING_FOUND.allowance);
}

/** A quick guess at the key length. Where there is none it is negative, and rises toward the settings that have one. */
export function keyScore(clicks: Clicks, key: KeySettings): number {
  const counts = plannedKeyCounts(clicks);
  if (!(counts.total > 1)) return -200;
  const bits = roughKeyBits(counts, key);
  return bits > 0 ? bits : Math.max(-100 - 100 / Math.log2(1 + counts.total), bits / counts.total);
}

/** The key length needs to know only that there are side peaks. */
function countsOver(link: Link, seconds: number, hasPeaks: boolean): Clicks {
  const counts = mapCounts(expectedCounts(link), (rate) => rate * seconds);
  const peaks = hasPeaks ? expectedPeaks(link, seconds) : {};
  return { ...framedClicks(link.framing, seconds, counts), peaks };
}

/** The steps from `first` to before `end` with the highest score, found by moving both ends in ever smaller strides. */
function bestStretch(score: (first: number, end: number) => number, peak: number): [first: number, end: number] {
  let best: [number, number] = [0, PROFILE_STEPS];
  let highest = score(...best);
  const visit = (first: number, end: number): boolean => {
    const value = first >= 0 && first < end && end <= PROFILE_STEPS ? score(first, end) : Number.NEGATIVE_INFINITY;
    if (value <= highest) return false;
    [best, highest] = [[first, end], value];
    return true;
  };
  for (const reach of [16, 4]) visit(Math.max(0, peak - reach), Math.min(PROFILE_STEPS, peak + reach));
  for (const stride of [8, 4, 2, 1])
    while ([stride, -stride].some((move) => visit(best[0] + move, best[1]) || visit(best[0], best[1] - move)));
  return best;
}

/** Without a duration or a profile it is one second. Certified bounds need the peaks, which a search can do without. */
export function plannedRun(link: Link, key: KeySettings, hasPeaks = false): PlannedRun {
  const {
    profile,
    model: { duration = 1 },
  } = link;
  if (!profile) {
    const clicks = countsOver(link, duration, hasPeaks);
    return { from: 0, to: duration, clicks, whole: clicks };
  }
  const [start, stop] = spanOfProfile(profile);
  const step = (stop - start) / PROFILE_STEPS;
  const steps = range(PROFILE_STEPS).map((i) => countsOver(linkAt(link, start + (i + 0.5) * step), step, hasPeaks));
  const running = [mapCounts(steps[0], () => 0)];
  for (const [i, own] of steps.entries()) running.push(addRuns([running[i], own]));
  const between = (first: number, end: number): Clicks => {
    const less = (name: MatrixName): Matrix =>
      matrix(steps[0].dimension, (i, j) =>
        Math.max(0, (running[end][name]?.[i][j] ?? 0) - (running[first][name]?.[i][j] ?? 0)),
      );
    return {
      format: CLICKS_FORMAT,
      dimension: steps[0].dimension,
      peaks: {},
      ...recordOf(['cc', ...OUTPUT_PAIRS], less),
    };
  };
  const peak = bestOf(range(PROFILE_STEPS), (i) => matrixSum(steps[i].cc));
  const [first, end] = bestStretch((from, to) => keyScore(between(from, to), key), peak);
  return {
    from: start + first * step,
    to: start + end * step,
    clicks: addRuns(steps.slice(first, end)),
    whole: { ...running[PROFILE_STEPS], duration: stop - start },
  };
}

/** The key length of expected counts. */
export function plannedKey(clicks: Clicks, key: KeySettings): KeyLength {
  return finiteKey({ readings: [plannedKeyCounts(clicks)] }, NOTHING_FOUND, null, key).keyLength;
}

/** The figures of expected counts, and on request what their analysis would certify if it passed every check. */
export function readPlanned(
  clicks: Clicks,
  settings: Settings,
): Reading & { finite(certified: Figures | null): FiniteKey } {
  const reading = methodOf(clicks).read(clicks, NOTHING_FOUND, settings);
  return {
    ...reading,
    finite: (certified) => finiteKey(reading.keyEvidence(), NOTHING_FOUND, certified, settings.key),
  };
}
