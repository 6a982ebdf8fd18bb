import { type Matrix, matrix, range, sum } from '../numeric/arrays.js';
import type { PerParty } from '../parties.js';

/** The relative efficiencies of a qubit receiver's zero, one, plus and minus. Only their ratio within a basis counts. */
export type QubitEfficiencies = PerParty<number[]>;

const SCALING_ROUNDS = 50;

/** The table that equal detectors would have given, had the better one of each basis been dimmed to match the other. */
export function equalized(table: Matrix, { alice, bob }: QubitEfficiencies): Matrix {
  const kept = (efficiencies: number[], i: number): number =>
    efficiencies[i] > efficiencies[i ^ 1] ? efficiencies[i ^ 1] / efficiencies[i] : 1;
  return matrix(4, (a, b) => table[a][b] * kept(alice, a) * kept(bob, b));
}

/**
 * The efficiencies with which every detector has the same number of coincidences, as the halves of an entangled pair
 * give (Sinkhorn's scaling). Stray light and dark counts, which skew the singles, hardly move these.
 */
export function balancingEfficiencies(table: Matrix): QubitEfficiencies {
  // Half a count in every cell keeps an empty one from driving the scaling without end.
  const count = (a: number, b: number): number => table[a][b] + 0.5;
  let [alice, bob] = [range(4).fill(1), range(4).fill(1)];
  for (let round = 0; round < SCALING_ROUNDS; round++) {
    alice = range(4).map((a) => sum(bob.map((efficiency, b) => count(a, b) / efficiency)));
    bob = range(4).map((b) => sum(alice.map((efficiency, a) => count(a, b) / efficiency)));
  }
  return { alice, bob };
}

/** The coincidences that equal detectors would have given, going by the table itself. */
export function balancedTable(table: Matrix): Matrix {
  return equalized(table, balancingEfficiencies(table));
}
