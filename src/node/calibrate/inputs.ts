import { dataError } from '../../core/errors.js';
import { PARTIES, type PerParty, partyLabel, perParty } from '../../core/parties.js';
import { anchorOf, type Detector, detectorsOf } from '../../core/setups/detectors.js';
import { anchorLag, type Calibrated, calibrateDetectors, type Uncalibrated } from '../../stream/calibrate/calibrate.js';
import { mapOf } from '../../stream/calibrate/clock/clock.js';
import type { ClockHints } from '../../stream/calibrate/clock/find.js';
import { collectSoon } from '../../stream/calibrate/spacious.js';
import type { SyncRequest } from '../../stream/calibrate/synchronize.js';
import type { Tagger } from '../../stream/calibrate/tagger.js';
import { takeCensus } from '../../stream/tags/align.js';
import type { TagBatch } from '../../stream/tags/batch.js';
import type { ClockMap } from '../../stream/tags/clock-map.js';
import { inOrder } from '../../stream/tags/in-order.js';
import { select } from '../../stream/tags/select.js';
import { explained } from '../formats/faults.js';
import { holds, inputNames, retimed, type TagInput } from '../formats/input.js';
import { emptyLog, type ReadLog } from '../formats/log.js';
import { byteProgress } from '../io/open-bytes.js';
import { type EphemerisHints, synchronizeAlong } from './ephemeris.js';

/** Enough to meet every channel that matters. */
const GLANCE_TAGS = 2 ** 21;
/** Both parties' batches, and the keys that they become, stay in the processor's cache. */
const FILE_BATCH_SIZE = 2 ** 16;

/** The tags by channel at the start of an input. */
export async function glance(input: TagInput, reorderWindow: number, log?: ReadLog): Promise<Record<string, number>> {
  const { tick, batches } = await input.open({ log });
  async function* first(): AsyncGenerator<TagBatch> {
    let tags = 0;
    for await (const batch of batches) {
      yield batch;
      tags += batch.times.length;
      if (tags > GLANCE_TAGS) return;
    }
  }
  return (await takeCensus({ tick, batches: first() }, reorderWindow)).totals().channels;
}

/** Some channels of some inputs, as one stream for calibration. */
export function taggerOf(inputs: TagInput[], channels: number[], reorderWindow: number): Tagger {
  const open: Tagger['open'] = async (onProgress) => {
    const paths = inputs.flatMap(({ pieces = [] }) => pieces.map(({ path }) => path));
    const onBytes = byteProgress(paths, onProgress);
    const streams = await Promise.all(
      inputs.map((input) => input.open({ onBytes, onProgress, batchSize: input.pieces && FILE_BATCH_SIZE })),
    );
    const own = (input: TagInput): number[] => channels.filter((channel) => (input.channel ?? channel) === channel);
    return streams.length === 1
      ? streams[0]
      : inOrder(
          streams.map((stream, i) => ({ stream, channels: own(inputs[i]) })),
          reorderWindow,
        );
  };
  return { open, channels, reorderWindow };
}

/** Each party's detectors, as one stream. */
export function taggersOf(inputs: TagInput[], detectors: Detector[], reorderWindow: number): PerParty<Tagger> {
  return perParty((party) => {
    const own = detectorsOf(detectors, party);
    const holding = inputs.filter((input) => own.some((detector) => holds(input, detector)));
    const channels = own.map(({ channel }) => channel);
    return taggerOf(holding.length > 0 ? holding : inputs, channels, reorderWindow);
  });
}

/** The inputs with Bob's tags on Alice's clock. A stream that holds both parties is read twice, once for each. */
export function onOneClock(inputs: TagInput[], detectors: Detector[], clock: ClockMap): TagInput[] {
  const bobs = new Set(detectorsOf(detectors, 'bob').map(({ channel }) => channel));
  return inputs.flatMap((input) => {
    if (input.party || input.channel !== undefined) {
      return input.party === 'bob' || (!input.party && bobs.has(input.channel ?? 0)) ? retimed(input, clock) : input;
    }
    const [alice, bob] = PARTIES.map(
      (party): TagInput => ({
        name: `${input.name} (${party})`,
        party,
        open: async (listeners) =>
          select(await input.open(listeners), (_, channel) => bobs.has(channel) === (party === 'bob')),
      }),
    );
    return [alice, retimed(bob, clock)];
  });
}

async function noTags(inputs: TagInput[], reorderWindow: number): Promise<unknown> {
  const log = emptyLog();
  const seen = await Promise.all(
    inputs.map(async (input) => Object.keys(await glance(input, reorderWindow, log)).join(', ') || 'none'),
  );
  const cause = `${PARTIES.map(partyLabel).join("'s or ")}'s channels have no tags; the channels seen were ${seen.join(' and ')}`;
  return explained(dataError(inputNames(inputs), cause, 'Correct detectors'), log.warnings);
}

/** What calibration is told. Times are in seconds. */
export interface CalibrationRequest extends Uncalibrated, Pick<SyncRequest, 'onProgress' | 'onTracking'> {
  reorderWindow: number;
  hints: ClockHints & EphemerisHints;
}

/** Hints in picoseconds, from hints in seconds. */
export function inPicoseconds({ offset, within, drift }: ClockHints): ClockHints {
  return { offset: offset * 1e12, within: within && within * 1e12, drift };
}

async function calibrate(inputs: TagInput[], request: CalibrationRequest): Promise<Calibrated> {
  const { detectors, reorderWindow, hints, onProgress, onTracking } = request;
  const name = inputNames(inputs);
  const hinted = detectors.map((one) => (one.party === 'bob' ? { ...one, delay: one.delay + hints.offset } : one));
  const lateness = ({ party, channel, delay }: Detector): [number, number] => [
    channel,
    (delay - anchorOf(detectors, party).delay) * 1e12,
  ];
  const sought = {
    taggers: taggersOf(inputs, detectors, reorderWindow),
    name,
    delays: perParty((party) => new Map(detectorsOf(detectors, party).map(lateness))),
    separate: inputs.some(({ party }) => party),
    hints: inPicoseconds({ ...hints, offset: anchorLag(hinted) }),
    onProgress,
    onTracking,
  };
  const { synchronized, warnings } = await synchronizeAlong(sought, hints);
  if (!synchronized) throw await noTags(inputs, reorderWindow);
  const calibrated = calibrateDetectors(name, synchronized, { ...request, detectors: hinted });
  return { ...calibrated, warnings: [...warnings, ...calibrated.warnings] };
}

/** Calibrates detectors on their tags, and returns inputs that are all on one clock. */
export async function calibrateInputs(
  inputs: TagInput[],
  request: CalibrationRequest,
): Promise<Calibrated & { inputs: TagInput[] }> {
  const calibrated = await calibrate(inputs, request);
  if (!calibrated.clock) return { ...calibrated, inputs };
  collectSoon();
  return { ...calibrated, inputs: onOneClock(inputs, request.detectors, mapOf(calibrated.clock)) };
}
