import { findRepeat, type Repeat, withoutBeacon } from '../../core/correlate/repeat.js';
import { between, merged, spanOf } from '../../core/correlate/times.js';
import { toNumber } from '../../core/exact.js';
import { bestOf, range, sum } from '../../core/numeric/arrays.js';
import { BATCH_SIZE } from '../tags/batch.js';
import { labelOf } from '../tags/run.js';
import { clockStep, spreadOver } from './clock-step.js';
import { type Echo, findEcho, withoutEcho } from './echoes.js';
import { emptyList, makeRoom, type TimeList } from './spacious.js';
import { slotsOf, startOf, type Tagger, usableTags } from './tagger.js';

export const SAMPLE_TAGS = 2 ** 21;
/** About this many of them are searched for a repeat. */
const REPEAT_TAGS = 2 ** 20;

/** Sorted picoseconds, by channel. */
export type Sample = Map<number, Float64Array>;

/** What in one tagger's tags would mislead a search for pairs. */
export interface Quirks {
  /** Of its clock, in picoseconds. */
  step: number;
  echoes: Echo[];
  repeat: Repeat | null;
}

/** The picoseconds that a sample lasts. */
export const longestIn = (sample: Sample): number => Math.max(...[...sample.values()].map(spanOf));

export const tagsIn = (sample: Sample): number => sum([...sample.values()].map(({ length }) => length));

export function mapSample(sample: Sample, change: (times: Float64Array, channel: number) => Float64Array): Sample {
  return new Map([...sample].map(([channel, times]) => [channel, change(times, channel)]));
}

/** Adds each key's time to the list of its label. There is one for each slot. */
function distribute(keys: Float64Array, start: number, tick: number, lists: TimeList[]): void {
  for (let i = 0; i < keys.length; i++) {
    const list = lists[labelOf(keys[i], lists.length)];
    list.times[list.length++] = start + Math.floor(keys[i]) * tick;
  }
}

/** A tagger's first tags from `from` on, each spread over the step of its clock, which is found unless it is given. */
export async function takeSample(
  tagger: Tagger,
  reference: bigint,
  from: number,
  knownStep?: number,
): Promise<{ sample: Sample; step: number }> {
  const stream = await tagger.open();
  const [tick, lists] = [toNumber(stream.tick), range(slotsOf(tagger)).map(emptyList)];
  let wanted = SAMPLE_TAGS;
  for await (const run of usableTags(stream, tagger)) {
    const start = startOf(stream, run, reference);
    const keys = between(run.keys, Math.ceil((from - start) / tick), Number.POSITIVE_INFINITY).subarray(0, wanted);
    for (let at = 0; at < keys.length; at += BATCH_SIZE) {
      for (const list of lists) makeRoom(list, BATCH_SIZE);
      distribute(keys.subarray(at, at + BATCH_SIZE), start, tick, lists);
    }
    wanted -= keys.length;
    if (wanted === 0) break;
  }
  const timesOf = ({ times, length }: TimeList): Float64Array => times.subarray(0, length);
  const sample = new Map(tagger.channels.map((channel) => [channel, timesOf(lists[tagger.channels.indexOf(channel)])]));
  const busiest = bestOf([...sample.values()], ({ length }) => length);
  const step = knownStep ?? clockStep(busiest, toNumber(stream.resolution ?? stream.tick));
  if (step > 0) for (const times of sample.values()) spreadOver(times, step);
  return { step, sample };
}

function withoutEchoes(sample: Sample, echoes: Echo[]): Sample {
  return mapSample(sample, (times, channel) =>
    echoes.filter((echo) => echo.channel === channel).reduce(withoutEcho, times),
  );
}

export function findQuirks(sample: Sample, step: number): Quirks {
  const echoes = [...sample].flatMap(([channel, times]) => findEcho(channel, times, step) ?? []);
  const lists = [...withoutEchoes(sample, echoes).values()];
  const busiest = bestOf(lists, ({ length }) => length);
  const end = busiest[Math.ceil((busiest.length * REPEAT_TAGS) / sum(lists.map(({ length }) => length)))];
  const first = lists.map((times) => between(times, Number.NEGATIVE_INFINITY, end ?? Number.POSITIVE_INFINITY));
  return { step, echoes, repeat: findRepeat(merged(first)) };
}

/** A sample without its echoes and its beacon. */
export function cleaned(sample: Sample, { echoes, repeat }: Quirks): Sample {
  const plain = withoutEchoes(sample, echoes);
  if (!repeat?.isSteady) return plain;
  const all = merged([...plain.values()]);
  return mapSample(plain, (times) => withoutBeacon(times, all, repeat));
}
