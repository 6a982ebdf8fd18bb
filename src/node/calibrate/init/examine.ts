import type { CoincidenceWindow, Framing } from '../../../core/clicks/framing.js';
import { dataError, type Warning } from '../../../core/errors.js';
import { PARTIES, partyLabel, perParty } from '../../../core/parties.js';
import { bestBinWidth } from '../../../core/setups/bin-width.js';
import { detectorsOf, inOrderOf } from '../../../core/setups/detectors.js';
import type { SetupName } from '../../../core/setups/setup.js';
import { setupOfRoles } from '../../../core/setups/table.js';
import { formatTime } from '../../../core/units.js';
import { type Calibrated, calibrateDetectors } from '../../../stream/calibrate/calibrate.js';
import type { ClockHints } from '../../../stream/calibrate/clock/find.js';
import { periodOf, type Synchronized, synchronize } from '../../../stream/calibrate/synchronize.js';
import { DEFAULT_REORDER_WINDOW } from '../../../stream/tags/align.js';
import { sharingTick } from '../../formats/format.js';
import { fileInputs, inputNames, type TagFiles, type TagInput } from '../../formats/input.js';
import type { FileOptions } from '../../formats/inspect.js';
import { inPicoseconds, taggerOf } from '../inputs.js';
import { clockNote, type Screened, screenChannels } from './channels.js';
import { CLEAR, channelsAt, edgesBetween } from './edges.js';
import { proposeOutputs } from './outputs.js';
import { splitParties } from './parties.js';
import type { Proposal } from './proposal.js';
import { asQubits, findPulses } from './pulses.js';
import { proposeQubits } from './qubits.js';
import { logged, type Reading, readingWarnings } from './readings.js';
import { proposeTimeBins } from './time-bins.js';

/** How to read the files, and what is known of Bob's clock. Times are in seconds. */
export interface InitOptions extends Omit<FileOptions, 'onBytes'>, Partial<ClockHints> {
  /** Hears how much of a clock search is done, from 0 to 1. */
  onClockSearch?: (share: number) => void;
  /** Hears of each step, and how much of it is done. */
  onStep?: (step: string, share: number | null) => void;
}

/** A set-up worked out from tags alone. */
export interface Findings extends Calibrated {
  setup: SetupName;
  source: Omit<FileOptions, 'onBytes'> & { tags: TagFiles };
  hints: Partial<ClockHints>;
  separateTaggers: boolean;
  /** As a pipeline states it. */
  framing: Framing | CoincidenceWindow;
  certainty: 'sure' | 'likely' | 'unsure';
  /** What speaks against the findings. */
  doubts: string[];
  /** For files that are runs. One with the detectors of the top level has none of its own. */
  runs?: { file: string; lag: number; own?: Calibrated }[];
}

/** Warnings of calibration that put the roles in doubt. */
const DOUBTFUL: Record<string, string> = {
  'inconsistent-delays': 'no set of delays fits all channel pairs',
  'interferometer-delay': "the parties' interferometer delays differ",
  'interferometer-unresolved': "an interferometer's two paths are not resolved",
  'delays-unconfirmed': 'some delays could not be measured',
  'clock-lost': 'the clock could not be followed throughout',
};
/** A channel without a peak is likely a detector, if it has this share of the tags of the quietest one with a peak. */
const BUSY = 0.2;
const EXAMINING = 'finding roles and delays';

function noPeak(name: string, channels: number[]): Error {
  const cause = `no significant correlation peak was found between any two of channels ${channels.join(', ') || 'none'}`;
  return dataError(
    name,
    cause,
    "Check that the data holds both parties' tags and that the tick is right, or record for longer",
  );
}

/** Each party's tags on one clock, with what was set apart on each tagger. */
async function gatherParties(
  inputs: TagInput[],
  reorderWindow: number,
  options: InitOptions,
): Promise<{ tags: Synchronized; taggers: Screened[]; doubts: string[] }> {
  const name = inputNames(inputs);
  const separate = inputs.some(({ party }) => party);
  const own = separate ? inputs.map((input) => [input]) : [inputs];
  const taggers: Screened[] = [];
  for (const list of own) taggers.push(await screenChannels(list, reorderWindow));
  options.onStep?.(EXAMINING, 0.1);
  const channels = taggers.map(({ tagger }) => tagger.channels);
  if (channels.some(({ length }) => length < (separate ? 1 : 2))) throw noPeak(name, channels.flat());

  const request = {
    name,
    hints: inPicoseconds({ ...options, offset: options.offset ?? 0 }),
    onProgress: options.onClockSearch,
  };
  const split = separate
    ? { parties: { alice: channels[0], bob: channels[1] }, doubts: [] }
    : await splitParties(taggers[0], request);
  options.onStep?.(EXAMINING, 0.35);
  const tags =
    split &&
    (await synchronize({
      ...request,
      taggers: perParty((party) =>
        taggerOf(
          inputs.filter((input) => (input.party ?? party) === party),
          split.parties[party],
          reorderWindow,
        ),
      ),
      separate,
    }));
  if (!split || !tags) throw noPeak(name, channels.flat());
  return { tags, taggers, doubts: split.doubts };
}

function proposeRoles(name: string, tags: Synchronized, centre: number): Proposal {
  const edges = edgesBetween(tags.samples.alice, tags.samples.bob, centre, { period: periodOf(tags) });
  if (edges.length === 0)
    throw noPeak(
      name,
      PARTIES.flatMap((party) => [...tags.samples[party].keys()]),
    );
  const qubits = proposeQubits(tags, edges, centre);
  if (qubits && typeof qubits !== 'string') return qubits;
  const isSmall = [0, 1].every((end) => channelsAt(edges, end).length <= 2);
  const timeBins = (isSmall && proposeOutputs(tags, centre)) || proposeTimeBins(edges, centre);
  return qubits && timeBins.doubts.length > 0 ? { ...timeBins, doubts: [qubits, ...timeBins.doubts] } : timeBins;
}

/** The channels that were no copies, and yet got no role. */
function leftOut(taggers: Screened[], { detectors }: Proposal): { message: string; isBusy: boolean }[] {
  return taggers.flatMap(({ sample }, i) => {
    const used = (taggers.length > 1 ? detectorsOf(detectors, PARTIES[i]) : detectors).map(({ channel }) => channel);
    const quietest = Math.min(...used.map((channel) => sample.get(channel)?.length ?? 0));
    const owner = taggers.length > 1 ? `${partyLabel(PARTIES[i])}'s channel` : 'Channel';
    return [...sample]
      .filter(([channel]) => !used.includes(channel))
      .map(([channel, { length }]) => ({
        message: `${owner} ${channel} has no peak with the other party, and was left out.`,
        isBusy: length > BUSY * quietest,
      }));
  });
}

/** Works out the bench from one arrangement of files. `readings` receives what their readers noticed. */
export async function examine(
  source: Findings['source'],
  options: InitOptions,
  readings: Reading[] = [],
): Promise<Findings> {
  const { tags: files, reorderWindow = DEFAULT_REORDER_WINDOW, ...reading } = source;
  const inputs = fileInputs(
    files,
    sharingTick({ ...reading, evenSync: true }, Array.isArray(files) ? [] : Object.values(files).flat()),
    reorderWindow,
  ).map((input) => logged(input, readings));
  const name = inputNames(inputs);
  const { tags, taggers, doubts } = await gatherParties(inputs, reorderWindow, options);
  options.onStep?.(EXAMINING, 0.6);
  const proposal = proposeRoles(name, tags, tags.clock ? 0 : (options.offset ?? 0) * 1e12);
  options.onStep?.(EXAMINING, 0.75);
  const { scale } = proposal;
  const roles = proposal.detectors.map(({ outcome }) => outcome);
  const { outcomes } = setupOfRoles(roles);
  const calibrated = calibrateDetectors(name, tags, {
    detectors: inOrderOf(outcomes, proposal.detectors),
    outcomes,
    scale,
  });
  const { detectors, calibration } = calibrated;

  const hasToa = detectors.some(({ outcome }) => outcome === 'toa');
  const alice = {
    inputs: inputs.filter(({ party }) => party !== 'bob'),
    reorderWindow,
    quirks: tags.quirks.alice,
    detectors: detectorsOf(detectors, 'alice', hasToa ? 'toa' : undefined),
  };
  const syncs = taggers[0].clocks.map(({ channel }) => channel);
  const found = scale.isWindow ? null : await findPulses(alice, syncs, scale.binSize);
  const pulses = hasToa ? found : asQubits(found);
  const unused = leftOut(taggers, proposal);
  doubts.push(
    ...proposal.doubts,
    ...(pulses?.doubts ?? []),
    ...calibrated.warnings.flatMap(({ code }) => DOUBTFUL[code] ?? []),
  );
  if (!scale.isWindow && !found && calibration.repeat?.kind === 'pulses')
    doubts.push(
      `the source is pulsed, every ${formatTime(calibration.repeat.period)}, but Alice's tagger has no sync that it follows`,
    );
  if (unused.some(({ isBusy }) => isBusy)) doubts.push('a busy channel has no role');
  const isFaint = calibration.channels.some(({ significance }) => significance < CLEAR);

  const warnings: Warning[] = [
    ...readingWarnings(readings),
    ...taggers.flatMap(({ notes, clocks }, i) => [
      ...notes,
      ...clocks.filter(({ channel }) => i > 0 || channel !== pulses?.framing.sync).map(clockNote),
    ]),
    ...unused.map(({ message }) => ({ code: 'unused-channel', message })),
    // Which outcome is called which was a guess, so finding them swapped is no fault of the user's.
    ...calibrated.warnings.filter(({ code }) => code !== 'swapped-outputs'),
  ];
  const { offset, drift, within } = options;
  const binWidth = bestBinWidth(scale.binSize, Math.max(0, ...calibration.channels.map(({ peakWidth }) => peakWidth)));
  const isSteady = !found && calibration.repeat?.kind !== 'pulses';
  return {
    ...calibrated,
    warnings,
    setup: setupOfRoles(roles, pulses?.framing.sync !== undefined).name,
    source,
    hints: { offset, drift, within },
    separateTaggers: taggers.length > 1,
    framing: scale.isWindow
      ? { window: scale.binSize }
      : { dimension: 4, guardBins: 1, binSize: scale.binSize, ...(isSteady && { binWidth }), ...pulses?.framing },
    certainty: doubts.length > 0 ? 'unsure' : isFaint ? 'likely' : 'sure',
    doubts: isFaint ? [...doubts, 'some peaks are faint'] : doubts,
  };
}
