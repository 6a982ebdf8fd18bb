import { type Matrix, matrix, recordOf, sum } from '../numeric/arrays.js';
import { type ClickMatrices, MATRIX_NAMES, type MatrixName, outcomesOf } from './clicks.js';

/** A detector for each of |0⟩, |1⟩, |+⟩ and |−⟩. The first two are the key basis, and the others the test basis. */
export const QUBIT_OUTCOMES = ['zero', 'one', 'plus', 'minus'] as const;

/** Where each of them counts in the click matrices: the key basis is toa bins 0 and 1, and the test basis is link 1. */
export const QUBIT_PLACES = [
  { outcome: 0, bin: 0 },
  { outcome: 0, bin: 1 },
  { outcome: 1, bin: 1 },
  { outcome: 2, bin: 1 },
];

/** The coincidences of each of Alice's four detectors with each of Bob's. */
export function pairTable(clicks: ClickMatrices): Matrix {
  return matrix(4, (a, b) => {
    const [alice, bob] = [QUBIT_PLACES[a], QUBIT_PLACES[b]];
    return clicks[MATRIX_NAMES[3 * alice.outcome + bob.outcome]]?.[alice.bin][bob.bin] ?? 0;
  });
}

/** The click matrices that hold such a table. */
export function tableMatrices(table: Matrix): Record<MatrixName, Matrix> {
  const detector = (outcome: number, bin: number): number =>
    QUBIT_PLACES.findIndex((place) => place.outcome === outcome && place.bin === bin);
  return recordOf(MATRIX_NAMES, (name) => {
    const [alice, bob] = outcomesOf(name);
    return matrix(2, (i, j) => table[detector(alice, i)]?.[detector(bob, j)] ?? 0);
  });
}

/** What a table holds for one basis of each party: 0 is the key basis, and 1 the test basis. */
export function basisCounts(table: Matrix, alice: number, bob: number): { total: number; errors: number } {
  const [first, second] = table.slice(2 * alice, 2 * alice + 2).map((row) => row.slice(2 * bob, 2 * bob + 2));
  return { total: sum(first) + sum(second), errors: first[1] + second[0] };
}
