import { PARTIES, type PartyName } from '../../core/parties.js';
import type { Detector } from '../../core/setups/detectors.js';
import { batchSizeFor, type TagBatch, type TagStream } from '../../stream/tags/batch.js';
import { type ClockMap, onOtherClock } from '../../stream/tags/clock-map.js';
import { byteProgress, inputName, type OnBytes } from '../io/open-bytes.js';
import type { Cut } from '../threads/cuts.js';
import type { ReadOptions } from './format.js';
import { emptyLog, moveOutages, type ReadLog } from './log.js';
import { readParts } from './parts.js';
import type { Listeners, Piece } from './read.js';

export interface InputListeners extends Listeners {
  /** For a simulation: how much of it is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export type OpenInput = TagStream & { close?(): Promise<void> };

/** One stream of tags, which can be opened. */
export interface TagInput {
  name: string;
  /** The one party, or the one channel, that it holds. Neither is set if it holds everything. */
  party?: PartyName;
  channel?: number;
  /** Its files, if its tags come from them with no change but that of `clock`. */
  pieces?: Piece[];
  /** Those files in parts that can each be read without the ones before. */
  index?: Cut[];
  clock?: ClockMap;
  open(listeners?: InputListeners): Promise<OpenInput>;
}

export function inputNames(inputs: { name: string }[]): string {
  return inputs.map(({ name }) => name).join(' and ');
}

export function holds(
  input: Pick<TagInput, 'party' | 'channel'>,
  { party, channel }: Pick<Detector, 'party' | 'channel'>,
): boolean {
  return (input.party ?? party) === party && (input.channel ?? channel) === channel;
}

/** An input on another clock. What its reader logs about outages moves along. */
export function retimed(input: TagInput, clock: ClockMap): TagInput {
  const open: TagInput['open'] = async (listeners) => {
    const raw = await input.open(listeners);
    const { tick, batches } = onOtherClock(raw, clock);
    async function* moved(): AsyncGenerator<TagBatch> {
      yield* batches;
      if (listeners?.log) moveOutages(listeners.log, raw.tick, clock);
    }
    return { tick, batches: moved(), close: raw.close };
  };
  return { ...input, clock, open };
}

/** Consecutive parts, or those of each party, or those of each channel number. */
export type TagFiles = string[] | Record<string, string[]>;

/** Runs `work` on open inputs, each with its log. Only tags that come straight from files may come in long batches. */
export async function withOpened<T>(
  inputs: TagInput[],
  onProgress: ((share: number | null, bytes: number) => void) | undefined,
  work: (opened: { stream: OpenInput; log: ReadLog }[], onBytes: OnBytes) => Promise<T>,
): Promise<T> {
  const onBytes = byteProgress(
    inputs.flatMap(({ pieces = [] }) => pieces.map(({ path }) => path)),
    onProgress,
  );
  const opened: { stream: OpenInput; log: ReadLog }[] = [];
  try {
    for (const { open, pieces } of inputs) {
      const [log, batchSize] = [emptyLog(), pieces && batchSizeFor(inputs.length)];
      opened.push({
        log,
        stream: await open({ log, onBytes, batchSize, onProgress: (share) => onProgress?.(share, 0) }),
      });
    }
    return await work(opened, onBytes);
  } finally {
    for (const { stream } of opened) await stream.close?.();
  }
}

/** `reorderWindow` is in seconds. `copies` maps a path to the file to read in its place. */
export function fileInputs(
  files: TagFiles,
  reading: ReadOptions,
  reorderWindow: number,
  copies = new Map<string, string>(),
): TagInput[] {
  const input = (paths: string[], only: Pick<TagInput, 'party' | 'channel'> = {}): TagInput => {
    const options = { ...reading, channel: only.channel ?? reading.channel };
    const pieces = paths.map((path) => ({ path: copies.get(path) ?? path, options }));
    const name = `${inputName(paths[0])}${paths.length > 1 ? ` and ${paths.length - 1} more` : ''}`;
    return { name, ...only, pieces, open: (listeners) => readParts(pieces, { ...listeners, reorderWindow }) };
  };
  if (Array.isArray(files)) return [input(files)];
  if ('alice' in files) return PARTIES.map((party) => input(files[party], { party }));
  return Object.entries(files).map(([channel, paths]) => input(paths, { channel: Number(channel) }));
}
