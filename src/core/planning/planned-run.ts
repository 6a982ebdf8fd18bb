import { judge } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { mergeCounts } from '../clicks/counts.js';
import { gatherRuns } from '../clicks/merge.js';
import { addRuns, clicksSince, scaledClicks } from '../clicks/parts.js';
import type { Stretch } from '../clicks/stretch.js';
import { expectedPeaks, expectedRun } from '../model/expected.js';
import { type Link, runLinks } from '../model/model.js';
import { linkAt, spanOfProfile, stepsOf } from '../model/profile.js';
import { addSifting } from '../model/sifting.js';
import { sum } from '../numeric/arrays.js';
import { type Claims, claimsOf } from '../setups/claims.js';
import { outcomeEfficiencies } from '../setups/detectors.js';
import { type FiniteKey, keyScore, withoutFiniteKey } from '../setups/key.js';
import type { AnalysisOptions } from '../setups/setup.js';
import { coincidencesIn, methodOf } from '../setups/table.js';
import { boundsOf, climb, setOf } from '../timeline/search.js';
import type { Payment } from '../timeline/selection.js';

/** The counts that a link is expected to give over its duration, or over the best stretch of its profile. */
export interface PlannedRun extends Stretch<Clicks> {
  /** The same for all of the profile. */
  whole(): Clicks;
}

/** What expected counts must be good for. Each needs more than the one before: the sifting, and then the peaks. */
export type Purpose = 'estimate' | 'key' | 'certificate';

const NOTHING_FOUND = judge([], {} as Clicks, {});
/** Below this many coincidences the counts are about to underflow. */
const NO_COINCIDENCES = 1e-200;

/** What expected counts would show if they passed every check; null if they have no coincidences. */
export function readPlanned(link: Link, clicks: Clicks, options: AnalysisOptions, payment?: Payment): Claims | null {
  if (!(coincidencesIn(clicks) > NO_COINCIDENCES)) return null;
  const { detectors, toaProbability } = link;
  const efficiencies = detectors.some(({ efficiency }) => efficiency !== 1)
    ? outcomeEfficiencies(detectors, link.setup.outcomes)
    : undefined;
  const settings = { confidence: 0.99, ...options, toaProbability, efficiencies };
  return claimsOf(methodOf(clicks), clicks, NOTHING_FOUND, settings, payment);
}

/** What a stretch is worth: its key, or where the bench can make no finite one, its entanglement. */
function worthOf(link: Link, clicks: Clicks, options: AnalysisOptions): number {
  const outlook = readPlanned(link, clicks, { ...options, normalization: 'visibility' });
  const evidence = outlook?.keyEvidence();
  return outlook && evidence && 'obstacle' in evidence
    ? outlook.eof() * (outlook.rate() ?? 0) * (clicks.duration ?? 0)
    : keyScore(evidence, options);
}

/** Certified bounds of one run's frames need its peaks. A key length needs to know only that there are some. */
export function countsOver(link: Link, seconds: number, purpose: Purpose): Clicks {
  const clicks = expectedRun(link, seconds);
  if (purpose !== 'estimate' && link.setup.gives.key) addSifting(link, clicks);
  if (!link.setting && link.setup.tallies.includes('frames') && !clicks.overlaps)
    clicks.peaks = purpose === 'certificate' ? expectedPeaks(link, seconds) : {};
  return clicks;
}

/** A step of a profile with its peaks, where it has any. They are costly, and only the steps that are kept need them. */
function withPeaks(run: Link, { from, to, counts }: Stretch<Clicks>): Clicks {
  if (!counts.peaks) return counts;
  return { ...counts, peaks: expectedPeaks(linkAt(run, (from + to) / 2), counts.duration ?? 0) };
}

/** The expected counts of a link's runs as one measurement. Only `isDetailed` ones get the fingerprints of a stored file. */
export function sideBySide(link: Link, parts: Clicks[], isDetailed = false): Clicks {
  if (!link.runs) return parts[0];
  const names = runLinks(link).map(({ setting }, i) => setting?.name ?? `run ${i + 1}`);
  return gatherRuns(isDetailed ? parts : parts.map((part) => ({ ...part, runs: [] })), names);
}

/** A function that gives the counts from one of some steps to before another. */
export function sumsBetween(steps: Stretch<Clicks>[]): (first: number, end: number) => Clicks {
  const running = [scaledClicks(steps[0].counts, 0)];
  for (const [i, { counts }] of steps.entries()) running.push(addRuns([running[i], counts]));
  return (first, end) => clicksSince(running[end], running[first]);
}

/** A quick look at a profile, for one link after another: in fewer steps, and near the stretch that was last worth something. */
export interface Sketch {
  steps: number;
  stretch?: boolean[];
}

/** The first step of the best stretch, and the one after its last. It is sought around the brightest step. */
function bestStretch(worth: (isChosen: boolean[]) => number, brightness: number[], sketch?: Sketch): number[] {
  const { length } = brightness;
  const peak = brightness.indexOf(Math.max(...brightness));
  const starts = [length, 16, 4].map((reach) => setOf([peak - reach, peak + reach], length));
  const near = sketch?.stretch && climb([sketch.stretch], worth, [1]);
  const best = near && near.worth > 0 ? near : climb(starts, worth, [8, 4, 2, 1]);
  if (sketch && best.worth > 0) sketch.stretch = best.isChosen;
  return boundsOf(best.isChosen);
}

/** Each run lasts for the duration, or follows the profile, or else takes one second. */
export function plannedRun(
  link: Link,
  options: AnalysisOptions,
  purpose: Purpose = 'key',
  sketch?: Sketch,
): PlannedRun {
  const isDetailed = purpose === 'certificate';
  const [{ profile }, { duration = 1 }] = [link, link.model];
  const runs = runLinks(link);
  if (!profile) {
    const clicks = sideBySide(
      link,
      runs.map((run) => countsOver(run, duration, purpose)),
      isDetailed,
    );
    return { from: 0, to: duration, counts: clicks, whole: () => clicks };
  }
  const steps = runs.map((run) =>
    stepsOf(run, ...spanOfProfile(profile), (steady, seconds) => countsOver(steady, seconds, 'key'), sketch?.steps),
  );
  const sums = steps.map(sumsBetween);
  const between = (first: number, end: number): Clicks =>
    sideBySide(
      link,
      sums.map((own) => own(first, end)),
    );
  const worth = (isChosen: boolean[]): number =>
    worthOf(link, between(...(boundsOf(isChosen) as [number, number])), options);
  const brightness = steps[0].map((_, i) => sum(steps.map((own) => coincidencesIn(own[i].counts))));
  const [first, end] = bestStretch(worth, brightness, sketch);
  const detailed = (own: Stretch<Clicks>[], i: number): Clicks =>
    mergeCounts(own.slice(first, end).map((step) => withPeaks(runs[i], step)));
  return {
    from: steps[0][first].from,
    to: steps[0][end - 1].to,
    counts: isDetailed ? sideBySide(link, steps.map(detailed), true) : between(first, end),
    whole: () => between(0, steps[0].length),
  };
}

/** What a link is expected to give. */
export function outlookOf(
  link: Link,
  options: AnalysisOptions,
  purpose: Purpose = 'estimate',
  sketch?: Sketch,
): Claims | null {
  return runLinks(link).length > 0
    ? readPlanned(link, plannedRun(link, options, purpose, sketch).counts, options)
    : null;
}

/** Whether a link's bench can make a finite key at all. */
export function hasFiniteKey(link: Link): boolean {
  const evidence = outlookOf({ ...link, profile: undefined }, {})?.keyEvidence();
  return link.setup.gives.key && !(evidence && 'obstacle' in evidence);
}

/** The finite key where there are no coincidences. */
export function noKey(options: AnalysisOptions): FiniteKey {
  return withoutFiniteKey('There are no coincidences.', options);
}
