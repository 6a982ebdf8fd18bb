import { type Matrix, matrix, recordOf, sum } from '../numeric/arrays.js';
import { type ClickMatrices, type Clicks, MATRIX_NAMES, OUTPUT_PAIRS, outcomesOf } from './clicks.js';

/** Behind an interferometer, a time-bin qubit arrives in one of this many slots. */
export const QUBIT_SLOTS = 3;

/** The d = 2 matrices of some slots. Slots 0 and 2, from either output, are the toa bins, and slot 1 is the link. */
export function slotMatrices(slots: NonNullable<Clicks['slots']>): ClickMatrices {
  const slotOf = (outcome: number, bin: number): number => (outcome === 0 ? 2 * bin : bin === 1 ? 1 : -1);
  const sources = (outcomes: number[]): Matrix[] =>
    OUTPUT_PAIRS.filter((pair) =>
      outcomesOf(pair).every((output, side) => [0, output].includes(outcomes[side])),
    ).flatMap((pair) => (slots[pair] ? [slots[pair]] : []));
  const names = MATRIX_NAMES.filter((name) => name === 'cc' || sources(outcomesOf(name)).length > 0);
  return recordOf(names, (name) => {
    const [alice, bob] = outcomesOf(name);
    return matrix(2, (i, j) => sum(sources([alice, bob]).map((own) => own[slotOf(alice, i)]?.[slotOf(bob, j)] ?? 0)));
  });
}

/** A pulsed run as frames of three bins, in which its side peaks are where those of any other run are. */
export function slotFrames({ format, slots, peaks, binSize, binWidth }: Clicks): Clicks {
  return { format, dimension: QUBIT_SLOTS, binSize, binWidth, peaks, cc: matrix(QUBIT_SLOTS, () => 0), ...slots };
}

/** The geometric mean of the four counts that have one photon in the middle slot. It is √(n₀₀n₂₂), errors aside. */
export function mixedSlots(n: Matrix): number {
  return (n[0][1] * n[1][0] * n[1][2] * n[2][1]) ** 0.25;
}
