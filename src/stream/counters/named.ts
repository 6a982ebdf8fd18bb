import {
  type ClickMatrices,
  MATRIX_NAMES,
  type MatrixName,
  OUTPUT_PAIRS,
  outcomesOf,
} from '../../core/clicks/clicks.js';
import type { Counts } from '../../core/clicks/counts.js';
import type { Framing } from '../../core/clicks/framing.js';
import { farthestOverlap } from '../../core/clicks/overlaps.js';
import { PEAK_BARS } from '../../core/clicks/peaks.js';
import { QUBIT_SLOTS, slotMatrices } from '../../core/clicks/slots.js';
import type { Tally, TallyKind } from '../../core/clicks/tally.js';
import type { Ratio } from '../../core/exact.js';
import { type Matrix, matrix, matrixSum, recordOf } from '../../core/numeric/arrays.js';
import type { FrameCounts } from './frame-counts.js';
import { binsIn } from './grid.js';
import { type Layout, siftedCounts } from './sifted.js';
import type { RawCounts } from './table.js';

type Naming<Raw> = (raw: Raw, names: MatrixName[], framing: Framing, unit: Ratio) => Partial<Counts>;

function matricesOf(cells: Float64Array, names: readonly MatrixName[], d: number): Record<MatrixName, Matrix> {
  return recordOf(names, (name) => {
    const [alice, bob] = outcomesOf(name);
    return matrix(d, (i, j) => cells[(3 * i + alice) * 3 * d + 3 * j + bob]);
  });
}

/** A tally of coincidences, with what was sifted from them. */
function coincidences(
  raw: FrameCounts,
  framing: Framing,
  unit: Ratio,
  matrices: Layout['matrices'],
  counts: (own: Record<string, Matrix>) => ClickMatrices = (own) => own as ClickMatrices,
): Partial<Counts> {
  const { binSize, binWidth } = binsIn(framing, unit);
  const layout: Layout = { matrices, keyRounds: (cells) => matrixSum(counts(matrices(cells)).cc) };
  const sifted = siftedCounts(raw, layout, Math.floor(binSize / binWidth), framing.sync !== undefined);
  return { ...counts(matrices(raw.cells)), ...sifted };
}

const NAMING: { [Kind in TallyKind]: Naming<RawCounts[Kind]> } = {
  frames: (raw, names, framing, unit) =>
    coincidences(raw, framing, unit, (cells) =>
      matricesOf(cells, [...new Set(['cc' as const, ...names])], framing.dimension),
    ),
  slots: (raw, names, framing, unit) =>
    coincidences(
      raw,
      framing,
      unit,
      (cells) => matricesOf(cells, names, QUBIT_SLOTS),
      (slots) => ({ ...slotMatrices(slots), slots }),
    ),
  windows: (raw, _, framing, unit) => coincidences(raw, framing, unit, (cells) => matricesOf(cells, MATRIX_NAMES, 2)),
  peaks(bars, names) {
    const barsAt = (index: number): number[] => Array.from(bars.subarray(index * PEAK_BARS, (index + 1) * PEAK_BARS));
    return { peaks: recordOf(names, (name) => barsAt(MATRIX_NAMES.indexOf(name))) };
  },
  overlaps(sums, names, framing, unit) {
    const [farthest, { binWidth }] = [farthestOverlap(framing), binsIn(framing, unit)];
    const overlaps = recordOf(
      OUTPUT_PAIRS.filter((pair) => names.includes(pair)),
      (pair) => {
        // A counter that serves several framings reaches as far as any of them needs.
        const middle = Math.floor(((OUTPUT_PAIRS.indexOf(pair) + 0.5) * sums.length) / OUTPUT_PAIRS.length);
        return Array.from(sums.subarray(middle - farthest, middle + farthest + 1), (total) => total / binWidth);
      },
    );
    return { overlaps };
  },
};

/** A tally's raw counts as named arrays, for the pairs of outcomes in `names`. */
export function namedCounts<Kind extends TallyKind>(
  { kind, framing }: Tally & { kind: Kind },
  raw: RawCounts[Kind],
  names: MatrixName[],
  unit: Ratio,
): Partial<Counts> {
  return NAMING[kind](raw, names, framing, unit);
}
