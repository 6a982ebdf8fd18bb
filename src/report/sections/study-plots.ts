import { KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import type { Parameter } from '../../core/model/parameters.js';
import { groupBy } from '../../core/numeric/arrays.js';
import { type Row, rowValue, usableValue } from '../../core/planning/rows.js';
import type { Study } from '../../core/planning/summary.js';
import { decibelsOfLoss } from '../../core/quantity.js';
import { timeUnit } from '../../core/units.js';
import type { Axis, Chart, Series } from '../document.js';
import { figureLabel, figureName } from '../labels.js';
import { areEven, isLoss, parameterHeading, parameterLabel, parameterUnit } from '../parameters.js';
import type { StudyContext } from './study-table.js';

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
  if (isLoss(name))
    return areEven(sorted) || largest >= 1
      ? [{ label: `${label} (%)` }, (loss) => 100 * loss]
      : [{ label: `${label} (dB)` }, decibelsOfLoss];
  const shown = parameterUnit(name);
  const unit =
    shown.unit === 's' ? timeUnit(middle ?? 1) : { name: shown.unit.replace(/^\//, '1/'), size: shown.scale };
  const log = spansDecades(sorted, 1.5) && middle < largest / 4;
  const whole = name === 'dimension' || name === 'guardBins';
  return [{ label: unit.name ? `${label} (${unit.name})` : label, log, whole }, (value) => value / unit.size];
}

/** The lines to draw, in their order: first those that are best somewhere, from the highest down, and then others evenly. */
function chosenLines(all: Row[][], figure: Target, best: Study['best']): Row[][] {
  const topOf = (line: Row[]): number => Math.max(...line.map((row) => usableValue(row, figure)));
  const winners = all
    .filter(([row]) => best.some(({ dimension }) => dimension === row.dimension))
    .sort((a, b) => topOf(b) - topOf(a))
    .slice(0, MOST_LINES);
  const others = all.filter((line) => !winners.includes(line));
  const room = MOST_LINES - winners.length;
  const spread = others.filter((_, i) => room > 0 && i % Math.ceil(others.length / room) === 0);
  return all.filter((line) => winners.includes(line) || spread.includes(line));
}

function omissionText(dimensions: number[], isCut: boolean): string {
  const named =
    dimensions.length > MOST_LINES ? `${dimensions.length} other dimensions` : `d = ${dimensions.join(', ')}`;
  return `${isCut ? ', as far as there is any' : ''}${dimensions.length > 0 ? `. Left out: ${named}` : ''}`;
}

/** A study's figure, and whatever was optimised, against its axis, with a line for each swept dimension. */
export function studyCharts(
  allRows: Row[],
  { axis, maximize, best }: Study,
  { optimized, words }: StudyContext,
  id: string,
): Chart[] {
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
  const lines = chosenLines(all, maximize, best);
  const series = (y: (row: Row) => number): Series[] =>
    lines.map((line) => ({
      name: all.length > 1 ? `d = ${line[0].dimension}` : 'all',
      style: line.length > 25 ? 'line' : 'both',
      points: line
        .map((row) => ({ x: toX(row[along] ?? 0), y: useful(row) ? y(row) : null }))
        .sort((a, b) => a.x - b.x),
    }));
  const omitted = all.filter((line) => !lines.includes(line)).map(([{ dimension }]) => dimension);
  const against = `against ${parameterLabel(along)}${omissionText(omitted, rows.length < allRows.length)}`;

  const figureChart = (figure: Target): Chart => {
    const values = rows.filter(useful).map((row) => rowValue(row, figure) ?? 0);
    const log =
      (x.log || /\((dB|km)\)$/.test(x.label)) &&
      (figure.endsWith('Rate') || figure === KEY_BITS) &&
      spansDecades(values, 2);
    return {
      kind: 'chart',
      id: `${id}${figure}-vs-${along}`,
      caption: `${rows[0].certified ? 'Certified: ' : ''}${figureName(figure, words)} ${against}`,
      x,
      y: { label: figureLabel(figure, words), log, include: log ? [] : [0] },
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
