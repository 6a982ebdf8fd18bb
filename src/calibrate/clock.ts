import { linearRegression, mean, rootMeanSquare } from 'simple-statistics';
import type { PerParty } from '../parties.js';
import type { TagStream } from '../tags/batch.js';
import { retime } from '../tags/retime.js';
import { searchClock } from './clock-search.js';
import { type Track, trackClock } from './clock-track.js';
import { type Lock, offsetAt } from './line.js';
import { type Tagger, TagWindow } from './window.js';

/** How Bob's clock relates to Alice's. The knots count picoseconds from each party's reference. */
export interface Clock extends Track {
  references: PerParty<bigint>;
}

/** A clock, for people. Times are in seconds. */
export interface ClockSummary {
  /** Bob's clock minus Alice's, at her first tag. It includes the delay between their toa channels. */
  offset: number;
  /** How much faster Bob's clock runs: 1e-6 is 1 ppm. */
  drift: number;
  /** The rms of what offset and drift leave. */
  wander: number;
  /** The share of the run in which the peak was found. */
  locked: number;
  /** That remainder over the run, as [time, remainder]. */
  track: [number, number][];
}

/** Tracks the clock from a known lock, or else searches for one first. Null if none is found. */
export async function findClock(
  taggers: PerParty<Tagger>,
  channels: PerParty<number>,
  references: PerParty<bigint>,
  known?: Lock,
): Promise<Clock | null> {
  const alice = await TagWindow.open(taggers.alice, references.alice);
  const bob = await TagWindow.open(taggers.bob, references.bob);
  try {
    const lock = known ?? (await searchClock({ alice, bob }, channels));
    return lock && { references, ...(await trackClock({ alice, bob }, channels, lock)) };
  } finally {
    await Promise.all([alice.close(), bob.close()]);
  }
}

/** Whether the offset varies by no more than the noise of the knots, as when both taggers share a clock. */
export function isConstant({ knots }: Clock): boolean {
  const middle = mean(knots.map(({ offset }) => offset));
  return (
    rootMeanSquare(
      knots.map(({ offset, scatter, coincidences }) => ((offset - middle) * Math.sqrt(coincidences)) / scatter),
    ) < 2.5
  );
}

/** A function from Bob's time to the offset there, straight between knots. It is quickest for rising times. */
export function offsetFunction({ knots }: Clock): (bobTime: number) => number {
  if (knots.length === 1) return (time) => offsetAt(knots[0], time - knots[0].offset);
  const times = Float64Array.from(knots, ({ time, offset }) => time + offset);
  const offsets = Float64Array.from(knots, ({ offset }) => offset);
  let at = 0;
  return (time) => {
    while (at > 0 && time < times[at]) at--;
    while (at < times.length - 2 && time >= times[at + 1]) at++;
    return offsets[at] + ((offsets[at + 1] - offsets[at]) * (time - times[at])) / (times[at + 1] - times[at]);
  };
}

/** Bob's stream on Alice's clock. */
export function onAliceClock(stream: TagStream, clock: Clock): TagStream {
  const offset = offsetFunction(clock);
  return retime(stream, clock.references.bob, clock.references.alice, (time) => -offset(time));
}

export function summarizeClock({ knots, locked, references }: Clock): ClockSummary {
  const fitted = linearRegression(knots.map(({ time, offset }) => [time, offset]));
  const line = knots.length > 1 ? { time: 0, offset: fitted.b, slope: fitted.m } : knots[0];
  const rest = knots.map(({ time, offset }): [number, number] => [time / 1e12, (offset - offsetAt(line, time)) / 1e12]);
  return {
    offset: (Number(references.bob - references.alice) + offsetAt(knots[0], 0)) / 1e12,
    drift: line.slope,
    wander: rootMeanSquare(rest.map(([, remainder]) => remainder)),
    locked,
    track: rest.filter((_, i) => i % Math.ceil(rest.length / 400) === 0),
  };
}
