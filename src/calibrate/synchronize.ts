import { findPeaks, type Peak } from '../correlate/peaks.js';
import { bestOf } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';
import { type Clock, findClock, isConstant, onAliceClock } from './clock.js';
import { OFFSET_REACH } from './clock-search.js';
import type { Lock } from './line.js';
import { type Sample, takeSample } from './sample.js';
import { firstTag, type Tagger } from './window.js';

export interface SyncRequest {
  taggers: PerParty<Tagger>;
  /** The channels among which each party's busiest serves to follow the clock. */
  candidates: PerParty<number[]>;
  /** Whether the parties have a tagger each, so that their clocks may part at any time. */
  separate: boolean;
  /** Picoseconds by which Bob's tags are expected to be later. */
  expected: bigint;
}

/** Both parties' tags over the same stretch. */
export interface Synchronized {
  samples: PerParty<Sample>;
  /** Null if one clock serves both; else Bob's sample has been put on Alice's. */
  clock: Clock | null;
}

function busiest(sample: Sample, channels: number[]): [channel: number, times: Float64Array] {
  const channel = bestOf(channels, (one) => sample.get(one)?.length ?? 0);
  return [channel, sample.get(channel) ?? new Float64Array(0)];
}

/** The peak, if there is one, and a lock if it stands in the same place in the first and the last third. */
function steadyPeak(alice: Float64Array, bob: Float64Array, centre: number): { peak?: Peak; lock?: Lock } {
  const shared = alice.filter((time) => time + centre >= bob[0] && time + centre <= bob[bob.length - 1]);
  const [peak] = findPeaks(shared, bob, centre);
  if (!peak) return {};
  const third = Math.floor(shared.length / 3);
  const steady = [shared.subarray(0, third), shared.subarray(2 * third)].every((part) =>
    findPeaks(part, bob, peak.position).some(
      ({ position }) => Math.abs(position - peak.position) < 0.7 * peak.width + 2,
    ),
  );
  const span = shared[shared.length - 1] - shared[0];
  const lock = {
    time: shared[0],
    offset: peak.position,
    slope: 0,
    scatter: peak.width,
    coincidences: peak.counts,
    span,
  };
  return steady ? { peak, lock } : { peak };
}

/** Samples both parties, on one clock if they have two. Without any correlation the samples are returned as they are. */
export async function synchronize({
  taggers,
  candidates,
  separate,
  expected,
}: SyncRequest): Promise<Synchronized | null> {
  const [reference, bobFirst] = [await firstTag(taggers.alice), await firstTag(taggers.bob)];
  if (reference === null || bobFirst === null) return null;
  const sampled = async (bob: Tagger, bobStart: number, lead: number): Promise<PerParty<Sample>> => {
    const from = Math.max(0, bobStart - lead);
    return {
      alice: await takeSample(taggers.alice, reference, from),
      bob: await takeSample(bob, reference, from + lead),
    };
  };

  const samples = await sampled(taggers.bob, Number(bobFirst - reference), Number(expected));
  const [[aliceChannel, alice], [bobChannel, bob]] = [
    busiest(samples.alice, candidates.alice),
    busiest(samples.bob, candidates.bob),
  ];
  const { peak, lock } = steadyPeak(alice, bob, Number(expected));
  if (lock && !separate) return { samples, clock: null };

  const channels = { alice: aliceChannel, bob: bobChannel };
  const search = (offset: bigint, known?: Lock): Promise<Clock | null> =>
    findClock(taggers, channels, { alice: reference, bob: reference + offset }, known);
  let clock = await (lock ? search(0n, lock) : search(expected));
  // Clocks that were never set to each other may still have been started together.
  if (!clock && Math.abs(Number(bobFirst - reference - expected)) > OFFSET_REACH)
    clock = await search(bobFirst - reference);
  if (!clock || (peak && isConstant(clock))) return { samples, clock: null };

  const found = clock;
  const retimed = { ...taggers.bob, open: async () => onAliceClock(await taggers.bob.open(), found) };
  return { samples: await sampled(retimed, Number(((await firstTag(retimed)) ?? reference) - reference), 0), clock };
}
