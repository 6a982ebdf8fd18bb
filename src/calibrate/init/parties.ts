import { REACHES } from '../../correlate/peaks.js';
import { bestOf, range, sum } from '../../numeric/arrays.js';
import type { PerParty } from '../../parties.js';
import { isConstant, offsetFunction } from '../clock/clock.js';
import { cleaned, findQuirks, mapSample } from '../sample.js';
import { steadyPeak } from '../steady.js';
import type { Synchronized } from '../synchronize.js';
import type { Screened } from './channels.js';
import { type Edge, edgesBetween, strength } from './edges.js';

export interface Split {
  parties: PerParty<number[]>;
  doubts: string[];
}

/** Alice is the party with the lowest channel. */
function named(first: number[], second: number[]): PerParty<number[]> {
  const [alice, bob] = [first, second].sort((a, b) => Math.min(...a) - Math.min(...b));
  return { alice, bob };
}

/** The channels that some chain of edges joins to the strongest edge. */
function connected(edges: Edge[]): number[] {
  const reached = new Set(bestOf(edges, strength).ends);
  for (const channel of reached)
    for (const { ends } of edges) if (ends.includes(channel)) for (const end of ends) reached.add(end);
  return [...reached].sort((a, b) => a - b);
}

/** The split with the most edges between the parties. Every channel has several, so crosstalk cannot outvote them. */
function splitByEdges(edges: Edge[]): Split {
  const channels = connected(edges);
  const joined = edges
    .filter(({ ends }) => channels.includes(ends[0]))
    .map((edge) => ({
      edge,
      bits: edge.ends.map((channel) => channels.indexOf(channel)),
      weight: Math.log(2 + strength(edge)),
    }));
  const crosses = (mask: number, [a, b]: number[]): number => ((mask >> a) ^ (mask >> b)) & 1;
  let best = { mask: 0, score: 0 };
  for (const mask of range(2 ** (channels.length - 1))) {
    let score = 0;
    for (const { bits, weight } of joined) score += weight * crosses(mask, bits);
    if (score > best.score) best = { mask, score };
  }
  const side = (bit: number): number[] => channels.filter((_, i) => ((best.mask >> i) & 1) === bit);
  const pairs = sum(joined.map(({ edge }) => strength(edge)));
  const doubts = edges
    .filter(
      (edge) =>
        strength(edge) > 0.01 * pairs && !joined.some((one) => one.edge === edge && crosses(best.mask, one.bits)),
    )
    .map(
      ({ ends }) =>
        `channels ${ends.join(' and ')} are correlated, though not as Alice's with Bob's: crosstalk, or another experiment`,
    );
  return { parties: named(side(0), side(1)), doubts };
}

/**
 * Splits one tagger's channels into two parties: correlated channels belong to different ones. Where no peak stands
 * still, the parties have a clock each. Then `synchronize` is asked for the clock between the busiest channel and the rest.
 */
export async function splitParties(
  { sample: raw, step, reference }: Screened,
  synchronize: (parties: PerParty<number[]>) => Promise<Synchronized>,
): Promise<Split> {
  const quirks = findQuirks(raw, step);
  const sample = cleaned(raw, quirks);
  const period = quirks.repeat?.period;
  const edges = edgesBetween(sample, sample, 0, { period });
  if (edges.length > 0) {
    const { ends, peaks } = bestOf(edges, strength);
    const [first, second] = ends.map((channel) => sample.get(channel) as Float64Array);
    if (steadyPeak(first, second, peaks[0].position, period).lock) return splitByEdges(edges);
  }

  const channels = [...sample.keys()];
  const busiest = bestOf(channels, (channel) => sample.get(channel)?.length ?? 0);
  const others = channels.filter((channel) => channel !== busiest);
  const found = await synchronize({ alice: [busiest], bob: others }).catch((error) => {
    if (edges.length === 0) throw error;
  });
  const fallback = (): Split =>
    edges.length > 0 ? splitByEdges(edges) : { parties: named([busiest], others), doubts: [] };
  if (!found?.clock || (edges.length > 0 && isConstant(found.clock))) return fallback();

  // Each channel is now tried on both clocks, and belongs to the one on which its peaks are sharp.
  const { clock } = found;
  const offset = offsetFunction(clock);
  const [toBob, toAlice] = [Number(reference - clock.references.bob), Number(clock.references.alice - reference)];
  const moved = mapSample(sample, (times) => times.map((time) => time + toBob - offset(time + toBob) + toAlice));
  const across = edgesBetween(sample, moved, 0, { period, reaches: REACHES.slice(0, 1) }).filter(
    ({ ends }) => ends[0] !== ends[1],
  );
  const evidence = (channel: number, end: number): number =>
    sum(across.filter(({ ends }) => ends[end] === channel).map(({ peaks }) => peaks[0].significance));
  const on = (end: number): number[] =>
    channels.filter((channel) => evidence(channel, end) > evidence(channel, 1 - end));
  if (on(0).length === 0 || on(1).length === 0) return fallback();
  return { parties: named(on(0), on(1)), doubts: [] };
}
