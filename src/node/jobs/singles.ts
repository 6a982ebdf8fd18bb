import { DEFAULT_KEY } from '../../core/bounds/key-length.js';
import type { Clicks } from '../../core/clicks/clicks.js';
import { partsOf } from '../../core/clicks/parts.js';
import { detectorList, statedValue } from '../../core/config/bench.js';
import { runsOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Detection } from '../../core/estimates/source.js';
import { groupBy, recordOf, sum } from '../../core/numeric/arrays.js';
import { type PartyName, type PerParty, perParty } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import { type Detector, detectorsOf } from '../../core/setups/detectors.js';
import { shareInUse } from '../../core/setups/in-turn.js';
import { benchQuality, type Quality, qualityOf } from '../../core/setups/quality.js';
import { type SettingScan, settingScanOf } from '../../core/setups/setting-scan.js';
import { type DetectorTally, outcomeTallies, type Singles, singlesOf } from '../../core/setups/singles.js';
import { setupOfClicks } from '../../core/setups/table.js';
import { holds } from '../formats/input.js';
import { liveDuration } from '../formats/recording.js';
import type { Gathered } from './gather.js';
import { tagInputs } from './inputs.js';
import type { Measurement } from './measurement.js';

/** A run's counts with the singles of its duration alone, since a tagger may have run for longer than that. */
export function withinDuration(clicks: Clicks, tallies: DetectorTally[]): Clicks {
  const { parts, duration } = clicks;
  // A sum of runs has several tallies for each detector.
  const detectors = groupBy(tallies, ({ party, outcome, channel }) => `${party} ${outcome} ${channel}`).map((own) => ({
    ...own[0],
    ...recordOf(['tags', 'seconds'], (key) => sum(own.map((one) => one[key]))),
  }));
  if (parts || !duration || detectors.every(({ seconds }) => seconds === duration)) return clicks;
  const singles = perParty((party) =>
    setupOfClicks(clicks).outcomes.map((outcome) =>
      sum(
        detectors.map((one) =>
          one.party === party && one.outcome === outcome ? (one.tags * duration) / one.seconds : 0,
        ),
      ),
    ),
  );
  return { ...clicks, singles };
}

/** What is known of a measurement besides its clicks. */
interface Evidence extends Pick<Result, 'clicks' | 'diagnostics'> {
  detectors: Detector[];
  tallies: DetectorTally[];
}

/** Few tags show a dead time too long, so the shortest that any detector shows stands for all. */
function shownDeadTime({ clicks, diagnostics }: Evidence, party: PartyName): number {
  const times = diagnostics?.deadTimes?.[party] ?? partsOf(clicks).map(({ deadTime }) => deadTime ?? null);
  const shown = times.filter((time) => time !== null);
  return shown.length > 0 ? Math.min(...shown) : 0;
}

function detectionOf(pipeline: Pipeline, evidence: Evidence, party: PartyName): Detection {
  const efficiency = pipeline.model?.[party]?.efficiency ?? pipeline.model?.efficiency ?? 1;
  return {
    deadTime: statedValue(pipeline, party, 'deadTime') ?? shownDeadTime(evidence, party),
    noiseRate:
      (statedValue(pipeline, party, 'darkRate') ?? 0) +
      (statedValue(pipeline, party, 'backgroundRate') ?? 0) * efficiency,
    detectors: setupOfClicks(evidence.clicks).outcomes.map(
      (role) => detectorsOf(evidence.detectors, party, role).length,
    ),
  };
}

const detectionsOf = (pipeline: Pipeline, evidence: Evidence): PerParty<Detection> =>
  perParty((party) => detectionOf(pipeline, evidence, party));

export function measuredQuality(pipeline: Pipeline, evidence: Evidence): Quality & Singles {
  const clicks = withinDuration(evidence.clicks, evidence.tallies);
  const [inUse, { outcomes }] = [shareInUse(clicks), setupOfClicks(clicks)];
  const whileInUse = evidence.tallies.map((one) => ({
    ...one,
    seconds: one.seconds * inUse([one.party, outcomes.indexOf(one.outcome)]),
  }));
  // The CAR is that of the first basis, whose accidentals come only while both parties measure it.
  const duration = clicks.duration && clicks.duration * inUse(['alice', 0], ['bob', 0]);
  return {
    ...qualityOf({ ...clicks, duration }),
    ...benchQuality(clicks, detectionsOf(pipeline, evidence), pipeline.key?.efficiency ?? DEFAULT_KEY.efficiency),
    ...singlesOf(whileInUse),
  };
}

/** How that goes with the settings of the `runs`, if they have any. */
export function measuredScan(
  pipeline: Pipeline,
  evidence: Evidence,
  runs = partsOf(evidence.clicks),
): SettingScan | null {
  return settingScanOf(runs, detectionsOf(pipeline, evidence));
}

/** The tags of each channel in each run. If any run is of stored counts or histograms, only the outcomes' are known. */
export function channelTallies(pipeline: Pipeline, gathered: Gathered & { only?: Measurement }): DetectorTally[] {
  const [runs, [clicks]] = [runsOf(pipeline), gathered.clicks];
  if (runs.some(({ source }) => source?.clicks || source?.histogram)) return outcomeTallies(clicks);
  const [streams, parts] = [[...gathered.tags.streams], [...gathered.runs]];
  // One party's tagger may have run for longer than both did together.
  const spans = gathered.only?.counts[0].recordings.map((recording) => liveDuration([recording]).duration);
  return runs.flatMap((run) => {
    const inputs = tagInputs(run);
    const own = streams.splice(0, inputs.length);
    const shared = sum(parts.splice(0, run.source?.slices ?? 1).map(({ duration = 0 }) => duration));
    return (pipeline.runs ? detectorList(run) : gathered.detectors).map((detector) => {
      const index = inputs.findIndex((input) => holds(input, detector));
      const seconds = inputs[index]?.party ? Math.max(shared, spans?.[index] ?? 0) : shared;
      return { ...detector, tags: own[index]?.channels[detector.channel] ?? 0, seconds };
    });
  });
}
