import * as Plot from '@observablehq/plot';
import type { Axis, Chart, Point, Series } from '../document.js';
import type { Range } from '../uncertainty.js';
import { type Scale, scaleOf } from './scale.js';
import { addAxisLabels, type Canvas, CHARACTER_WIDTH, canvas } from './svg.js';

const [WIDTH, FRAME_HEIGHT] = [400, 230];
const MARGINS = { right: 26, bottom: 48 };
/** The palette of Okabe and Ito, which colour-blind readers can tell apart. Dashes and symbols differ as well. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#000000', '#e69f00', '#56b4e9', '#777777'];
const DASHES = ['', '7 3', '2 2', '8 3 2 3'];
const LEGEND_SYMBOLS = {
  circle: 'M-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0',
  square: 'M-3,-3h6v6h-6z',
  triangle: 'M0,-4l3.5,6h-7z',
  diamond: 'M0,-4.5l2.7,4.5l-2.7,4.5l-2.7,-4.5z',
};
const SYMBOLS = Object.keys(LEGEND_SYMBOLS) as (keyof typeof LEGEND_SYMBOLS)[];

function look(
  { style = 'line' }: Series,
  index: number,
): { colour: string; dash: string; symbol: keyof typeof LEGEND_SYMBOLS; hasLine: boolean; hasDots: boolean } {
  const dash = style === 'dashed' ? DASHES[1] : style === 'fit' ? '' : DASHES[index % DASHES.length];
  return {
    colour: COLOURS[index % COLOURS.length],
    dash,
    symbol: SYMBOLS[index % SYMBOLS.length],
    hasLine: style !== 'dots',
    hasDots: style === 'dots' || style === 'both',
  };
}

/** What an axis's quantity can be. */
function rangeOf({ range: given }: Axis, points: Point[]): Range {
  return given ?? [points.some(({ y }) => (y ?? 0) < 0) ? Number.NEGATIVE_INFINITY : 0, Number.POSITIVE_INFINITY];
}

/** The ends of a point's error bar, which reaches no further out of the range than the point itself. */
function barOf({ y, error = 0 }: Point, [least, most]: Range): [low: number, high: number] {
  const middle = y ?? 0;
  return [Math.min(middle, Math.max(least, middle - error)), Math.max(middle, Math.min(most, middle + error))];
}

function marksOf(series: Series, index: number, [floor]: [number, number], limits: Range): Plot.Markish[] {
  const { colour, dash, symbol, hasLine, hasDots } = look(series, index);
  const points = series.points.map((point) => (point.y !== null && point.y >= floor ? point : { ...point, y: null }));
  // A point with no neighbour has no line to show it.
  const isAlone = (i: number): boolean => (points[i - 1]?.y ?? null) === null && (points[i + 1]?.y ?? null) === null;
  const dots = points.filter(({ y }, i) => y !== null && (hasDots || isAlone(i)));
  const bar = (end: 0 | 1) => (point: Point) => Math.max(floor, barOf(point, limits)[end]);
  return [
    Plot.ruleX(
      dots.filter(({ error }) => error),
      { x: 'x', y1: bar(0), y2: bar(1), stroke: colour, strokeOpacity: 0.45 },
    ),
    hasLine
      ? Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 1.6, strokeDasharray: dash || undefined })
      : null,
    Plot.dot(dots, {
      x: 'x',
      y: 'y',
      fill: colour,
      r: dots.length > 80 ? 1.3 : 2.6,
      symbol,
    }),
  ];
}

/** Where each legend entry starts, in rows that fit the width. */
function legendPlaces(series: Series[], left: number): [x: number, row: number][] {
  let [x, row] = [left, 0];
  return series.map(({ name }) => {
    const width = 34 + CHARACTER_WIDTH * name.length;
    if (x > left && x + width > WIDTH) [x, row] = [left, row + 1];
    x += width;
    return [x - width, row];
  });
}

function addLegend({ add }: Canvas, series: Series[], places: [number, number][]): void {
  places.forEach(([x, row], i) => {
    const { colour, dash, symbol, hasLine } = look(series[i], i);
    const y = 11 + 17 * row;
    if (hasLine)
      add('line', {
        x1: x,
        x2: x + 22,
        y1: y,
        y2: y,
        stroke: colour,
        'stroke-width': 2,
        'stroke-dasharray': dash || 'none',
      });
    else add('path', { d: LEGEND_SYMBOLS[symbol], transform: `translate(${x + 16},${y})`, fill: colour });
    add('text', { x: x + 26, y: y + 4, 'text-anchor': 'start' }, series[i].name);
  });
}

/** Null if there is nothing to draw. */
export function drawChart(chart: Chart): string | null {
  const points = chart.series.flatMap((series) => series.points);
  const limits = rangeOf(chart.y, points);
  const heights = points.flatMap((point) => (point.y === null ? [] : [point.y, ...barOf(point, limits)]));
  if (heights.length === 0) return null;
  const y = scaleOf(chart.y, heights, 8, 'heights');
  const longest = (scale: Scale): number =>
    CHARACTER_WIDTH * Math.max(...scale.ticks.map((tick) => scale.tickFormat(tick).length));
  const left = Math.ceil(34 + longest(y));
  const places = points.map((point) => point.x);
  const fitting = Math.floor((WIDTH - left - MARGINS.right) / (longest(scaleOf(chart.x, places, 7, 'places')) + 10));
  const x = scaleOf(chart.x, places, Math.max(3, Math.min(7, fitting)), 'places');
  const named = chart.series.filter(({ style }) => style !== 'fit');
  const indexOf = (i: number): number => named.indexOf(chart.series[chart.series[i].style === 'fit' ? i - 1 : i]);
  const legend = named.length > 1 ? legendPlaces(named, left) : [];
  const top = legend.length > 0 ? 28 + 17 * legend[legend.length - 1][1] : 12;
  const height = top + FRAME_HEIGHT + MARGINS.bottom;

  const drawing = canvas(
    {
      width: WIDTH,
      height,
      marginLeft: left,
      marginTop: top,
      marginRight: Math.max(MARGINS.right, longest(x) / 2 + 2),
      marginBottom: MARGINS.bottom,
      x: { ...x, label: null, tickPadding: 7 },
      y: { ...y, label: null, grid: true },
      marks: [
        Plot.frame({ strokeOpacity: 0.4 }),
        ...chart.series.flatMap((series, i) => marksOf(series, indexOf(i), y.domain, limits)),
      ],
    },
    chart.caption,
  );
  addAxisLabels(drawing, [x.label, y.label], [(left + WIDTH - MARGINS.right) / 2, top + FRAME_HEIGHT / 2], height);
  addLegend(drawing, named, legend);
  return drawing.finish();
}
