import { dataError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { LagPlan } from '../../stream/counters/lags.js';
import { inputNames } from '../formats/input.js';
import type { Recording } from '../formats/recording.js';

/** A channel of the first or the last file. Its index among all of them is its label. */
export interface FileChannel {
  file: number;
  channel: number;
}

export interface Selection extends Omit<LagPlan, 'unit'> {
  channels: FileChannel[];
}

/** A file, and the channels that it is known to have. */
export interface Listing {
  name: string;
  channels: number[];
}

/** The pairs to histogram. Within one file they run from the lower channel to the higher, unless one is named. */
export function selectPairs(files: Listing[], { start, stop }: { start?: number; stop?: number }): Selection {
  const empty = files.find(({ channels }) => channels.length === 0);
  if (empty) throw dataError(empty.name, 'it holds no tags', 'Check that the recording was saved');
  const last = files.length - 1;
  const [starts, stops] = [
    start === undefined ? files[0].channels : [start],
    stop === undefined ? files[last].channels : [stop],
  ];
  const all = starts.flatMap((first) => stops.map((second) => [first, second]));
  const isOpen = start === undefined && stop === undefined;
  const distinct = all.filter(([first, second]) => last > 0 || (isOpen ? first < second : first !== second));
  const chosen = distinct.length > 0 ? distinct : all;

  const channels: FileChannel[] = [];
  const labelOf = (file: number, channel: number): number => {
    const known = channels.findIndex((one) => one.file === file && one.channel === channel);
    return known >= 0 ? known : channels.push({ file, channel }) - 1;
  };
  if (starts.length + (last > 0 || !isOpen ? stops.length : 0) > LIMITS.correlatedChannels) {
    const cause = `there are more than the limit of ${LIMITS.correlatedChannels} channels to pair`;
    throw dataError(inputNames(files), cause, 'Choose two with --start and --stop');
  }
  const pairs = chosen.map(([first, second]): [number, number] => [labelOf(0, first), labelOf(last, second)]);
  return { channels, pairs, slots: 2 ** Math.ceil(Math.log2(channels.length || 1)) };
}

export const channelsIn = ({ channels }: Recording['census']): number[] =>
  Object.keys(channels)
    .map(Number)
    .sort((a, b) => a - b);

/** Refuses a channel that was named, but has no tag. */
export function refuseSilent(recordings: Recording[], { channels }: Selection): void {
  for (const [index, { name, census }] of recordings.entries()) {
    const silent = channels.find(({ file, channel }) => file === index && !census.channels[channel]);
    if (!silent) continue;
    const cause = `there are no tags on channel ${silent.channel}; the channels seen were ${channelsIn(census).slice(0, 32).join(', ')}`;
    throw dataError(name, cause, 'Correct --start and --stop');
  }
}
