import * as Plot from '@observablehq/plot';
import { encode } from 'fast-png';
import { bestOf, type Matrix, matrix, range } from '../../core/numeric/arrays.js';
import { formatNumber } from '../../core/units.js';
import type { HeatMap } from '../document.js';
import { addAxisLabels, type Canvas, canvas } from './svg.js';
import { tickText } from './tick-text.js';

const SIDE = 200;
const MARGINS = { marginLeft: 53, marginTop: 25, marginRight: 76, marginBottom: 44 };
/** More cells than this to a side would be thinner than a pixel, and a diagonal could vanish. */
const MOST_CELLS = 128;
const MOST_NUMBERED = 4;
const SHADES = 255;

type Rgb = number[];

function palette(scheme: 'viridis' | 'BuRd'): Rgb[] {
  const { apply } = Plot.scale({ color: { type: 'linear', scheme, domain: [0, SHADES] } });
  return range(SHADES + 1).map((shade) => {
    const colour: string = apply(shade);
    return colour.startsWith('#') ? [...Buffer.from(colour.slice(1), 'hex')] : (colour.match(/\d+/g) ?? []).map(Number);
  });
}

/** Each block of cells as its most extreme one. */
function pooled(values: Matrix): Matrix {
  const block = Math.ceil(values.length / MOST_CELLS);
  const within = <T>(list: T[], index: number): T[] => list.slice(index * block, (index + 1) * block);
  if (block === 1) return values;
  return matrix(Math.ceil(values.length / block), (i, j) =>
    bestOf(
      within(values, i).flatMap((row) => within(row, j)),
      Math.abs,
    ),
  );
}

/** Shades as an embedded picture, enlarged so that viewers which smooth pictures keep its edges. */
function addPicture({ add }: Canvas, shades: Matrix, colours: Rgb[], zoom: number, box: Record<string, number>): void {
  const [width, height] = [shades[0].length * zoom, shades.length * zoom];
  const data = new Uint8Array(width * height).map(
    (_, at) => shades[Math.floor(at / width / zoom)][Math.floor((at % width) / zoom)],
  );
  const png = Buffer.from(encode({ width, height, data, channels: 1, palette: colours })).toString('base64');
  add('image', { ...box, preserveAspectRatio: 'none', href: `data:image/png;base64,${png}` });
  add('rect', { ...box, fill: 'none', stroke: '#9aa3ad', 'stroke-width': 0.5 });
}

function cellText(value: number, scale: HeatMap['scale']): string {
  if (scale !== 'counts')
    return value
      .toFixed(scale === 'residuals' ? 1 : 3)
      .replace(/^-(?=[0.]*$)/, '')
      .replace('-', '−');
  if (value >= 1e6 || (value > 0 && value < 1e-3))
    return value.toExponential(value >= 1 && value < 1e10 ? 1 : 0).replace('e+', 'e');
  return value >= 100 ? String(Math.round(value)) : formatNumber(value, value < 0.01 ? 1 : 2);
}

export function drawHeatMap({
  values,
  scale,
  unit,
  caption,
  names,
  axes = ["Alice's bin", "Bob's bin"],
}: HeatMap): string {
  const d = values.length;
  const cells = pooled(values);
  const extreme = Math.max(...cells.map((row) => Math.max(...row.map(Math.abs))));
  const isSigned = scale !== 'counts';
  const top = { counts: extreme || 1, residuals: Math.max(4, Math.ceil(extreme)), amplitudes: extreme > 0.6 ? 1 : 0.6 }[
    scale
  ];
  const shade = (value: number): number =>
    Math.round(SHADES * (isSigned ? 0.5 + value / top / 2 : Math.sqrt(Math.max(0, value) / top)));
  const colours = palette(isSigned ? 'BuRd' : 'viridis');
  const { marginLeft: left, marginTop, marginRight, marginBottom } = MARGINS;
  const stride = 2 ** Math.ceil(Math.log2(Math.max(1, d / (d > 16 ? 5 : 8))));
  const axis = {
    ticks: range(Math.ceil(d / stride)).map((i) => i * stride),
    tickFormat: (i: number) => names?.[i] ?? String(i),
    label: null,
  };
  const height = marginTop + SIDE + marginBottom;
  const drawing = canvas(
    {
      ...MARGINS,
      width: left + SIDE + marginRight,
      height,
      x: { ...axis, domain: [-0.5, d - 0.5] },
      y: { ...axis, domain: [d - 0.5, -0.5] },
    },
    caption,
  );
  addAxisLabels(drawing, [axes[1], axes[0]], [left + SIDE / 2, marginTop + SIDE / 2], height);
  addPicture(
    drawing,
    cells.map((row) => row.map(shade)),
    colours,
    Math.ceil(384 / cells.length),
    { x: left, y: marginTop, width: SIDE, height: SIDE },
  );

  const bar = left + SIDE + 7;
  addPicture(
    drawing,
    range(SHADES + 1).map((row) => [SHADES - row]),
    colours,
    1,
    { x: bar, y: marginTop, width: 9, height: SIDE },
  );
  const marks = isSigned ? [top, 0, -top] : [top, top / 4, 0];
  marks.forEach((value, i) => {
    drawing.add(
      'text',
      { x: bar + 12, y: marginTop + 9 + (i * (SIDE - 9)) / 2, 'text-anchor': 'start' },
      tickText(Number(value.toPrecision(2))),
    );
  });
  const note = cells.length < d ? `, extreme of ${Math.ceil(d / MOST_CELLS)}×${Math.ceil(d / MOST_CELLS)}` : '';
  drawing.add('text', { x: bar + 40, y: 15, 'text-anchor': 'end' }, unit + note);

  for (const [i, row] of (d <= MOST_NUMBERED ? values : []).entries()) {
    row.forEach((value, j) => {
      const [red, green, blue] = colours[shade(value)];
      const fill = 0.3 * red + 0.59 * green + 0.11 * blue > 130 ? '#000' : '#fff';
      drawing.add(
        'text',
        { x: left + ((j + 0.5) * SIDE) / d, y: marginTop + ((i + 0.5) * SIDE) / d + 4, fill, 'font-size': 11 },
        cellText(value, scale),
      );
    });
  }
  return drawing.finish();
}
