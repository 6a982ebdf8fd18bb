import { range } from '../../core/numeric/arrays.js';
import type { PartyName } from '../../core/parties.js';
import { framesOf } from '../../stream/counters/count.js';
import { onlyLane } from '../../stream/counters/tables.js';
import type { Party } from '../../stream/distil/party.js';
import { align } from '../../stream/tags/align.js';
import { SLOTS } from '../../stream/tags/run.js';
import type { InputListeners, OpenInput, TagInput } from '../formats/input.js';
import { byteProgress } from '../io/open-bytes.js';
import { type InputCounts, type RunOptions, routesIn } from './count.js';
import type { Recorded } from './measurement.js';
import { type Edges, stretches } from './stretches.js';

/** A run that has been counted, a slice at a time. */
export interface CountedRun {
  recorded: Recorded;
  edges: Edges | null;
  counts: InputCounts[];
}

/** Hands a party its own tags of a run, and the sync, with the delays, the clock and the dead times that counting used. */
export async function siftRun(
  party: Party,
  name: PartyName,
  { recorded: { bench, inputs, reorderWindow }, edges, counts }: CountedRun,
  onProgress?: RunOptions['onProgress'],
): Promise<void> {
  const [{ unit }] = counts;
  const own = { ...bench, detectors: bench.detectors.filter((detector) => detector.party === name) };
  const routes = inputs.map((_, i) => routesIn(inputs, i, own, unit));
  const needed = range(inputs.length).filter((i) => routes[i].length > 0);
  const whole = needed.map((i) => inputs[i]);
  const paths = whole.flatMap(({ pieces = [] }) => pieces.map(({ path }) => path));
  const listeners: InputListeners = {
    onBytes: byteProgress(paths, onProgress),
    onProgress: (share) => onProgress?.(share, 0),
  };

  const siftSlice = async (slice: TagInput[], counted: InputCounts): Promise<void> => {
    const streams: OpenInput[] = [];
    try {
      for (const input of slice) streams.push(await input.open(listeners));
      const routed = streams.map((stream, k) => ({ stream, routes: routes[needed[k]] }));
      const { plan, waited } = counted;
      const lane = onlyLane(plan.tallies[0], framesOf(counted));
      await party.sift(align(routed, { unit, reorderWindow, slots: SLOTS }), { ...plan, deadTimes: waited, lane });
    } finally {
      for (const stream of streams) await stream.close?.();
    }
  };
  let index = 0;
  for await (const slice of edges ? stretches(whole, edges, bench.detectors, { reorderWindow, onProgress }) : [whole])
    await siftSlice(slice, counts[index++]);
}
