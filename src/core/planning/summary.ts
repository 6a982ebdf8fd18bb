import { isCost, isKey, KEY_BITS, TARGETS, type Target } from '../bounds/figure-names.js';
import type { Parameter, ParameterValues } from '../model/parameters.js';
import { bestOf, groupBy } from '../numeric/arrays.js';
import { type Axes, type Row, usableValue } from './rows.js';

/** What the rows show for one choice of all keys but the dimension and the axis. */
export interface Study {
  fixed: ParameterValues;
  maximize: Target;
  /** The swept key with the most values, other than the dimension. */
  axis: Parameter | null;
  /** The best dimension at each point of the axis; null where none has a positive figure. */
  best: { at: number | null; dimension: number | null; value: number | null }[];
  /** Where along the axis the best dimension changes. */
  crossovers: { at: number; from: number; to: number }[];
  /** Where each dimension's key starts or ends along the axis. */
  keyEnds: { dimension: number; at: number; edge: 'starts' | 'ends' }[];
  /** Where each figure, and the bin size if it varies, is largest among the rows with a positive figure to maximise. */
  maxima: { figure: Target | 'binSize'; value: number; dimension: number; at: number | null }[];
}

/** A row's score at another point of the axis, with `figure` as the judge. Positive means that the figure is. */
export type Rescore = (row: Row, axis: Parameter, at: number, figure: Target) => number;

export function mainAxis(axes: Axes): Parameter | null {
  const names = (Object.keys(axes) as Parameter[]).filter((name) => name !== 'dimension');
  return names.length > 0 ? bestOf(names, (name) => axes[name]?.length ?? 0) : null;
}

/** Where `holds` stops holding between two points: by bisection, or halfway if it cannot be asked. */
function boundary(from: number, to: number, holds?: (at: number) => boolean): number {
  let [inside, outside] = [from, to];
  for (let step = 0; holds && step < 14; step++) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return (inside + outside) / 2;
}

function neighbours<T>(items: T[]): [T, T][] {
  return items.slice(1).map((item, i) => [items[i], item]);
}

/** The key that a study's limits refer to: its own figure, if that is one. */
export function keyOf(maximize: Target): Target {
  return isKey(maximize) ? maximize : 'minEntropyKeyRate';
}

/** Summarises rows that differ only in the dimension and the axis. */
export function summarize(rows: Row[], fixed: ParameterValues, axis: Parameter | null, rescore?: Rescore): Study {
  const { maximize } = rows[0];
  const key = keyOf(maximize);
  const place = (row: Row): number => (axis ? (row[axis] ?? 0) : 0);
  const at = (row: Row): number | null => axis && place(row);
  const ask =
    axis && axis !== 'guardBins' && rescore && ((row: Row, x: number, figure: Target) => rescore(row, axis, x, figure));
  const ordered = rows.toSorted((a, b) => place(a) - place(b));

  const winners = groupBy(ordered, place).map((point) => bestOf(point, (row) => usableValue(row, maximize)));
  const wins = (row: Row): boolean => usableValue(row, maximize) > 0;
  const crossovers = neighbours(winners)
    .filter(([a, b]) => wins(a) && wins(b) && a.dimension !== b.dimension)
    .map(([a, b]) => ({
      at: boundary(place(a), place(b), ask ? (x) => ask(a, x, maximize) >= ask(b, x, maximize) : undefined),
      from: a.dimension,
      to: b.dimension,
    }));

  const keyEnds = groupBy(ordered, (row) => row.dimension)
    .flatMap(neighbours)
    .filter(([a, b]) => usableValue(a, key) > 0 !== usableValue(b, key) > 0)
    .map(([a, b]) => {
      const [keyed, barren] = usableValue(a, key) > 0 ? [a, b] : [b, a];
      const edge = keyed === a ? ('ends' as const) : ('starts' as const);
      return {
        dimension: keyed.dimension,
        edge,
        at: boundary(place(keyed), place(barren), ask ? (x) => ask(keyed, x, key) > 0 : undefined),
      };
    });

  const useful = ordered.filter(wins);
  const sizes = rows.some(({ binSize }) => binSize !== rows[0].binSize) ? ['binSize' as const] : [];
  const maxima = [
    ...TARGETS.filter((name) => !isCost(name) && (name !== KEY_BITS || rows[0].keyLength)),
    ...sizes,
  ].flatMap((figure) => {
    const size = (row: Row): number => (figure === 'binSize' ? row.binSize : usableValue(row, figure));
    const top = useful.length > 0 ? bestOf(useful, size) : null;
    return top ? [{ figure, value: size(top), dimension: top.dimension, at: at(top) }] : [];
  });
  const best = winners.map((row) => ({
    at: at(row),
    dimension: wins(row) ? row.dimension : null,
    value: wins(row) ? usableValue(row, maximize) : null,
  }));
  return { fixed, maximize, axis, best, crossovers, keyEnds, maxima };
}

/** The rows that belong to a study. */
export function rowsOf(rows: Row[], { fixed, maximize }: Pick<Study, 'fixed' | 'maximize'>): Row[] {
  return rows.filter(
    (row) =>
      row.maximize === maximize && Object.entries(fixed).every(([name, value]) => row[name as Parameter] === value),
  );
}
