import { range } from '../../core/numeric/arrays.js';
import { printable } from '../../core/printable.js';
import type { Axis, Point } from '../../report/document.js';
import { type Scale, scaleOf } from '../../report/plots/scale.js';
import { type Attributes, filled } from '../dom.js';

export interface Line {
  name: string;
  /** A height of 0 is under a logarithmic axis, and null breaks the line. */
  points: Point[];
  /** Which colour and dash it has. */
  look: number;
  isBold?: boolean;
}

export interface Drawing {
  title: string;
  x: Axis;
  y: Axis;
  lines: Line[];
  /** What stands before the lines' names. */
  legend?: string;
  /** The present point. */
  mark?: Point;
  /** A stretch of the x axis that is shaded. */
  band?: [from: number, to: number];
  /** What stands in the frame if no line has a height. */
  empty: string;
}

const MARGINS = { left: 58, right: 16, top: 30, bottom: 46 };
/** The palette of Okabe and Ito, which colour-blind readers can tell apart. The dashes differ as well. */
const LOOKS = [
  ['#0072b2', '2 3'],
  ['#d55e00', '8 3'],
  ['#009e73', '5 3'],
  ['#cc79a7', '8 3 2 3'],
  ['#555f6b', '3 2'],
];
const [INK, GRID] = ['#1b1f24', '#e3e7ec'];
/** Curves plunge where they end. The axis follows them for so many decades. */
const DEPTH = 1e-6;

const svg = (tag: string, attributes: Attributes, ...children: (Node | string)[]): SVGElement =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, ...children);
const label = (text: string, x: number, y: number, more: Attributes = {}): SVGElement =>
  svg(
    'text',
    { x, y, 'text-anchor': 'middle', fill: INK, ...more },
    printable(text).replace(/[\ufffe\uffff\p{Cs}]/gu, '?'),
  );

/** From values to pixels, which stay within the frame, and back. */
function placesOn(
  { type, domain }: Scale,
  start: number,
  end: number,
): [(value: number) => number, (pixel: number) => number] {
  const [warp, unwarp] = type === 'log' ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = domain.map(warp);
  const within = (share: number): number => Math.min(1, Math.max(0, share));
  return [
    (value) => Number((start + (end - start) * within((warp(value) - low) / (high - low))).toFixed(1)),
    (pixel) => unwarp(low + (high - low) * within((pixel - start) / (end - start))),
  ];
}

function strokeOf({ look, isBold }: Line): Attributes {
  const [stroke, dash] = LOOKS[look % LOOKS.length];
  return {
    fill: 'none',
    stroke,
    'stroke-width': isBold ? 2.6 : 1.5,
    'stroke-dasharray': isBold ? 'none' : dash,
    'stroke-linejoin': 'round',
  };
}

/** It ends at the right edge. What the names share, like "d =", stands once before them. */
function legendOf(lines: Line[], title: string, right: number): SVGElement[] {
  const step = 30 + 7 * Math.max(...lines.map(({ name }) => name.length));
  const start = right + 6 - step * lines.length;
  return [
    label(title, start - 6, 18, { 'text-anchor': 'end' }),
    ...lines.flatMap((line, i) => [
      svg('path', { d: `M${start + step * i},14h19`, ...strokeOf(line) }),
      label(line.name, start + step * i + 22, 18, { 'text-anchor': 'start', 'font-weight': line.isBold ? 700 : 400 }),
    ]),
  ];
}

/** A logarithmic axis ends at its values, and not at whole decades. A short one has ticks at 2 and 5 too. */
function placeScale(axis: Axis, values: number[], most: number): Scale {
  const scale = scaleOf(axis, values, most, 'places');
  if (!axis.log || values.length < 2) return scale;
  const [low, high] = [Math.min(...values) / 1.2, Math.max(...values) * 1.2];
  const decades = range(Math.ceil(Math.log10(high / low)) + 1).map((i) => 10 ** (Math.floor(Math.log10(low)) + i));
  const [ticks = scale.ticks] = [[1, 2, 5], [1, 3], [1]]
    .map((steps) => decades.flatMap((decade) => steps.map((step) => step * decade)))
    .concat([scale.ticks])
    .map((all) => all.filter((tick) => tick >= low && tick <= high))
    .filter(({ length }) => length <= most);
  return ticks.length < 2 ? scale : { ...scale, domain: [low, high], ticks };
}

/** A chart that stands alone as a file too, and the value on its x axis at a share of its width. */
export function drawChart(
  { title, lines, mark, band, empty, legend = '', ...axes }: Drawing,
  width: number,
): {
  root: SVGElement;
  xAt(share: number): number;
} {
  const all = lines.flatMap(({ points }) => points);
  const top = Math.max(...all.map(({ y }) => y ?? 0), mark?.y ?? 0);
  const floor = axes.y.log ? Math.min(top * DEPTH, mark?.y || top) : 0;
  const heights = [...all, ...(mark ? [mark] : [])].flatMap(({ y }) => (y ? Math.max(y, floor) : []));
  const isShown = (points: Point[], i: number): boolean =>
    points[i].y !== null && points.slice(Math.max(0, i - 1), i + 2).some(({ y }) => y);
  const places = lines
    .flatMap(({ points }) => points.filter((_, i) => top <= 0 || isShown(points, i)))
    .map(({ x }) => x);
  const [xScale, yScale] = [
    placeScale(axes.x, [...places, ...(mark ? [mark.x] : [])], Math.floor(width / 48)),
    scaleOf(axes.y, heights, 8, 'heights'),
  ];
  const height = Math.round(Math.min(380, 150 + 0.45 * width));
  const [left, right, upper, bottom] = [MARGINS.left, width - MARGINS.right, MARGINS.top, height - MARGINS.bottom];
  const [[x, xOfPixel], [y]] = [placesOn(xScale, left, right), placesOn(yScale, bottom, upper)];
  const pathOf = (points: Point[]): string =>
    points
      .map((point, i) => {
        const isJoined = i > 0 && isShown(points, i - 1) && (points[i - 1].y || point.y);
        return isShown(points, i) ? `${isJoined ? 'L' : 'M'}${x(point.x)},${y(point.y ?? 0)}` : '';
      })
      .join('');
  const yTicks = top > 0 ? yScale.ticks : [];
  const grid = [
    ...xScale.ticks.map((tick) => `M${x(tick)},${upper}V${bottom}`),
    ...yTicks.map((tick) => `M${left},${y(tick)}H${right}`),
  ];
  const inFrame = { y: upper, height: bottom - upper };
  const root = svg(
    'svg',
    {
      viewBox: `0 0 ${width} ${height}`,
      width: width,
      height: height,
      role: 'img',
      'font-size': 12,
      'font-family': 'Helvetica, Arial, sans-serif',
    },
    svg('title', {}, label(title, 0, 0).textContent ?? ''),
    svg('rect', { width: width, height: height, fill: '#fff' }),
    ...(band ? [svg('rect', { x: x(band[0]), width: x(band[1]) - x(band[0]), ...inFrame, fill: '#dcecf7' })] : []),
    svg('path', { d: grid.join(''), stroke: GRID }),
    svg('rect', { x: left, width: right - left, ...inFrame, fill: 'none', stroke: '#9aa3ad' }),
    ...xScale.ticks.map((tick) => label(xScale.tickFormat(tick), x(tick), bottom + 17)),
    ...yTicks.map((tick) => label(yScale.tickFormat(tick), left - 6, y(tick) + 4, { 'text-anchor': 'end' })),
    label(xScale.label, (left + right) / 2, height - 8),
    label(yScale.label, 0, 0, { transform: `translate(13,${(upper + bottom) / 2}) rotate(-90)` }),
    ...(lines.length > 1 ? legendOf(lines, legend, right) : []),
    ...lines.map((line) => svg('path', { class: 'curve', d: pathOf(line.points), ...strokeOf(line) })),
    ...(top > 0 ? [] : [label(empty, (left + right) / 2, (upper + bottom) / 2, { fill: '#4a535e' })]),
  );
  if (mark) {
    const [cx, cy] = [x(mark.x), mark.y ? y(mark.y) : bottom];
    root.append(
      svg('path', { d: `M${cx},${cy}V${bottom}`, stroke: INK, 'stroke-dasharray': '1 3' }),
      svg('circle', {
        class: 'present',
        cx,
        cy,
        r: 5.5,
        fill: mark.y ? INK : '#fff',
        stroke: mark.y ? '#fff' : INK,
        'stroke-width': 2,
      }),
    );
  }
  return { root, xAt: (share) => xOfPixel(share * width) };
}
