import {
  type LinkedMatrices,
  MATRIX_NAMES,
  type MatrixName,
  OUTCOMES,
  OUTPUT_PAIRS,
  type Outcome,
  outcomesOf,
} from '../clicks/clicks.js';
import { diagonalOf, type Matrix, range, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName, perParty } from '../parties.js';
import type { Apparatus } from './apparatus.js';

/** A raw count, and the factor that undoes its detectors' efficiencies. */
export interface WeightedCount {
  count: number;
  weight: number;
}

/** The TSUP–TSUP coincidences at [k][k], by whether the two outputs were the same. */
export interface LinkCounts {
  same: [WeightedCount, WeightedCount];
  opposite: [WeightedCount, WeightedCount];
}

export function efficiencyWeight(name: MatrixName, { efficiencies }: Apparatus): number {
  if (!efficiencies) return 1;
  const [alice, bob] = outcomesOf(name);
  return 1 / (efficiencies.alice[alice] * efficiencies.bob[bob]);
}

/** The weight of the pair of outputs with the weakest detectors, to which the others can be dimmed. */
export function heaviestWeight(apparatus: Apparatus): number {
  return Math.max(...OUTPUT_PAIRS.map((pair) => efficiencyWeight(pair, apparatus)));
}

/** For each party, the matrices that hold each of its outcomes. */
const HOLDING = perParty((party) =>
  OUTCOMES.map((_, outcome) => MATRIX_NAMES.filter((name) => outcomesOf(name)[PARTIES.indexOf(party)] === outcome)),
);

const hasCounts = (counts: Matrix = []): boolean => counts.some((row) => row.some((count) => count > 0));

/** Those of a party's plus and minus that have no coincidence at all. */
export function silentOutputs(clicks: LinkedMatrices, party: PartyName): Outcome[] {
  return OUTCOMES.filter(
    (_, outcome) => outcome > 0 && !HOLDING[party][outcome].some((name) => hasCounts(clicks[name])),
  );
}

/**
 * Whether both outputs of both interferometers were watched. With one missing or dead, its errors go uncounted and
 * any state would look coherent, so such data bounds no coherence.
 */
export function hasAllOutputs(clicks: LinkedMatrices): boolean {
  if (!(clicks.dd11 && clicks.dd12 && clicks.dd21 && clicks.dd22)) return false;
  return PARTIES.every((party) => silentOutputs(clicks, party).length === 0);
}

/** A function that gives the counts of one link, from what it has in each matrix. All are zero unless `hasAllOutputs`. */
function linkReader(clicks: LinkedMatrices, apparatus: Apparatus): (countIn: (counts: Matrix) => number) => LinkCounts {
  const isUsable = hasAllOutputs(clicks);
  return (countIn) => {
    const at = (name: MatrixName): WeightedCount => ({
      count: isUsable ? countIn(clicks[name] as Matrix) : 0,
      weight: efficiencyWeight(name, apparatus),
    });
    return { same: [at('dd11'), at('dd22')], opposite: [at('dd12'), at('dd21')] };
  };
}

/** The counts of the links k = lag … d−1. */
export function linkCounts(clicks: LinkedMatrices, apparatus: Apparatus): LinkCounts[] {
  const { cc, lag = 1 } = clicks;
  const read = linkReader(clicks, apparatus);
  return range(cc.length - lag).map((link) => read((counts) => counts[link + lag][link + lag]));
}

/** The counts of all links as those of one. */
export function pooledLink(clicks: LinkedMatrices, apparatus: Apparatus): LinkCounts {
  return linkReader(clicks, apparatus)((counts) => sum(diagonalOf(counts).slice(clicks.lag ?? 1)));
}

export function weighted(pair: [WeightedCount, WeightedCount]): number {
  return pair[0].count * pair[0].weight + pair[1].count * pair[1].weight;
}

/** The link's raw coincidences. */
export function linkTotal({ same, opposite }: LinkCounts): number {
  return same[0].count + same[1].count + opposite[0].count + opposite[1].count;
}

/** V_k = (same − opposite) / (same + opposite); null without counts. */
export function linkVisibility(link: LinkCounts): number | null {
  const same = weighted(link.same);
  const opposite = weighted(link.opposite);
  return same + opposite > 0 ? (same - opposite) / (same + opposite) : null;
}

/** The visibility of all links together, and its standard error. Without counts it is 0. */
export function pooledVisibility(clicks: LinkedMatrices, apparatus: Apparatus): { visibility: number; error: number } {
  const link = pooledLink(clicks, apparatus);
  return { visibility: linkVisibility(link) ?? 0, error: 1 / Math.sqrt(linkTotal(link)) };
}

/** Each link's visibility, and the coincidences behind it. */
export function describeLinks(
  clicks: LinkedMatrices,
  apparatus: Apparatus,
): { visibility: number | null; counts: number }[] {
  return linkCounts(clicks, apparatus).map((link) => ({ visibility: linkVisibility(link), counts: linkTotal(link) }));
}
