import { type Bench, talliesOf } from '../../core/bench.js';
import {
  CLICKS_FORMAT,
  type ClickMatrices,
  type Clicks,
  framedClicks,
  outcomesOf,
  presentMatrices,
  watchedMatrices,
} from '../../core/clicks/clicks.js';
import type { Counts } from '../../core/clicks/counts.js';
import { KINDS, namedCounts } from '../../core/clicks/named.js';
import { steadyOf } from '../../core/clicks/steady.js';
import { isWindowed } from '../../core/clicks/tally.js';
import { times, toNumber, toSeconds } from '../../core/exact.js';
import { fingerprint } from '../../core/numeric/fingerprint.js';
import { PARTIES, perParty } from '../../core/parties.js';
import { edgesOf } from '../../core/timeline/grid.js';
import { unpack } from '../../core/timeline/packed.js';
import { loggedName } from '../../stream/counters/counters.js';
import { binsIn, exactBins } from '../../stream/counters/grid.js';
import { usedTables } from '../../stream/counters/tables.js';
import { blockGridOf, textsOf } from './blocks-of.js';
import type { InputCounts } from './count.js';

/** What holds for a run however it is framed. Times are in seconds, and what is 0 is not known. */
export type RunFacts = Required<Pick<Counts, 'duration' | 'pauses' | 'pulses' | 'singles'>>;

/** The same tags have the same fingerprint under any delays or file name. */
function fingerprints({ recordings }: InputCounts, { singles }: RunFacts): string[] {
  const ends = recordings.flatMap(({ tick, census: { span } }) =>
    span ? [span.earliest, span.latest].map((ticks) => toSeconds(times(tick, ticks))) : [],
  );
  return ends.length > 0
    ? [fingerprint([singles.alice, singles.bob, Math.min(...ends), Math.max(...ends)].join())]
    : [];
}

/** The arrays of a bench's tallies: for the time basis if it has one, and for the other outcomes that had tags. */
function arraysOf(counts: InputCounts, index: number, bench: Bench, { singles }: RunFacts): Counts {
  const { setup, framing } = bench;
  const names = watchedMatrices(setup).filter(
    (name) => name === 'cc' || outcomesOf(name).every((outcome, side) => singles[PARTIES[side]][outcome] > 0),
  );
  const tallies = talliesOf(bench);
  const first = index * tallies.length;
  const used = tallies.flatMap((tally, i) => usedTables(tally, counts.raw[first + i]));
  const shape = { ...framing, kind: tallies[0].kind, names, scale: binsIn(framing, counts.plan.unit).binWidth };
  const arrays = namedCounts(Object.fromEntries(used.map(({ name, table }) => [name, table])), shape) as Counts;
  if (!arrays.crossClicks) return arrays;
  const kinds = textsOf(counts.blocks.tables.get(loggedName(first, 'kinds')), edgesOf(blockGridOf(counts)).length - 1);
  return { ...arrays, stretches: steadyOf(kinds.map((text) => unpack(text, KINDS.length + 8))) };
}

/** The content of clicks.json for a bench whose framing was counted at `index`. */
export function clicksOf(counts: InputCounts, index: number, bench: Bench, facts: RunFacts): Clicks {
  const [{ setup, framing, setting }, { singles, pauses, pulses }] = [bench, facts];
  const duration = facts.duration > 0 ? facts.duration : undefined;
  const arrays = arraysOf(counts, index, bench, facts);
  const matrices = Object.fromEntries(presentMatrices(arrays)) as ClickMatrices;
  const [binSize, binWidth] = exactBins(framing).map(toSeconds);
  const blind = Math.min(...PARTIES.map((party) => counts.deadTimes.each[party][0] ?? 0));
  const seconds = (time: number): number => (time * toNumber(counts.plan.unit)) / 1e12;
  const isKnown = PARTIES.every((party) => counts.waited[party] > 0 || counts.deadTimes.longest[party] !== null);
  return {
    ...(isWindowed(setup)
      ? {
          format: CLICKS_FORMAT,
          dimension: framing.dimension,
          window: binSize,
          ...(duration && { duration }),
          ...matrices,
        }
      : framedClicks({ ...framing, binSize, binWidth }, duration, matrices)),
    ...(pulses > 0 && { pulses }),
    ...(setup.isNamed && { setup: setup.name }),
    singles,
    pauses,
    runs: fingerprints(counts, facts),
    ...(blind > 0 && !isWindowed(setup) && { deadTime: seconds(blind) }),
    ...arrays,
    ...(arrays.crossClicks && isKnown && { waited: perParty((party) => seconds(counts.waited[party])) }),
    ...(setting?.phase && { phase: setting.phase }),
  };
}
