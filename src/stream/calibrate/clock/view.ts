import { beaconReach, type Repeat, withoutBeacon } from '../../../core/correlate/repeat.js';
import { between, merged } from '../../../core/correlate/times.js';
import { groupBy } from '../../../core/numeric/arrays.js';
import { spreadOver } from '../clock-step.js';
import type { TagWindow } from '../window.js';

/** The tags of one party by which a clock is found or followed. Times are in picoseconds. */
export interface View {
  /** The channels, each with the delay to subtract. */
  delays: Map<number, number>;
  /** The step of the tagger's clock. */
  step: number;
  repeat: Repeat | null;
}

/** Tags closer than this, in picoseconds or in mean gaps, may be one event: an echo, crosstalk or a flash. */
const BUNCH = { time: 5e4, gaps: 0.02 };

/** The same view of one channel alone. */
export function narrowed(view: View, channel: number): View {
  return { ...view, delays: new Map([[channel, view.delays.get(channel) ?? 0]]) };
}

/** How far beyond a stretch the window must reach for `gather`. */
export function marginOf({ delays, repeat }: View): number {
  return Math.max(...[...delays.values()].map(Math.abs)) + (repeat?.isSteady ? beaconReach(repeat) : 0);
}

/** A view's times in [from, to), ascending, and without a beacon's. They last until the window is next asked for times. */
export function gather(window: TagWindow, view: View, from: number, to: number): Float64Array {
  const { delays, step, repeat } = view;
  const margin = marginOf(view);
  // Channels are spread apart, since a step may hold tags of several.
  const groups = groupBy([...delays], ([channel, delay]) => (step > 0 ? channel : delay));
  const lists = groups.map((group) => {
    const [channels, [, delay]] = [group.map(([channel]) => channel), group[0]];
    const times = window.between(channels, from - margin, to + margin);
    if (delay !== 0 || step > 0) spreadOver(times, step, -delay);
    return groups.length > 1 ? times.slice() : times;
  });
  const all = merged(lists);
  const times = between(all, from, to);
  return repeat?.isSteady ? withoutBeacon(times, all, repeat) : times;
}

/** Keeps the first tag of each bunch, in place, which leaves accidental pairs that are Poissonian. */
export function withoutBunches(times: Float64Array): Float64Array {
  const least = Math.min(BUNCH.time, (BUNCH.gaps * (times[times.length - 1] - times[0])) / times.length);
  let length = Math.min(1, times.length);
  for (let i = 1, before = times[0]; i < times.length; i++) {
    const time = times[i];
    times[length] = time;
    length += +(time - before > least);
    before = time;
  }
  return times.subarray(0, length);
}
