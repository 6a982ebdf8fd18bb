import { forEachPair } from '../../../core/correlate/histogram.js';
import { partnered, rateOf } from '../../../core/correlate/times.js';
import { bestOf, lowerBound, range, sum } from '../../../core/numeric/arrays.js';
import { formatTime } from '../../../core/units.js';
import type { Sample } from '../../../stream/calibrate/sample.js';

/** A channel that is no detector of its own. */
export interface Copy {
  channel: number;
  code: 'second-edge' | 'software-channel';
  /** As "Channel 7 …". */
  reason: string;
}

const PROBED_TAGS = 1000;
/** Picoseconds: the farthest that a copy may lie from its original, and the most by which that may vary. */
const [FARTHEST, WIDEST] = [1e6, 5e4];
/** No detector sees this share of another's partners; both edges of one input are known by their numbers, too. */
const [NEARLY_ALL, MOST] = [0.97, 0.5];

/** The share of a channel's first tags that have one of another's at a fixed lag. */
function overlap(own: Float64Array, other: Float64Array): { share: number; lag: number } {
  const probe = own.subarray(0, PROBED_TAGS);
  const found: number[] = [];
  forEachPair(probe, other, { time: 0, offset: 0, slope: 0 }, FARTHEST, (_, lag) => found.push(lag));
  if (probe.length < 20 || found.length < MOST * probe.length) return { share: 0, lag: 0 };
  const lags = Float64Array.from(found).sort();
  const width = Math.min(WIDEST, 0.05 / rateOf(other));
  const ends = Array.from(lags, (lag) => lowerBound(lags, lag + width));
  const first = bestOf(range(lags.length), (i) => ends[i] - i);
  const reach = width / 2 + 1;
  return {
    share: sum(partnered(probe, other, lags[first] + width / 2, reach)) / probe.length,
    lag: lags[(first + ends[first]) >> 1],
  };
}

/** The channels of one tagger that only repeat others: the second edge of a pulse, and channels made in software. */
export function findCopies(sample: Sample): Copy[] {
  const channels = [...sample.keys()];
  const times = (channel: number): Float64Array => sample.get(channel) as Float64Array;
  const overlaps = new Map(
    channels.map((own) => [
      own,
      new Map(channels.filter((other) => other !== own).map((other) => [other, overlap(times(own), times(other))])),
    ]),
  );
  const of = (own: number, other: number): { share: number; lag: number } =>
    overlaps.get(own)?.get(other) ?? { share: 0, lag: 0 };
  const copies: Copy[] = [];
  const left = (): number[] => channels.filter((channel) => !copies.some((copy) => copy.channel === channel));
  const drop = (channel: number, code: Copy['code'], reason: string): void => {
    if (left().length > 2) copies.push({ channel, code, reason: `Channel ${channel} ${reason}` });
  };

  // Of twins the later is the copy, and of simultaneous ones that with the higher number.
  for (const own of channels.toSorted((a, b) => Math.abs(b) - Math.abs(a) || a - b)) {
    const twin = left().find((other) => {
      const [least, { share, lag }] = [other === -own ? MOST : NEARLY_ALL, of(own, other)];
      return share >= least && of(other, own).share >= least && lag < 50;
    });
    if (twin === undefined) continue;
    const later = `${formatTime(Math.abs(of(own, twin).lag) / 1e12, 3)} later`;
    if (twin === -own) drop(own, 'second-edge', `is the other edge of channel ${twin}'s pulses, ${later}`);
    else drop(own, 'software-channel', `repeats channel ${twin}'s tags, ${later}`);
  }
  const within = (own: number, other: number): boolean => of(own, other).share >= NEARLY_ALL;
  for (const own of left()) {
    const parts = left().filter((other) => within(other, own));
    if (parts.length > 1 && sum(parts.map((part) => times(part).length / times(own).length)) >= NEARLY_ALL)
      drop(own, 'software-channel', `joins the tags of channels ${parts.join(', ')}`);
  }
  for (const own of left()) {
    const sources = left().filter((other) => within(own, other));
    if (sources.length > 0)
      drop(
        own,
        'software-channel',
        `fires only together with ${sources.map((source) => `channel ${source}`).join(' and ')}, as one made in software does`,
      );
  }
  return copies;
}
