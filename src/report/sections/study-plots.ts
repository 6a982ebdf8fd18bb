import type { Target } from '../../core/bounds/figure-names.js';
import { KEY_BITS } from '../../core/bounds/figure-names.js';
import { type Parameter, splitParameter } from '../../core/model/parameters.js';
import { groupBy } from '../../core/numeric/arrays.js';
import { type Row, rowValue, usableValue } from '../../core/planning/rows.js';
import type { Study } from '../../core/planning/summary.js';
import { timeUnit } from '../../core/units.js';
import type { Axis, Chart, Series } from '../document.js';
import { FIGURES, figureLabel, parameterHeading, parameterLabel, parameterUnit } from '../labels.js';

/** Beyond this many dimensions, lines could not be told apart. */
const MOST_LINES = 8;

function spansDecades(values: number[], decades: number): boolean {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[0] > 0 && sorted[sorted.length - 1] > 10 ** decades * sorted[0];
}

/** An axis for a parameter, and the function that puts values on it. */
function parameterAxis(name: Parameter, values: number[]): [Axis, (value: number) => number] {
  const label = parameterHeading(name);
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const [middle, largest] = [sorted[sorted.length >> 1], sorted[sorted.length - 1]];
  if (splitParameter(name).base === 'loss' && middle > 0.9 && largest < 1)
    return [{ label: `${label} (dB)` }, (loss) => -10 * Math.log10(1 - loss)];
  const shown = parameterUnit(name);
  const unit =
    shown.unit === 's' ? timeUnit(middle ?? 1) : { name: shown.unit.replace(/^\//, '1/'), size: shown.scale };
  const log = spansDecades(sorted, 1.5) && middle < largest / 4;
  const whole = name === 'dimension' || name === 'guardBins';
  return [{ label: unit.name ? `${label} (${unit.name})` : label, log, whole }, (value) => value / unit.size];
}

/** A study's figure, and whatever was optimised, against its axis, with a line for each swept dimension. */
export function studyCharts(allRows: Row[], { axis, maximize }: Study, optimized: Parameter[], id: string): Chart[] {
  const along = axis ?? 'dimension';
  const useful = (row: Row): boolean => usableValue(row, maximize) > 0;
  // The axis covers only the stretch where there is something to draw.
  const drawn = allRows
    .filter(useful)
    .map((row) => row[along] ?? 0)
    .sort((a, b) => a - b);
  const rows = allRows.filter((row) => (row[along] ?? 0) >= drawn[0] && (row[along] ?? 0) <= drawn[drawn.length - 1]);
  const places = rows.map((row) => row[along] ?? 0);
  if (new Set(allRows.map((row) => row[along])).size < 2 || rows.length === 0) return [];
  const [x, toX] = parameterAxis(along, places);
  const all = axis && !optimized.includes('dimension') ? groupBy(rows, (row) => row.dimension) : [rows];
  const lines = all.filter((_, i) => i % Math.ceil(all.length / MOST_LINES) === 0);
  const series = (y: (row: Row) => number): Series[] =>
    lines.map((line) => ({
      name: all.length > 1 ? `d = ${line[0].dimension}` : 'all',
      style: line.length > 25 ? 'line' : 'both',
      points: line
        .map((row) => ({ x: toX(row[along] ?? 0), y: useful(row) ? y(row) : null }))
        .sort((a, b) => a.x - b.x),
    }));
  const against = `against ${parameterLabel(along)}${lines.length < all.length ? `, for ${lines.length} of the dimensions` : ''}`;

  const figureChart = (figure: Target): Chart => {
    const values = rows.filter(useful).map((row) => rowValue(row, figure) ?? 0);
    const log =
      (x.log || /\((dB|km)\)$/.test(x.label)) &&
      (figure.endsWith('Rate') || figure === KEY_BITS) &&
      spansDecades(values, 2);
    return {
      kind: 'chart',
      id: `${id}${figure}-vs-${along}`,
      caption: `${rows[0].certified ? 'Certified: ' : ''}${FIGURES[figure].label} ${against}`,
      x,
      y: { label: figureLabel(figure), log, include: log ? [] : [0] },
      series: series((row) => rowValue(row, figure) ?? 0),
    };
  };
  const tunedChart = (name: Parameter): Chart => {
    const [y, toY] = parameterAxis(
      name,
      rows.filter(useful).map((row) => row[name] ?? 0),
    );
    const caption = `Best ${parameterLabel(name)} ${against}`;
    return {
      kind: 'chart',
      id: `${id}${name}-vs-${along}`,
      caption,
      x,
      y,
      series: series((row) => toY(row[name] ?? 0)),
    };
  };
  return [figureChart(maximize), ...optimized.map(tunedChart)];
}
