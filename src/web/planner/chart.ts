import { clamp, range } from '../../core/numeric/arrays.js';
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
/** Curves plunge where they end. The axis follows them down to this share of the highest. */
const DEPTH = 1e-6;
const HEADROOM = 1.4;

const svg = (tag: string, attributes: Attributes, ...children: (Node | string)[]): SVGElement =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, ...children);
const xmlText = (text: string): string => printable(text).replace(/[\ufffe\uffff\p{Cs}]/gu, '?');
const label = (text: string, x: number, y: number, more: Attributes = {}): SVGElement =>
  svg('text', { x, y, 'text-anchor': 'middle', fill: INK, ...more }, xmlText(text));

/** From values to pixels, and back to a value on the axis. */
function placesOn(
  { type, domain }: Scale,
  start: number,
  end: number,
): [(value: number) => number, (pixel: number) => number] {
  const [warp, unwarp] = type === 'log' ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = domain.map(warp);

  return [
    (value) => Number((start + (end - start) * ((warp(value) - low) / (high - low))).toFixed(1)),
    (pixel) => unwarp(low + (high - low) * clamp((pixel - start) / (end - start), 0, 1)),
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

/** A line's stretches that reach the floor of the axis, each with the point beyond either end. */
function piecesOf({ points }: Line, floor: number): Point[][] {
  const isHigh = (i: number): boolean => (points[i]?.y ?? -1) >= floor;
  const pieces: Point[][] = [];
  points.forEach((point, i) => {
    if (point.y === null || !(isHigh(i - 1) || isHigh(i) || isHigh(i + 1))) return;
    const isJoined = i > 0 && points[i - 1].y !== null && (isHigh(i - 1) || isHigh(i));
    if (isJoined) pieces[pieces.length - 1].push(point);
    else pieces.push([point]);
  });
  return pieces;
}

/** The axes that hold all that is worth seeing, and the pieces of each line. Without any height there is no y axis. */
function layOut({ lines, mark, ...axes }: Drawing, width: number): { x: Scale; y: Scale; pieces: Point[][][] } {
  const all = [...lines.flatMap(({ points }) => points), ...(mark ? [mark] : [])];
  const heights = all.flatMap(({ y }) => y || []);
  const top = heights.reduce((most, y) => Math.max(most, y), 0);
  const floor = Math.min(top * DEPTH, mark?.y || top);
  const y = scaleOf(
    axes.y,
    axes.y.log ? heights.map((own) => Math.max(own, floor)) : all.flatMap((own) => own.y ?? []),
    8,
    'heights',
  );
  const domain: Scale['domain'] = [y.domain[0], Math.max(y.domain[1], axes.y.log ? HEADROOM * top : 0)];
  const pieces = lines.map((line) => piecesOf(line, y.domain[0]));
  const places = (top > 0 ? [...pieces.flat(2), ...(mark ? [mark] : [])] : all).map(({ x }) => x);
  return {
    x: placeScale(axes.x, places, Math.floor(width / 48)),
    y: top > 0 ? { ...y, domain } : { ...y, ticks: [] },
    pieces,
  };
}

/** A chart that stands alone as a file too, and the value on its x axis at a share of its width. */
export function drawChart(drawing: Drawing, width: number): { root: SVGElement; xAt(share: number): number } {
  const { title, lines, mark, band, empty, legend = '' } = drawing;
  const { x: xScale, y: yScale, pieces } = layOut(drawing, width);
  const height = Math.round(Math.min(380, 150 + 0.45 * width));
  const [left, right, top, bottom] = [MARGINS.left, width - MARGINS.right, MARGINS.top, height - MARGINS.bottom];
  const [[x, xOfPixel], [y]] = [placesOn(xScale, left, right), placesOn(yScale, bottom, top)];
  const placeOf = (point: Point): string =>
    `${x(point.x)},${point.y || yScale.type !== 'log' ? y(point.y ?? 0) : bottom}`;
  const frame = { x: left, y: top, width: right - left, height: bottom - top };
  const grid = [
    ...xScale.ticks.map((tick) => `M${x(tick)},${top}V${bottom}`),
    ...yScale.ticks.map((tick) => `M${left},${y(tick)}H${right}`),
  ];
  const curves = lines.map((line, i) => {
    const d = pieces[i].map((piece) => `M${piece.map(placeOf).join('L')}`).join('');
    return svg('path', { class: 'curve', d, ...strokeOf(line) });
  });
  const font = { 'font-size': 12, 'font-family': 'Helvetica, Arial, sans-serif' };
  const root = svg(
    'svg',
    { viewBox: `0 0 ${width} ${height}`, width, height, role: 'img', ...font },
    svg('title', {}, xmlText(title)),
    svg('rect', { width, height, fill: '#fff' }),
    ...(band ? [svg('rect', { ...frame, x: x(band[0]), width: x(band[1]) - x(band[0]), fill: '#dcecf7' })] : []),
    svg('path', { d: grid.join(''), stroke: GRID }),
    svg('rect', { ...frame, fill: 'none', stroke: '#9aa3ad' }),
    ...xScale.ticks.map((tick) => label(xScale.tickFormat(tick), x(tick), bottom + 18)),
    ...yScale.ticks.map((tick) => label(yScale.tickFormat(tick), left - 6, y(tick) + 4, { 'text-anchor': 'end' })),
    label(xScale.label, (left + right) / 2, height - 8),
    label(yScale.label, 0, 0, { transform: `translate(13,${(top + bottom) / 2}) rotate(-90)` }),
    ...(lines.length > 1 ? legendOf(lines, legend, right) : []),
    // An inner drawing cuts the curves off at the frame.
    svg('svg', { ...frame, viewBox: Object.values(frame).join(' ') }, ...curves),
    yScale.ticks.length > 0 ? '' : label(empty, (left + right) / 2, (top + bottom) / 2, { fill: '#4a535e' }),
  );
  if (mark) {
    const [cx, cy] = [x(mark.x), mark.y ? y(mark.y) : bottom];
    const [fill, stroke] = mark.y ? [INK, '#fff'] : ['#fff', INK];
    root.append(
      svg('path', { d: `M${cx},${cy}V${bottom}`, stroke: INK, 'stroke-dasharray': '1 3' }),
      svg('circle', { class: 'present', cx, cy, r: 5.5, fill, stroke, 'stroke-width': 2 }),
    );
  }
  return { root, xAt: (share) => xOfPixel(share * width) };
}
