import * as Plot from '@observablehq/plot';
import { formatCount } from '../../core/units.js';
import type { Waterfall } from '../document.js';
import { scaleOf } from './scale.js';
import { addAxisLabels, CHARACTER_WIDTH, canvas } from './svg.js';

const [WIDTH, ROW, BOTTOM] = [460, 30, 48];
const [HELD, TAKEN] = ['#0072b2', '#d55e00'];

/** A bar for each step: an amount from 0, or a loss that hangs from the amount before it, and may reach below 0. */
export function drawWaterfall({ steps, axis, caption }: Waterfall): string {
  let level = 0;
  const bars = steps.map(({ name, value, isLoss }) => {
    const [from, to] = isLoss ? [level - value, level] : [0, value];
    level = isLoss ? from : to;
    return { name, from, to, fill: isLoss ? TAKEN : HELD, label: `${isLoss && value ? '−' : ''}${formatCount(value)}` };
  });
  const widest = (key: 'name' | 'label'): number => CHARACTER_WIDTH * Math.max(...bars.map((bar) => bar[key].length));
  const [left, right, height] = [widest('name') + 18, widest('label') + 12, ROW * bars.length + BOTTOM];
  const x = scaleOf(
    { ...axis, include: [0, 1] },
    bars.flatMap(({ from, to }) => [from, to]),
    5,
    'places',
  );
  const drawing = canvas(
    {
      width: WIDTH,
      height,
      marginLeft: left,
      marginRight: right,
      marginTop: 0,
      marginBottom: BOTTOM,
      x: { ...x, label: null, grid: true },
      y: { domain: bars.map(({ name }) => name), label: null, tickSize: 0, padding: 0.25 },
      color: { type: 'identity' },
      marks: [
        Plot.barX(bars, { y: 'name', x1: 'from', x2: 'to', fill: 'fill' }),
        Plot.text(bars, { y: 'name', x: 'to', text: 'label', textAnchor: 'start', dx: 5 }),
      ],
    },
    caption,
  );
  addAxisLabels(drawing, [x.label, ''], [(left + WIDTH - right) / 2, height / 2], height);
  return drawing.finish();
}
