import { usageError } from '../errors.js';
import { fileInputs, inputNames, type TagFiles, type TagInput } from '../formats/input.js';
import { inspectTags } from '../formats/inspect.js';
import { STDIN } from '../io/open-bytes.js';
import { recordOf } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { DEFAULT_REORDER_WINDOW } from '../tags/align.js';
import { type Calibrated, calibrateDetectors } from './calibrate.js';
import { glance, taggerOf } from './inputs.js';
import { noPeak, type Proposal, proposeRoles, splitParties } from './roles.js';
import { takeSample } from './sample.js';
import { type Synchronized, synchronize } from './synchronize.js';
import { firstTag } from './window.js';

/** How to read the files. Times are in seconds. */
export interface InitOptions {
  format?: string;
  tick?: number;
  referencePeriod?: number;
  reorderWindow?: number;
  /** About how far Bob's clock is ahead of Alice's, if that may be more than a second. */
  offset?: number;
}

/** A setup worked out from tags alone. */
export interface Findings extends Calibrated, Omit<Proposal, 'detectors'> {
  source: Omit<InitOptions, 'offset'> & { tags: TagFiles };
  separateTaggers: boolean;
}

/** Every pair of channels is correlated, so only the busiest are looked at. */
const MOST_CHANNELS = 16;

async function busiestChannels(inputs: TagInput[], reorderWindow: number): Promise<number[]> {
  const counts = (await Promise.all(inputs.map((input) => glance(input, reorderWindow)))).flatMap(Object.entries);
  const busiest = counts.sort((a, b) => b[1] - a[1]).slice(0, MOST_CHANNELS);
  return busiest.map(([channel]) => Number(channel)).sort((a, b) => a - b);
}

async function fromOneTagger(name: string, inputs: TagInput[], reorderWindow: number): Promise<Synchronized> {
  const channels = await busiestChannels(inputs, reorderWindow);
  const tagger = taggerOf(inputs, channels, reorderWindow);
  const sample = await takeSample(tagger, (await firstTag(tagger)) ?? 0n, 0);
  const parties = splitParties(sample);
  if (!parties) throw noPeak(name, channels);
  return {
    clock: null,
    samples: recordOf(PARTIES, (party) => new Map([...sample].filter(([channel]) => parties[party].includes(channel)))),
  };
}

async function fromTwoTaggers(
  name: string,
  inputs: TagInput[],
  reorderWindow: number,
  offset: number,
): Promise<Synchronized> {
  const [alice, bob] = await Promise.all(inputs.map((input) => busiestChannels([input], reorderWindow)));
  const taggers = {
    alice: taggerOf([inputs[0]], alice, reorderWindow),
    bob: taggerOf([inputs[1]], bob, reorderWindow),
  };
  const synchronized = await synchronize({
    taggers,
    candidates: { alice, bob },
    separate: true,
    expected: BigInt(Math.round(offset * 1e12)),
  });
  if (!synchronized) throw noPeak(name, [...alice, ...bob]);
  return synchronized;
}

/** The ways in which the files may belong together, likeliest first. */
async function arrangements(files: string[], options: InitOptions): Promise<TagFiles[]> {
  if (files.length === 1) return [files];
  const inputs = files.flatMap((file) => fileInputs([file], options, options.reorderWindow ?? DEFAULT_REORDER_WINDOW));
  const channels = await Promise.all(inputs.map(async (input) => Object.keys(await glance(input, 1e-3)).join()));
  const perChannel = Object.fromEntries(files.map((file, i) => [i + 1, [file]]));
  if (files.length > 2) return [channels.every((list) => list === '1') ? perChannel : files];
  const perParty = { alice: [files[0]], bob: [files[1]] };
  if (channels[0] !== channels[1]) return [perParty, files];
  const [first, second] = await Promise.all(files.map((file) => inspectTags(file, options)));
  return Number(second.first) >= Number(first.last) ? [files, perParty] : [perParty];
}

async function examine(source: Findings['source'], offset: number): Promise<Findings> {
  const { tags, reorderWindow = DEFAULT_REORDER_WINDOW, ...reading } = source;
  const inputs = fileInputs(tags, reading, reorderWindow);
  const name = inputNames(inputs);
  const separateTaggers = inputs.some(({ party }) => party);
  const synchronized = await (separateTaggers
    ? fromTwoTaggers(name, inputs, reorderWindow, offset)
    : fromOneTagger(name, inputs, reorderWindow));
  const proposal = proposeRoles(name, synchronized.samples, synchronized.clock || !separateTaggers ? 0 : offset * 1e12);
  const calibrated = calibrateDetectors(name, synchronized, proposal.detectors, proposal.binSize);
  // Which output is called plus was a guess, so finding them swapped is no fault of the user's.
  const warnings = calibrated.warnings.filter(({ code }) => code !== 'swapped-outputs');
  return { ...proposal, ...calibrated, warnings, source, separateTaggers };
}

/** Works out parties, roles, delays and the bin size from one tagger's files, or from one file for each party. */
export async function examineFiles(files: string[], { offset = 0, ...options }: InitOptions = {}): Promise<Findings> {
  if (files.includes(STDIN))
    throw usageError('init', 'a pipeline cannot refer back to standard input', 'Save the tags to a file first');
  const failures: unknown[] = [];
  for (const tags of await arrangements(files, options)) {
    try {
      return await examine({ ...options, tags }, offset);
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}
