import type { Calibration } from '../calibrate/calibrate.js';
import type { Clicks } from '../clicks/clicks.js';
import type { Pipeline } from '../config/schema.js';
import { dataError, type Warning } from '../errors.js';
import { holds, inputNames, type TagInput } from '../formats/input.js';
import { liveDuration, type Recording, recordingWarnings, tagCount } from '../formats/recording.js';
import type { SyncFaults } from '../frames/sync.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PerParty } from '../parties.js';
import type { Provenance } from '../result/result.js';
import { anchorOf, type Detector, detectorLabel, detectorsOf, setupOf } from '../setups/detectors.js';
import { exactTime } from '../tags/exact.js';
import { formatCount } from '../units.js';
import { clicksOf } from './clicks-of.js';
import { type CountRequest, countInputs, type InputCounts } from './count.js';
import { reorderWindowOf, tagInputs, withRereadableInputs } from './inputs.js';
import { detectorList } from './settings.js';

/** A pipeline's tags, counted. */
export interface Measurement {
  /** One for each framing. */
  clicks: Clicks[];
  counts: InputCounts;
  /** As calibrated, where that was asked for. */
  detectors: Detector[];
  calibration?: Calibration;
  /** The tags of each outcome; null where there are none. */
  singles: PerParty<(number | null)[]>;
  tags: NonNullable<Provenance['tags']>;
  warnings: Warning[];
}

export type MeasureOptions = Omit<CountRequest, 'detectors' | 'reorderWindow'>;

function channelsSeen(recordings: Recording[]): string {
  const list = ({ census }: Recording): string =>
    Object.entries(census.channels)
      .map(([channel, count]) => `${channel} (${formatCount(count)} tags)`)
      .slice(0, 32)
      .join(', ') || 'none';
  return `the channels seen were ${recordings.map((one) => (recordings.length > 1 ? `${list(one)} in ${one.name}` : list(one))).join('; ')}`;
}

function* syncWarnings({ skipped, irregular }: SyncFaults): Generator<Warning> {
  if (skipped > 0) {
    const message = `${formatCount(skipped)} sync pulses came while a frame was still running, and started none. If each should, lower the dimension or framesPerSync.`;
    yield { code: 'sync-skipped', message };
  }
  if (irregular > 0) {
    const message = `${formatCount(irregular)} sync tags came off their usual period, so the pulses after them may be misplaced. Check the sync's trigger level, and that it is a divided laser clock.`;
    yield { code: 'sync-irregular', message };
  }
}

async function measureInputs(pipeline: Pipeline, given: TagInput[], options: MeasureOptions): Promise<Measurement> {
  const { framings } = options;
  const reorderWindow = reorderWindowOf(pipeline);
  const calibrated = pipeline.calibrate
    ? await (await import('../calibrate/inputs.js')).calibrateInputs(given, {
        detectors: detectorList(pipeline),
        scale: 'window' in framings[0] ? framings[0] : { binSize: pipeline.framing.binSize ?? framings[0].binSize },
        reorderWindow,
        hints: pipeline.calibrate === true ? { offset: 0 } : pipeline.calibrate,
        onProgress: options.onClockSearch,
      })
    : null;
  const { inputs = given, detectors = detectorList(pipeline), calibration } = calibrated ?? {};
  const counts = await countInputs(inputs, { ...options, detectors, reorderWindow });
  const { recordings } = counts;

  const tagsOf = (detector: Pick<Detector, 'party' | 'channel'>): number =>
    sum(recordings.map(({ census }, i) => (holds(inputs[i], detector) ? (census.channels[detector.channel] ?? 0) : 0)));
  const { roles, required } = setupOf(detectors);
  const singles = recordOf(PARTIES, (party) =>
    roles.map((outcome) => sum(detectorsOf(detectors, party, outcome).map(tagsOf)) || null),
  );
  const silent = detectors.filter((detector) => tagsOf(detector) === 0).map(detectorLabel);
  const { sync } = pipeline.framing;
  const lacksSync = sync !== undefined && !counts.countedSync && tagsOf({ party: 'alice', channel: sync }) === 0;
  if (lacksSync) silent.unshift(`channel ${sync} (framing.sync)`);
  const silence = `no tags on ${silent.join(', ')}; ${channelsSeen(recordings)}`;
  if (lacksSync || PARTIES.some((party) => required.some((role) => !singles[party][roles.indexOf(role)])))
    throw dataError(inputNames(recordings), silence, 'Correct the channels in the pipeline');

  const warnings = [
    ...(calibrated?.warnings ?? []),
    ...recordings.flatMap((one) => recordingWarnings(one, reorderWindow)),
  ];
  if (silent.length > 0)
    warnings.push({ code: 'silent-channel', message: `There are ${silence}. Check the cables, or correct detectors.` });
  if (counts.syncFaults) warnings.push(...syncWarnings(counts.syncFaults));

  const offsets = inputs.flatMap(({ party }) => (party ? [exactTime(anchorOf(detectors, party).delay)] : []));
  const simulated = pipeline.source?.simulate?.duration;
  const facts = {
    ...(simulated
      ? { duration: simulated, pauses: 0 }
      : liveDuration(recordings, offsets.length > 0 ? offsets : undefined)),
    singles: recordOf(PARTIES, (party) => singles[party].map((count) => count ?? 0)),
  };
  const streams = recordings.map((one) => ({
    name: one.name,
    tags: tagCount(one),
    late: one.census.late,
    channels: one.census.channels,
  }));
  return {
    clicks: framings.map((framing, i) => clicksOf(counts, i, framing, facts)),
    counts,
    detectors,
    calibration,
    singles,
    tags: { total: sum(streams.map(({ tags }) => tags)), late: sum(streams.map(({ late }) => late)), streams },
    warnings,
  };
}

/** Reads or simulates a pipeline's tags, calibrates if asked, and counts them on each framing. */
export function measure(pipeline: Pipeline, options: MeasureOptions): Promise<Measurement> {
  const work = (inputs: TagInput[]): Promise<Measurement> => measureInputs(pipeline, inputs, options);
  return pipeline.calibrate ? withRereadableInputs(pipeline, work) : work(tagInputs(pipeline));
}

export function noCoincidences({ counts: { recordings }, clicks }: Measurement): Error {
  const origin = clicks[0].sync === undefined ? '' : ', and framing.origin';
  const remedy = `Check detectors and their delays${origin}, or set calibrate: true`;
  const kind = clicks[0].window === undefined ? 'toa–toa coincidences' : 'coincidences in the key basis';
  return dataError(inputNames(recordings), `there are no ${kind}; ${channelsSeen(recordings)}`, remedy);
}
