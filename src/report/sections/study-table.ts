import type { Parameter } from '../../core/model/parameters.js';
import { groupBy } from '../../core/numeric/arrays.js';
import { type Row, rowValue } from '../../core/planning/rows.js';
import type { Study } from '../../core/planning/summary.js';
import { type Block, table, text } from '../document.js';
import { figureLabel, figureText, parameterHeading, parameterText, UNKNOWN } from '../labels.js';

const MOST_LINES = 100;
const MOST_COLUMNS = 8;

/** A table line, and whether any of its rows has a result. */
interface Line {
  cells: string[];
  isBarren: boolean;
}

function valueCell(row: Row | undefined): string {
  if (!row) return UNKNOWN;
  const value = figureText(row.maximize, rowValue(row, row.maximize));
  if (row.status === 'at the limit') return `${value} (at the limit)`;
  return ['outside the model', 'no key', 'not certified'].includes(row.status) ? row.status : value;
}

function settingCells(row: Row | undefined, names: Parameter[]): string[] {
  return names.map((name) => (row && row.status !== 'no key' ? parameterText(name, row[name] ?? 0, 3) : UNKNOWN));
}

/** A line for each point of the axis, and a column for each dimension. */
function byDimension(
  rows: Row[],
  axis: Parameter,
  { best }: Study,
  dimensions: number[],
  tuned: Parameter[],
): [string[], Line[]] {
  const winners = new Map(best.map(({ at, dimension }) => [at, dimension]));
  const lines = groupBy(rows, (row) => row[axis] ?? 0).map((point) => {
    const at = point[0][axis] ?? 0;
    const of = (d?: number | null): Row | undefined => point.find(({ dimension }) => dimension === d);
    const winner = winners.get(at);
    const cells = [
      parameterText(axis, at),
      ...dimensions.map((d) => valueCell(of(d))),
      String(winner ?? UNKNOWN),
      ...settingCells(of(winner), tuned),
    ];
    return { cells, isBarren: !winner };
  });
  return [
    [parameterHeading(axis), ...dimensions.map((d) => `d = ${d}`), 'Best d', ...tuned.map(parameterHeading)],
    lines,
  ];
}

function rowByRow(rows: Row[], { axis, maximize }: Study, tuned: Parameter[]): [string[], Line[]] {
  const along = axis ? [axis] : [];
  const lines = rows.map((row) => ({
    cells: [
      ...along.map((name) => parameterText(name, row[name] ?? 0)),
      String(row.dimension),
      ...settingCells(row, tuned),
      valueCell(row),
    ],
    isBarren: row.status === 'no key',
  }));
  return [[...along.map(parameterHeading), 'd', ...tuned.map(parameterHeading), figureLabel(maximize)], lines];
}

/** A study's rows as a table. A long one loses its long stretches without a result, and is then thinned. */
export function studyTable(rows: Row[], study: Study, optimized: Parameter[]): Block[] {
  const dimensions = [...new Set(rows.map(({ dimension }) => dimension))];
  const tuned = optimized.filter((name) => name !== 'dimension');
  const axis =
    !optimized.includes('dimension') && dimensions.length > 1 && dimensions.length <= MOST_COLUMNS && study.axis;
  const [head, all] = axis ? byDimension(rows, axis, study, dimensions, tuned) : rowByRow(rows, study, tuned);
  const isInner = (i: number): boolean => [i - 1, i, i + 1].every((near) => all[near]?.isBarren);
  const telling = all.filter((_, i) => all.length <= 20 || !isInner(i));
  const lines = telling.filter((_, i) => i % Math.ceil(telling.length / MOST_LINES) === 0);
  const notes = [
    rows[0].certified && 'Certified values.',
    axis && `${figureLabel(study.maximize)} for each dimension.`,
    lines.length < all.length && `${lines.length} of ${all.length} lines are shown; the JSON and the CSV have all.`,
  ].filter(Boolean);
  return [
    ...(notes.length > 0 ? [text(notes.join(' '))] : []),
    table(
      head,
      lines.map(({ cells }) => cells),
      0,
    ),
  ];
}
