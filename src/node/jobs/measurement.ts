import type { Clicks } from '../../core/clicks/clicks.js';
import type { Framing, Grouping } from '../../core/clicks/framing.js';
import { gatherRuns } from '../../core/clicks/merge.js';
import type { RunPipeline } from '../../core/config/runs.js';
import { namedSetupOf } from '../../core/config/runs.js';
import type { Warning } from '../../core/errors.js';
import { exactTime } from '../../core/exact.js';
import { recordOf, sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../core/parties.js';
import type { Calibration } from '../../core/result/calibration.js';
import type { Provenance, TagTally } from '../../core/result/result.js';
import { anchorOf, type Detector, detectorsOf, outcomesFor } from '../../core/setups/detectors.js';
import { formatCount } from '../../core/units.js';
import type { Calibrated } from '../../stream/calibrate/calibrate.js';
import type { SyncFaults } from '../../stream/counters/sync.js';
import { addCensus } from '../../stream/tags/census.js';
import { holds, type TagInput } from '../formats/input.js';
import { liveDuration, type Recording, recordingWarnings, refuseCoarseTimes, tagCount } from '../formats/recording.js';
import { clicksOf } from './clicks-of.js';
import type { InputCounts } from './count.js';
import { reorderWindowOf } from './inputs.js';
import { runName } from './provenance.js';
import { type Edges, lengthOf } from './stretches.js';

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

/** The inputs and their detectors, as calibrated where that was asked for. */
export type CalibratedInputs = Partial<Calibrated> & Pick<Calibrated, 'detectors'> & { inputs: TagInput[] };

export function lagged(framing: Grouping, lag = 1): Grouping {
  return lag > 1 ? { ...framing, lag } : framing;
}

/** A detector's tags, from what each input held. */
export function tagsOf(
  inputs: Pick<TagInput, 'party' | 'channel'>[],
  seen: Pick<TagTally, 'channels'>[],
  detector: Pick<Detector, 'party' | 'channel'>,
): number {
  return sum(seen.map(({ channels }, i) => (holds(inputs[i], detector) ? (channels[detector.channel] ?? 0) : 0)));
}

export function tallyOf(streams: TagTally[]): Measurement['tags'] {
  return { total: sum(streams.map(({ tags }) => tags)), late: sum(streams.map(({ late }) => late)), streams };
}

/** The pump pulses within a duration. Alice's tagger, which has the sync, may have run for longer than Bob's. */
function pulsesOf(
  { sync, pulsesPerSync = 1, framesPerSync = 1 }: Partial<Framing>,
  inputs: TagInput[],
  { recordings, syncPeriod }: InputCounts,
  duration: number,
): number {
  const index = sync === undefined ? -1 : inputs.findIndex((input) => holds(input, { party: 'alice', channel: sync }));
  if (sync === undefined || index < 0 || duration === 0) return 0;
  const share = inputs[index].party ? duration / (liveDuration([recordings[index]]).duration || duration) : 1;
  const syncs = syncPeriod ? duration / syncPeriod : share * (recordings[index].census.channels[sync] ?? 0);
  return Math.round(syncs * pulsesPerSync * framesPerSync);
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

/** The clicks, singles and warnings of some counts, which hold a slice each. */
export function measurementOf(
  pipeline: RunPipeline,
  {
    inputs,
    detectors,
    calibration,
    warnings = [],
    edges,
    ...given
  }: CalibratedInputs & { edges: Edges | null; framings: Grouping[] },
  counts: InputCounts[],
): Measurement {
  const [{ run, source }, setup] = [pipeline, namedSetupOf(pipeline)];
  const framings = given.framings.map((framing) => lagged(framing, run?.lag));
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
  const singlesOf = (seen: Recording[]): PerParty<number[]> =>
    recordOf(PARTIES, (party) =>
      outcomesFor(detectors).map((outcome) =>
        sum(
          detectorsOf(detectors, party, outcome).map((one) =>
            tagsOf(
              inputs,
              seen.map(({ census }) => census),
              one,
            ),
          ),
        ),
      ),
    );
  const faults = recordOf(['skipped', 'irregular'], (kind) =>
    sum(counts.map(({ syncFaults }) => syncFaults?.[kind] ?? 0)),
  );

  const offsets = inputs.flatMap(({ party }) => (party ? [exactTime(anchorOf(detectors, party).delay)] : []));
  const facts = counts.map(({ recordings: own }, i) => {
    const length = edges ? lengthOf(edges, i) : (source?.simulate?.duration ?? Number.POSITIVE_INFINITY);
    const live = source?.simulate
      ? { duration: length, pauses: 0 }
      : liveDuration(own, offsets.length > 0 ? offsets : undefined);
    const duration = Math.min(length, live.duration);
    const pulses = pulsesOf(pipeline.framing, inputs, counts[i], duration);
    return { ...live, duration, pulses, singles: singlesOf(own), setup };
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
    warnings: [
      ...warnings,
      ...recordings.flatMap((one) => recordingWarnings(one, reorderWindowOf(pipeline))),
      ...syncWarnings(faults),
    ],
  };
}
