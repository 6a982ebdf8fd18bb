import { FIGURE_NAMES, type FigureName, KEY_BITS, type Target } from '../bounds/figure-names.js';
import type { Figures } from '../bounds/figures.js';
import type { KeyLength } from '../bounds/key-length.js';
import type { Check } from '../checks/check.js';
import { usageError } from '../errors.js';
import type { Parameter, ParameterValues } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import { formatCount } from '../units.js';
import type { Status } from './optimize.js';

/** The values that each swept key takes. */
export type Axes = Partial<Record<Parameter, number[]>>;

export type RowFigures = Record<FigureName, number | null>;

/** One point of a sweep or scan: its settings, then its figures, which are null where there are no coincidences. */
export interface Row extends ParameterValues, RowFigures {
  dimension: number;
  binSize: number;
  /** The figure that the row was judged, and optimised, by. */
  maximize: Target;
  status: Status;
  /** In a scan: bounds that hold together for all rows, so that the best may be picked afterwards. */
  certified?: (Figures & { confidence: number }) | null;
  /** In a scan, and for a model with a duration or a profile. */
  keyLength?: KeyLength;
  /** In a scan: the checks that this framing failed. */
  failed?: Check[];
}

export const NO_FIGURES: RowFigures = recordOf(FIGURE_NAMES, () => null);

/** Every combination of the axes' values, the last axis changing fastest. `copies` of them must fit within `limit`. */
export function combinations(axes: Axes, limit: number, copies = 1): ParameterValues[] {
  const entries = Object.entries(axes);
  const size = entries.reduce((product, [, values]) => product * values.length, copies);
  if (size > limit) {
    throw usageError(
      'sweep.over',
      `${formatCount(size)} points are over the limit of ${formatCount(limit)}`,
      'Use fewer steps',
    );
  }
  return entries.reduce<ParameterValues[]>(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}

/** A row's value of a figure: the certified one, where the row has those. */
export function rowValue(row: Row, figure: Target): number | null {
  if (figure === KEY_BITS) return row.keyLength?.bits ?? null;
  return row.certified ? row.certified[figure] : row[figure];
}

/** The value by which rows are ranked: zero where there is none, or where the model does not hold. */
export function usableValue(row: Row, figure: Target): number {
  return row.status === 'outside the model' ? 0 : (rowValue(row, figure) ?? 0);
}
