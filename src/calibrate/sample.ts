import { Random } from '../numeric/random.js';
import { type Tagger, TagWindow } from './window.js';

const SAMPLE_TAGS = 2 ** 21;

/** Sorted picoseconds, by channel. */
export type Sample = Map<number, Float64Array>;

/**
 * The step of the tagger's clock, which a file in picoseconds does not state. On a coarse clock many gaps between
 * tags are equal, give or take rounding, and the others differ by whole steps. 0 for a fine clock.
 */
function clockStep(times: Float64Array): number {
  const gaps = times
    .slice(1, 100_001)
    .map((time, i) => time - times[i])
    .sort();
  const differences = gaps.slice(1).map((gap, i) => gap - gaps[i]);
  const steps = differences.filter((difference) => difference > 2.5).sort();
  const repeated = steps.length >= 100 && steps[9] - steps[0] < 2.5;
  return repeated && steps[0] > 8 && steps[0] <= 5000 ? steps[9] : 0;
}

/** A tagger's first tags from `from` on. Each is spread over its clock step, so that histograms show peaks, not a comb. */
export async function takeSample(tagger: Tagger, reference: bigint, from: number): Promise<Sample> {
  const window = await TagWindow.open(tagger, reference);
  try {
    await window.slide(from, Number.POSITIVE_INFINITY, SAMPLE_TAGS);
  } finally {
    await window.close();
  }
  const lists = window.channels.map((channel) => window.between(channel));
  const busiest = lists.reduce((a, b) => (b.length > a.length ? b : a));
  const step = clockStep(busiest);
  const random = new Random(tagger.channels[0]);
  const spread = (times: Float64Array): Float64Array =>
    step > 0 ? times.map((time) => time + step * (random.uniform() - 0.5)) : times;
  return new Map(window.channels.map((channel, i) => [channel, spread(lists[i])]));
}
