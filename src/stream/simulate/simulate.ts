import { usageError } from '../../core/errors.js';
import { exactTime, roundIn, toSeconds } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { ownJitter } from '../../core/model/jitter.js';
import { lightOf } from '../../core/model/light.js';
import { isPulsed, pulsePeriod } from '../../core/model/model.js';
import { lowerBound, sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import { formatNumber } from '../../core/units.js';
import { partOf, type TagBatch, type TagStream } from '../tags/batch.js';
import { inOrder } from '../tags/in-order.js';
import { moveBy, retime } from '../tags/retime.js';
import { type Crosstalk, hasMemory, recorded } from './detectors.js';
import { clickEvents } from './events.js';
import { flightTime, type Orbit } from './orbit.js';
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
  orbit?: Orbit;
  crosstalk?: Crosstalk[];
}

export type Simulation = SourceOptions & Imperfections;

/** A tagger records nothing before its clock starts. The stream is in order of time. */
function fromZero({ tick, batches }: TagStream): TagStream {
  async function* started(): AsyncGenerator<TagBatch> {
    for await (const batch of batches) yield partOf(batch, lowerBound(batch.times, Number(-batch.epoch)));
  }
  return { tick, batches: started() };
}

/** Whether the parties' times part, so that each needs a stream of its own. */
export const hasTwoTimes = ({ clock, orbit }: Imperfections): boolean => clock !== undefined || orbit !== undefined;

/** A party's tags after their flight, as its clock reads them. */
function onOwnTime(stream: TagStream, { clock, orbit }: Imperfections, party: PartyName): TagStream {
  const { offset = 0, drift = 0, wander } = (party === 'bob' && clock) || ({} as Partial<SimulatedClock>);
  const [amplitude, frequency] = wander ? [wander.amplitude * 1e12, (2e-12 * Math.PI) / wander.period] : [0, 0];
  const flightAt = orbit?.party === party ? flightTime(orbit) : undefined;
  const move = moveBy((time) => {
    const flight = flightAt ? flightAt(time) : 0;
    return flight + drift * (time + flight) + amplitude * Math.sin(frequency * (time + flight));
  });
  return retime(stream, 0n, BigInt(Math.round(offset * 1e12)), move);
}

/** Tags a second, before dead time and echoes. */
export function simulatedRate(simulation: Simulation): number {
  const { link, strayLight } = simulation;
  const syncRate = link.setup.isPulsed ? 1 / pulsePeriod(link) / (link.framing.pulsesPerSync ?? 1) : 0;
  return syncRate + sum(clickEvents(link, strayLight).map(({ rate, clicks }) => rate * clicks.length));
}

/** The seconds by which a source's clicks can be out of order. */
function disorderOf({ link, interferometerDelay = link.framing.binSize }: Simulation): number {
  const pulse = isPulsed(link) ? pulsePeriod(link) + Math.abs(toSeconds(exactTime(link.framing.origin ?? 0))) : 0;
  return (
    4 * (interferometerDelay * Math.max(1, lightOf(link).longestLag) + pulse) +
    20 * sum(PARTIES.map((party) => ownJitter(link.model, party)))
  );
}

/** The tags of some parties, in order of time. A seed gives the same clicks whichever parties are asked for. */
export function simulateTags(simulation: Simulation, parties: readonly PartyName[] = PARTIES): TagStream {
  const { link, duration, seed, delays, crosstalk = [] } = simulation;
  const {
    detectors,
    framing: { sync },
  } = link;
  const tags = duration * simulatedRate(simulation);
  if (tags > LIMITS.simulatedTags) {
    const cause = `about ${formatNumber(tags, 2)} tags are over the limit of ${formatNumber(LIMITS.simulatedTags)}`;
    throw usageError('source.simulate.duration', cause, 'Shorten it, or use timebin predict');
  }
  const own = detectors.filter(({ party }) => parties.includes(party));
  const channels = own.map(({ channel }) => channel);
  const syncs = link.setup.isPulsed && sync !== undefined && parties.includes('alice') ? [sync] : [];
  const disorder = disorderOf(simulation);
  if (hasTwoTimes(simulation) && parties.length > 1) {
    return inOrder(
      parties.map((party) => ({ stream: simulateTags(simulation, [party]), channels: [...channels, ...syncs] })),
      disorder + 1e-9,
    );
  }

  const clicks = idealTags(simulation);
  // Crosstalk comes before the cables' delays. Without it each channel is on its own, and one sorting is enough.
  const all = detectors.map(({ channel }) => channel);
  const tagged =
    crosstalk.length > 0
      ? recorded(inOrder([{ stream: clicks, channels: all }], disorder), link, crosstalk, seed)
      : clicks;
  const lateness = own.map(({ channel, delay }) => roundIn(exactTime(delays?.[channel] ?? delay), tagged.tick));
  const pump = syncs.map((channel) => ({ stream: syncTags(link, tagged.tick, duration), channels: [channel] }));
  const sorted = inOrder([{ stream: tagged, channels, lateness }, ...pump], disorder);
  const stream = crosstalk.length === 0 && hasMemory(link) ? recorded(sorted, link, [], seed) : sorted;
  return fromZero(hasTwoTimes(simulation) ? onOwnTime(stream, simulation, parties[0]) : stream);
}
