import type { Bench } from '../../core/bench.js';
import type { Clicks } from '../../core/clicks/clicks.js';
import type { Framing } from '../../core/clicks/framing.js';
import { gatherRuns } from '../../core/clicks/merge.js';
import type { Warning } from '../../core/errors.js';
import { exactTime, minus, type Ratio, ZERO } from '../../core/exact.js';
import { recordOf, sum } from '../../core/numeric/arrays.js';
import { type PerParty, perParty } from '../../core/parties.js';
import type { Calibration } from '../../core/result/calibration.js';
import type { Provenance, TagTally } from '../../core/result/result.js';
import { anchorOf, type Detector, detectorsOf } from '../../core/setups/detectors.js';
import type { Blocked } from '../../core/timeline/blocks.js';
import { formatCount } from '../../core/units.js';
import { framesOf } from '../../stream/counters/count.js';
import { addCensus } from '../../stream/tags/census.js';
import { holds, type TagInput } from '../formats/input.js';
import { liveDuration, type Recording, recordingWarnings, refuseCoarseTimes, tagCount } from '../formats/recording.js';
import { blocksOf, type Placing } from './blocks-of.js';
import { clicksOf, type RunFacts } from './clicks-of.js';
import { type InputCounts, syncInput } from './count.js';
import { halvesOf } from './diagnostics.js';
import { pulsedLightWarnings } from './pulsed-light.js';

/** A pipeline's tags, counted. */
export interface Measurement {
  /** One for each framing. */
  clicks: Clicks[];
  /** One for each slice. */
  counts: InputCounts[];
  /** The run or each of its slices, with blocks, as far as it has tags. A part's blocks lack the large tables. */
  blocked: Blocked[];
  /** The seconds after the first tag from which the calibration's times count. */
  clockStart: number;
  /** As calibrated, where that was asked for. */
  detectors: Detector[];
  calibration?: Calibration;
  tags: NonNullable<Provenance['tags']>;
  warnings: Warning[];
}

/** A bench and its tags, as calibrated where that was asked for. */
export interface Recorded {
  bench: Bench;
  inputs: TagInput[];
  /** Seconds. */
  reorderWindow: number;
  calibration?: Calibration;
  warnings?: Warning[];
  /** Whether the calibration saw only the tags after a cut, so that its times count from there. */
  isTrimmed?: boolean;
}

/** One slice of a run's tags, counted. */
export interface Slice {
  counts: InputCounts;
  name?: string;
  /** The seconds that it was cut to, and whether the source is known to have run throughout them. */
  length?: number;
  isFull?: boolean;
  /** If it was cut, the time of the recording's first tag, in picoseconds. */
  zero?: Ratio;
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

/** The tags of each outcome. */
function singlesOf({ bench: { setup, detectors }, inputs }: Recorded, recordings: Recording[]): PerParty<number[]> {
  const seen = recordings.map(({ census }) => census);
  return perParty((party) =>
    setup.outcomes.map((outcome) =>
      sum(detectorsOf(detectors, party, outcome).map((one) => tagsOf(inputs, seen, one))),
    ),
  );
}

/** The pump pulses within a duration. Alice's tagger, which has the sync, may have run for longer than Bob's. */
function pulsesOf({ bench, inputs }: Recorded, { recordings, syncPeriod }: InputCounts, duration: number): number {
  const { sync, pulsesPerSync = 1, framesPerSync = 1 } = bench.framing;
  const index = syncInput(inputs, bench.framing);
  if (sync === undefined || index < 0 || duration === 0) return 0;
  const share = inputs[index].party ? duration / (liveDuration([recordings[index]]).duration || duration) : 1;
  const syncs = syncPeriod ? duration / syncPeriod : share * (recordings[index].census.channels[sync] ?? 0);
  return Math.round(syncs * pulsesPerSync * framesPerSync);
}

function factsOf(
  recorded: Recorded,
  { counts, length = Number.POSITIVE_INFINITY, isFull, zero }: Slice,
): RunFacts & Placing {
  const { bench, inputs } = recorded;
  const offsets = inputs.flatMap(({ party }) => (party ? [exactTime(anchorOf(bench.detectors, party).delay)] : []));
  const { live, ...times } = isFull
    ? { duration: length, pauses: 0, live: undefined }
    : liveDuration(counts.recordings, offsets.length > 0 ? offsets : undefined);
  const duration = Math.min(length, times.duration);
  const delay = offsets.length > 0 ? ZERO : exactTime(anchorOf(bench.detectors, 'alice').delay);
  return {
    ...times,
    zero,
    live: live?.map(([from, to]) => [minus(from, delay), minus(to, delay)]),
    duration,
    pulses: pulsesOf(recorded, counts, duration),
    singles: singlesOf(recorded, counts.recordings),
  };
}

function* syncWarnings(counts: InputCounts[]): Generator<Warning> {
  const { skipped, irregular } = recordOf(['skipped', 'irregular'], (kind) =>
    sum(counts.map((slice) => framesOf(slice).syncFaults[kind])),
  );
  if (skipped > 0) {
    const message = `${formatCount(skipped)} sync pulses came while a frame was still running, and started none. If each should, lower the dimension or framesPerSync.`;
    yield { code: 'sync-skipped', message };
  }
  if (irregular > 0) {
    const message = `${formatCount(irregular)} sync tags came off their usual period, so the pulses after them may be misplaced. Check the sync's trigger level, and that it is a divided laser clock.`;
    yield { code: 'sync-irregular', message };
  }
}

/** The clicks and warnings of a run whose slices were counted on these framings. */
export function measurementOf(recorded: Recorded, framings: Framing[], slices: Slice[]): Measurement {
  const { bench, reorderWindow, calibration, warnings = [] } = recorded;
  const counts = slices.map((slice) => slice.counts);
  const recordings = counts[counts.length - 1].recordings.map((last, i) => ({
    ...last,
    census: counts.map((slice) => slice.recordings[i].census).reduce(addCensus),
  }));
  const [widths, sizes] = (['binWidth', 'binSize'] as const).map((key) =>
    framings.map((framing) => framing[key] ?? framing.binSize),
  );
  for (const { log } of recordings) refuseCoarseTimes(log, widths, sizes);

  const facts = slices.map((slice) => factsOf(recorded, slice));
  const names = slices.map(({ name = '' }) => name);
  const { detailed, isPart } = counts[0].plan;
  const parts = framings.map((framing, index) =>
    counts.map((slice, i): Clicks => {
      const blocks = detailed && index === 0 ? blocksOf(slice, { ...bench, framing }, facts[i]) : undefined;
      return { ...clicksOf(slice, index, { ...bench, framing }, facts[i]), ...(blocks && { blocks }) };
    }),
  );
  const blocked = parts[0].filter((part): part is Blocked => part.blocks !== undefined);
  const halves = counts.length > 1 && detailed ? parts[0].map(halvesOf) : [];
  const clicks = parts.map((own) => {
    const plain = isPart ? own.map(({ blocks, ...part }) => part) : own;
    return own.length > 1
      ? gatherRuns(
          plain.map((part, i) => ({ ...part, isSlice: true, halves: halves[i] })),
          names,
        )
      : plain[0];
  });
  return {
    clicks,
    blocked,
    clockStart: recorded.isTrimmed ? (blocked[0]?.blocks.from ?? 0) : 0,
    counts,
    detectors: bench.detectors,
    calibration,
    tags: tallyOf(
      recordings.map((one) => ({
        name: one.name,
        tags: tagCount(one) + one.log.strays.count,
        late: one.census.late + one.log.strays.count,
        channels: one.census.channels,
        ...(one.log.isSimulated && { simulated: true as const }),
      })),
    ),
    warnings: [
      ...warnings,
      ...recordings.flatMap((one) => recordingWarnings(one, reorderWindow)),
      ...syncWarnings(counts),
      ...pulsedLightWarnings(counts, bench.framing),
    ],
  };
}
