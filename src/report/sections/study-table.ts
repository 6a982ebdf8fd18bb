import { KEY_BITS } from '../../core/bounds/figure-names.js';
import type { Parameter } from '../../core/model/parameters.js';
import { groupBy } from '../../core/numeric/arrays.js';
import { type Row, rowValue } from '../../core/planning/rows.js';
import type { Study } from '../../core/planning/summary.js';
import type { Setup } from '../../core/setups/setup.js';
import { type Block, table, text } from '../document.js';
import { figureLabel, figureText, UNKNOWN } from '../labels.js';
import { parameterFormat, parameterHeading, parameterText } from '../parameters.js';

/** What all of a sweep's or a scan's studies have in common. */
export interface StudyContext extends Pick<Setup, 'words' | 'dimension'> {
  optimized: Parameter[];
  /** For a sweep: how long the run is that a key length is for, like "in 10 min". */
  extent: string;
}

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

/** How the values of a study's axis are written. */
export function axisFormat(rows: Row[], axis: Parameter): (value: number) => string {
  return parameterFormat(
    axis,
    rows.map((row) => row[axis] ?? 0),
  );
}

/** A line for each point of the axis, and a column for each dimension. */
function byDimension(
  rows: Row[],
  axis: Parameter,
  { best }: Study,
  dimensions: number[],
  tuned: Parameter[],
): [string[], Line[]] {
  const format = axisFormat(rows, axis);
  const winners = new Map(best.map(({ at, dimension }) => [at, dimension]));
  const lines = groupBy(rows, (row) => row[axis] ?? 0).map((point) => {
    const at = point[0][axis] ?? 0;
    const of = (d?: number | null): Row | undefined => point.find(({ dimension }) => dimension === d);
    const winner = winners.get(at);
    const cells = [
      format(at),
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

function rowByRow(
  rows: Row[],
  { axis, maximize }: Study,
  tuned: Parameter[],
  { words, dimension }: StudyContext,
): [string[], Line[]] {
  const along: Parameter[] = [...(axis ? [axis] : []), ...(dimension ? [] : (['dimension'] as const))];
  const formats = along.map((name) => axisFormat(rows, name));
  const lines = rows.map((row) => ({
    cells: [...along.map((name, i) => formats[i](row[name] ?? 0)), ...settingCells(row, tuned), valueCell(row)],
    isBarren: row.status === 'no key',
  }));
  const head = [...along, ...tuned].map((name) => (name === 'dimension' ? 'd' : parameterHeading(name)));
  return [[...head, figureLabel(maximize, words)], lines];
}

/** A study's rows as a table. A long one loses its long stretches without a result, and is then thinned. */
export function studyTable(rows: Row[], study: Study, context: StudyContext): Block[] {
  const { optimized, words, extent } = context;
  const dimensions = [...new Set(rows.map(({ dimension }) => dimension))];
  const tuned = optimized.filter((name) => name !== 'dimension');
  const axis =
    !optimized.includes('dimension') && dimensions.length > 1 && dimensions.length <= MOST_COLUMNS && study.axis;
  const [head, all] = axis ? byDimension(rows, axis, study, dimensions, tuned) : rowByRow(rows, study, tuned, context);
  const isInner = (i: number): boolean => [i - 1, i, i + 1].every((near) => all[near]?.isBarren);
  const telling = all.filter((_, i) => all.length <= 20 || !isInner(i));
  const lines = telling.filter((_, i) => i % Math.ceil(telling.length / MOST_LINES) === 0);
  const notes = [
    rows[0].certified && 'Certified values.',
    axis && `${figureLabel(study.maximize, words)} for each dimension.`,
    study.maximize === KEY_BITS && extent && `Each is the key made ${extent}.`,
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
