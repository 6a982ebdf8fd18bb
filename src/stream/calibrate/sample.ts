import { findRepeat, type Repeat, withoutBeacon } from '../../core/correlate/repeat.js';
import { merged } from '../../core/correlate/times.js';
import { bestOf } from '../../core/numeric/arrays.js';
import { clockStep, spreadOver } from './clock-step.js';
import { type Echo, findEcho, withoutEcho } from './echoes.js';
import { type Tagger, TagWindow } from './window.js';

const SAMPLE_TAGS = 2 ** 21;

/** Sorted picoseconds, by channel. */
export type Sample = Map<number, Float64Array>;

/** What in one tagger's tags would mislead a search for pairs. */
export interface Quirks {
  /** Of its clock, in picoseconds. */
  step: number;
  echoes: Echo[];
  repeat: Repeat | null;
}

export function mapSample(sample: Sample, change: (times: Float64Array, channel: number) => Float64Array): Sample {
  return new Map([...sample].map(([channel, times]) => [channel, change(times, channel)]));
}

/** A tagger's first tags from `from` on, each spread over the step of its clock, which is found unless it is given. */
export async function takeSample(
  tagger: Tagger,
  reference: bigint,
  from: number,
  knownStep?: number,
): Promise<{ sample: Sample; step: number }> {
  const window = await TagWindow.open(tagger, reference);
  try {
    await window.slide(from, Number.POSITIVE_INFINITY, SAMPLE_TAGS);
  } finally {
    await window.close();
  }
  const sample = new Map(window.channels.map((channel) => [channel, window.between(channel)]));
  const step =
    knownStep ??
    clockStep(
      bestOf([...sample.values()], ({ length }) => length),
      window.resolution,
    );
  return { step, sample: step > 0 ? mapSample(sample, (times) => spreadOver(times, step)) : sample };
}

function withoutEchoes(sample: Sample, echoes: Echo[]): Sample {
  return mapSample(sample, (times, channel) =>
    echoes.filter((echo) => echo.channel === channel).reduce(withoutEcho, times),
  );
}

export function findQuirks(sample: Sample, step: number): Quirks {
  const echoes = [...sample].flatMap(([channel, times]) => findEcho(channel, times, step) ?? []);
  return { step, echoes, repeat: findRepeat(merged([...withoutEchoes(sample, echoes).values()])) };
}

/** A sample without its echoes and its beacon. */
export function cleaned(sample: Sample, { echoes, repeat }: Quirks): Sample {
  const plain = withoutEchoes(sample, echoes);
  if (!repeat?.isSteady) return plain;
  const all = merged([...plain.values()]);
  return mapSample(plain, (times) => withoutBeacon(times, all, repeat));
}
