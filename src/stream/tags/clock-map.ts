import type { Line } from '../../core/correlate/line.js';
import type { TagStream } from './batch.js';
import { retime } from './retime.js';

/** How far one clock is ahead of another, in picoseconds. Plain data, so that it can be sent to a thread. */
export interface ClockMap {
  /** The times from which each clock is counted. */
  references: { own: bigint; other: bigint };
  /** A line over the other clock's time, or knots at its own. */
  offsets: Line | { times: Float64Array; values: Float64Array };
}

/** A function from a clock's own time to its offset there, straight between knots. It is quickest for rising times. */
export function offsetFunction({ offsets }: ClockMap): (time: number) => number {
  if ('slope' in offsets) {
    const { time: origin, offset, slope } = offsets;
    return (time) => offset + (slope * (time - offset - origin)) / (1 + slope);
  }
  const { times, values } = offsets;
  let at = 0;
  return (time) => {
    while (at > 0 && time < times[at]) at--;
    while (at < times.length - 2 && time >= times[at + 1]) at++;
    return values[at] + ((values[at + 1] - values[at]) * (time - times[at])) / (times[at + 1] - times[at]);
  };
}

/** A stream on the other clock, if there is one. */
export function onOtherClock(stream: TagStream, map?: ClockMap): TagStream {
  if (!map) return stream;
  const offset = offsetFunction(map);
  return retime(stream, map.references.own, map.references.other, (time) => -offset(time));
}
