import { type ClickMatrices, type MatrixName, outcomesOf, presentMatrices } from '../clicks/clicks.js';
import { range } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';
import type { Apparatus } from './apparatus.js';
import { efficiencyWeight } from './links.js';

/** A sum of weighted counts, with its Poisson variance. */
export interface Total {
  value: number;
  variance: number;
}

/** What turns a count into a basis probability: 1/θ for a toa side, and 2/(1 − θ) for a TSUP side. */
export function routingWeight(name: MatrixName, toaProbability: PerParty<number>): number {
  const side = (outcome: number, theta: number): number => (outcome === 0 ? 1 / theta : 2 / (1 - theta));
  const [alice, bob] = outcomesOf(name);
  return side(alice, toaProbability.alice) * side(bob, toaProbability.bob);
}

/**
 * The weighted counts of three complete bases, which agree up to edge losses: time of arrival (Σcc), the pairs |k±⟩
 * for odd k (CM1), and those for even k (CM2). A bin that no pair covers is measured in time of arrival.
 */
export function basisTotals(clicks: ClickMatrices, apparatus: Apparatus, theta: PerParty<number>): Total[] {
  const bins = range(clicks.cc.length);
  const weighed = presentMatrices(clicks).map(([name, counts]) => ({
    counts,
    outcomes: outcomesOf(name),
    weight: routingWeight(name, theta) * efficiencyWeight(name, apparatus),
  }));
  return [null, 1, 0].map((parity) => {
    const endsPair = (k: number): boolean => k > 0 && k < bins.length && k % 2 === parity;
    const [paired, uncovered] = [bins.filter(endsPair), bins.filter((k) => !endsPair(k) && !endsPair(k + 1))];
    const total = { value: 0, variance: 0 };
    for (const { counts, outcomes, weight } of weighed) {
      const rows = outcomes[0] === 0 ? uncovered : paired;
      const columns = outcomes[1] === 0 ? uncovered : paired;
      let count = 0;
      for (const i of rows) for (const j of columns) count += counts[i][j];
      total.value += weight * count;
      total.variance += weight * weight * count;
    }
    return total;
  });
}

/** Above d = 2 the bases need the mixed toa–TSUP matrices. */
export function hasBasisMatrices(clicks: ClickMatrices): boolean {
  return clicks.cc.length === 2 || Boolean(clicks.cd1 && clicks.cd2 && clicks.dc1 && clicks.dc2);
}
