import type { Calibrated, Calibration } from '../calibrate/calibrate.js';
import type { Clicks } from '../clicks/clicks.js';
import { gatherRuns } from '../clicks/merge.js';
import { QUBIT_SLOTS } from '../clicks/slots.js';
import { isOneFullRun, type RunPipeline, setupOf } from '../config/runs.js';
import { dataError, type Warning } from '../errors.js';
import { holds, inputNames, type TagInput } from '../formats/input.js';
import { liveDuration, type Recording, recordingWarnings, refuseCoarseTimes, tagCount } from '../formats/recording.js';
import type { SyncFaults } from '../frames/sync.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import type { Provenance, TagTally } from '../result/result.js';
import { anchorOf, type Detector, detectorLabel, detectorsOf, outcomesFor } from '../setups/detectors.js';
import { addCensus } from '../tags/census.js';
import { exactTime } from '../tags/exact.js';
import { formatCount } from '../units.js';
import { clicksOf } from './clicks-of.js';
import { type CountRequest, countInputs, type InputCounts } from './count.js';
import { reorderWindowOf, tagInputs, withRereadableInputs } from './inputs.js';
import { detectorList, namedSetupOf, runName } from './settings.js';
import { beyondTheEnd, type Edges, edgesOf, isCut, lengthOf, stretches, trimmed } from './stretches.js';

/** A pipeline's tags, counted. */
export interface Measurement {
  /** One for each framing. */
  clicks: Clicks[];
  /** One for each slice. */
  counts: InputCounts[];
  /** As calibrated, where that was asked for. */
  detectors: Detector[];
  calibration?: Calibration;
  /** The tags of each outcome; null where there are none. */
  singles: PerParty<(number | null)[]>;
  tags: NonNullable<Provenance['tags']>;
  warnings: Warning[];
}

export type MeasureOptions = Omit<CountRequest, 'detectors' | 'reorderWindow'>;

function channelsSeen({ streams }: Measurement['tags']): string {
  const list = ({ channels }: TagTally): string =>
    Object.entries(channels)
      .map(([channel, count]) => `${channel} (${formatCount(count)} tags)`)
      .slice(0, 32)
      .join(', ') || 'none';
  return `the channels seen were ${streams.map((one) => (streams.length > 1 ? `${list(one)} in ${one.name}` : list(one))).join('; ')}`;
}

export function tallyOf(streams: TagTally[]): Measurement['tags'] {
  return { total: sum(streams.map(({ tags }) => tags)), late: sum(streams.map(({ late }) => late)), streams };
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

/** Calibrates if the pipeline asks for it. One tagger's tags are trimmed first, so that what is left out cannot mislead. */
async function calibrated(
  pipeline: RunPipeline,
  inputs: TagInput[],
  edges: Edges | null,
  options: MeasureOptions,
): Promise<Partial<Calibrated> & Pick<Calibrated, 'detectors'> & { inputs: TagInput[] }> {
  const [[framing], detectors, reorderWindow] = [options.framings, detectorList(pipeline), reorderWindowOf(pipeline)];
  if (!pipeline.calibrate) return { inputs, detectors };
  const isTrimmed = edges && inputs.every(({ party }) => !party);
  const found = await (await import('../calibrate/inputs.js')).calibrateInputs(
    isTrimmed ? inputs.map((input) => trimmed(input, edges, detectors, reorderWindow)) : inputs,
    {
      detectors,
      scale:
        'window' in framing
          ? framing
          : { binSize: (pipeline.framing.binSize ?? framing.binSize) * (pipeline.run?.lag ?? 1) },
      // Where the phase may be anything, opposite outputs that agree are no fault.
      keepsOutputs: !('window' in framing) && (pipeline.run !== undefined || !isOneFullRun(pipeline)),
      reorderWindow,
      hints: pipeline.calibrate === true ? { offset: 0 } : pipeline.calibrate,
      onProgress: options.onClockSearch,
    },
  );
  return { ...found, inputs: found.clock ? found.inputs : inputs };
}

/** Stops if a detector that the analysis needs has no tags, and warns of any other. A run may leave out a whole basis. */
function silenceWarnings(
  pipeline: RunPipeline,
  detectors: Detector[],
  isLit: (one: Pick<Detector, 'party' | 'channel'>) => boolean,
  tags: Measurement['tags'],
  isSyncCounted: boolean,
): Warning[] {
  const lit = detectors.filter(isLit);
  const isInUse = ({ party, outcome }: Detector): boolean =>
    !pipeline.run || lit.some((one) => one.party === party && (one.outcome === 'toa') === (outcome === 'toa'));
  const lacks = (party: PartyName): boolean =>
    pipeline.run
      ? detectorsOf(lit, party).length === 0
      : setupOf(pipeline).required.some((role) => detectorsOf(lit, party, role).length === 0);
  const silent = detectors.filter((one) => !isLit(one) && (isInUse(one) || lacks(one.party))).map(detectorLabel);
  const { sync } = pipeline.framing;
  const lacksSync = sync !== undefined && !isSyncCounted && !isLit({ party: 'alice', channel: sync });
  if (lacksSync) silent.unshift(`channel ${sync} (framing.sync)`);
  const silence = `no tags on ${silent.join(', ')}; ${channelsSeen(tags)}`;
  if (lacksSync || PARTIES.some(lacks))
    throw dataError(inputNames(tags.streams), silence, 'Correct the channels in the pipeline');
  return silent.length > 0
    ? [{ code: 'silent-channel', message: `There are ${silence}. Check the cables, or correct detectors.` }]
    : [];
}

async function measureInputs(pipeline: RunPipeline, given: TagInput[], options: MeasureOptions): Promise<Measurement> {
  const { run, source } = pipeline;
  const [reorderWindow, setup] = [reorderWindowOf(pipeline), namedSetupOf(pipeline)];
  const edges = isCut(pipeline) ? await edgesOf(pipeline, given) : null;
  const { inputs, detectors, calibration, warnings = [] } = await calibrated(pipeline, given, edges, options);
  const framings = options.framings.map((framing) => (run && run.lag > 1 ? { ...framing, lag: run.lag } : framing));
  const request = {
    ...options,
    detectors,
    reorderWindow,
    framings:
      setup === 'pulsed-qubits' ? framings.map((framing) => ({ ...framing, dimension: QUBIT_SLOTS })) : framings,
    hasOverlaps: setup === 'franson',
  };
  const counts: InputCounts[] = [];
  for await (const own of edges ? stretches(inputs, edges, detectors, request) : [inputs])
    counts.push(await countInputs(own, edges ? { ...request, onProgress: undefined } : request));

  const recordings = counts[counts.length - 1].recordings.map((last, i) => ({
    ...last,
    census: counts.map((slice) => slice.recordings[i].census).reduce(addCensus),
  }));
  const [widths, sizes] = (['binWidth', 'binSize'] as const).map((key) =>
    framings.map((framing) => ('window' in framing ? framing.window : (framing[key] ?? framing.binSize))),
  );
  for (const { log } of recordings) refuseCoarseTimes(log, widths, sizes);
  const tags = tallyOf(
    recordings.map((one) => ({
      name: one.name,
      tags: tagCount(one),
      late: one.census.late,
      channels: one.census.channels,
    })),
  );
  if (edges && tags.total === 0) throw beyondTheEnd(pipeline, inputs);
  const tagsOf = (seen: Recording[], detector: Pick<Detector, 'party' | 'channel'>): number =>
    sum(seen.map(({ census }, i) => (holds(inputs[i], detector) ? (census.channels[detector.channel] ?? 0) : 0)));
  const singlesOf = (seen: Recording[]): PerParty<number[]> =>
    recordOf(PARTIES, (party) =>
      outcomesFor(detectors).map((outcome) =>
        sum(detectorsOf(detectors, party, outcome).map((one) => tagsOf(seen, one))),
      ),
    );
  const faults = recordOf(['skipped', 'irregular'], (kind) =>
    sum(counts.map(({ syncFaults }) => syncFaults?.[kind] ?? 0)),
  );
  warnings.push(
    ...recordings.flatMap((one) => recordingWarnings(one, reorderWindow)),
    ...silenceWarnings(pipeline, detectors, (one) => tagsOf(recordings, one) > 0, tags, counts[0].countedSync),
    ...syncWarnings(faults),
  );

  const offsets = inputs.flatMap(({ party }) => (party ? [exactTime(anchorOf(detectors, party).delay)] : []));
  const facts = counts.map(({ recordings: own }, i) => {
    const length = edges ? lengthOf(edges, i) : (source?.simulate?.duration ?? Number.POSITIVE_INFINITY);
    const live = source?.simulate
      ? { duration: length, pauses: 0 }
      : liveDuration(own, offsets.length > 0 ? offsets : undefined);
    return { ...live, duration: Math.min(length, live.duration), singles: singlesOf(own), setup };
  });
  const names = counts.map((_, i) => `${run ? `${runName(pipeline)}, ` : ''}slice ${i + 1}`);
  const clicks = framings.map((framing, index) => {
    const parts = counts.map((slice, i) => ({
      ...clicksOf(slice, index, framing, facts[i]),
      ...(run?.phase && { phase: run.phase }),
    }));
    return parts.length > 1 ? gatherRuns(parts, names) : parts[0];
  });
  const all = singlesOf(recordings);
  return {
    clicks,
    counts,
    detectors,
    calibration,
    singles: recordOf(PARTIES, (party) => all[party].map((count) => count || null)),
    tags,
    warnings,
  };
}

/** Reads or simulates the tags of one run, calibrates if asked, and counts them on each framing. */
export function measure(pipeline: RunPipeline, options: MeasureOptions): Promise<Measurement> {
  const work = (inputs: TagInput[]): Promise<Measurement> => measureInputs(pipeline, inputs, options);
  return pipeline.calibrate || isCut(pipeline) ? withRereadableInputs(pipeline, work) : work(tagInputs(pipeline));
}

export function noCoincidences({
  tags,
  clicks: [{ sync, window, setup }],
}: Pick<Measurement, 'tags' | 'clicks'>): Error {
  const remedy = `Check detectors and their delays${sync === undefined ? '' : ', and framing.origin'}, or set calibrate: true`;
  const kind = window ? 'coincidences in the key basis' : setup ? 'coincidences' : 'toa–toa coincidences';
  return dataError(inputNames(tags.streams), `there are no ${kind}; ${channelsSeen(tags)}`, remedy);
}
