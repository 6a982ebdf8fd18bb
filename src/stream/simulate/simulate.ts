import { usageError } from '../../core/errors.js';
import { exactTime, roundIn, toSeconds } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { partyModel, pulsePeriod } from '../../core/model/model.js';
import { lowerBound, sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import { formatNumber } from '../../core/units.js';
import type { TagBatch, TagStream } from '../tags/batch.js';
import { inOrder } from '../tags/in-order.js';
import { retime } from '../tags/retime.js';
import { select, type TagTest } from '../tags/select.js';
import { clickEvents } from './events.js';
import { longestEcho, withExtraTags } from './extra-tags.js';
import { syncTags } from './pulsed.js';
import { idealTags, type SourceOptions } from './source.js';

/** Bob's clock reads t + offset + drift·t + amplitude·sin(2πt/period) when Alice's reads t. Times are in seconds. */
export interface SimulatedClock {
  offset: number;
  drift: number;
  wander?: { amplitude: number; period: number };
}

/** The faults of real instruments. Times are in seconds. */
export interface Imperfections {
  /** How late each channel really is. By default that is its detector's `delay`. */
  delays?: Record<string, number>;
  clock?: SimulatedClock;
  /** After a tag, its channel is blind for this long. By default that is the model's. */
  deadTime?: number;
}

export type Simulation = SourceOptions & Imperfections;

/** A tagger records nothing before its clock starts. The stream is in order of time. */
function fromZero({ tick, batches }: TagStream): TagStream {
  async function* started(): AsyncGenerator<TagBatch> {
    for await (const { epoch, times, channels } of batches) {
      const first = lowerBound(times, Number(-epoch));
      yield { epoch, times: times.subarray(first), channels: channels.subarray(first) };
    }
  }
  return { tick, batches: started() };
}

/** Nor does it record on a detector that has just fired. */
function notDead(deadTicks: Map<number, number>): TagTest {
  const [dead, readyAt] = [0, 1].map(() => new Float64Array(2 ** 16).fill(Number.NEGATIVE_INFINITY));
  for (const [channel, ticks] of deadTicks) dead[channel & 0xffff] = ticks;
  const passes = (time: number, channel: number): boolean => {
    if (time < readyAt[channel & 0xffff]) return false;
    readyAt[channel & 0xffff] = time + dead[channel & 0xffff];
    return true;
  };
  let previous = 0n;
  return (epoch) => {
    for (const channel of deadTicks.keys()) readyAt[channel & 0xffff] -= Number(epoch - previous);
    previous = epoch;
    return passes;
  };
}

function onClock(stream: TagStream, { offset, drift, wander }: SimulatedClock): TagStream {
  const [amplitude, frequency] = wander ? [wander.amplitude * 1e12, (2e-12 * Math.PI) / wander.period] : [0, 0];
  return retime(
    stream,
    0n,
    BigInt(Math.round(offset * 1e12)),
    (time) => drift * time + amplitude * Math.sin(frequency * time),
  );
}

/** Tags a second, before dead time and echoes. */
export function simulatedRate(simulation: Simulation): number {
  const { link, detectors, isPulsed } = simulation;
  const syncRate = isPulsed ? 1 / pulsePeriod(link) / (link.framing.pulsesPerSync ?? 1) : 0;
  return syncRate + sum(clickEvents(link, detectors, simulation).map(({ rate, clicks }) => rate * clicks.length));
}

/** The tags of some parties, in order of time. A seed gives the same clicks whichever parties are asked for. */
export function simulateTags(simulation: Simulation, parties: readonly PartyName[] = PARTIES): TagStream {
  const { link, detectors, duration, delays, clock, deadTime, isPulsed } = simulation;
  const { sync, lag = 1 } = link.framing;
  const tags = duration * simulatedRate(simulation);
  if (tags > LIMITS.simulatedTags) {
    const cause = `about ${formatNumber(tags, 2)} tags are over the limit of ${formatNumber(LIMITS.simulatedTags)}`;
    throw usageError('source.simulate.duration', cause, 'Shorten it, or use timebin predict');
  }
  const own = detectors.filter(({ party }) => parties.includes(party));
  const channels = own.map(({ channel }) => channel);
  const syncs = isPulsed && sync !== undefined && parties.includes('alice') ? [sync] : [];
  const arms =
    (simulation.interferometerDelay ?? link.framing.binSize) * lag +
    (isPulsed ? pulsePeriod(link) + Math.abs(toSeconds(exactTime(link.framing.origin ?? 0))) : 0);
  const disorder =
    4 * arms + 2 * longestEcho(simulation) + 20 * sum(PARTIES.map((party) => partyModel(link.model, party).jitter));
  if (clock && parties.length > 1) {
    return inOrder(
      parties.map((party) => ({ stream: simulateTags(simulation, [party]), channels: [...channels, ...syncs] })),
      disorder + 1e-9,
    );
  }

  const ideal = withExtraTags(idealTags(simulation), simulation, simulation.seed);
  const lateness = own.map(({ channel, delay }) => roundIn(exactTime(delays?.[channel] ?? delay), ideal.tick));
  const pump = syncs.map((channel) => ({ stream: syncTags(link, ideal.tick, duration), channels: [channel] }));
  let stream = inOrder([{ stream: ideal, channels, lateness }, ...pump], disorder);
  if (clock) stream = onClock(stream, parties[0] === 'bob' ? clock : { offset: 0, drift: 0 });
  const dead = own.map(({ party, channel }): [number, number] => [
    channel,
    Number(roundIn(exactTime(deadTime ?? partyModel(link.model, party).deadTime ?? 0), stream.tick)),
  ]);
  if (dead.some(([, ticks]) => ticks > 0)) stream = select(stream, notDead(new Map(dead)));
  return fromZero(stream);
}
