import { element, type Part, setText } from '../dom.js';
import type { LiveView } from './view.js';

/** Rows up to which each cell shows its count. */
const NUMBERED = 4;
const SIDE = 512;
const MARGIN = 40;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

function draw(canvas: HTMLCanvasElement, { values, names }: LiveView['matrices'][0]): void {
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const [most, cell] = [Math.max(1, ...values.flat()), (SIDE - MARGIN) / values.length];
  const middle = (index: number): number => MARGIN + (index + 0.5) * cell;
  pen.clearRect(0, 0, SIDE, SIDE);
  Object.assign(pen, {
    textAlign: 'center',
    textBaseline: 'middle',
    font: `${Math.min(60, 0.3 * cell)}px system-ui, sans-serif`,
  });
  values.forEach((row, i) => {
    row.forEach((count, j) => {
      // On a square-root scale, a few errors show beside a full diagonal.
      const light = Math.sqrt(count / most);
      pen.fillStyle = `hsl(202 70% ${13 + 62 * light}%)`;
      pen.fillRect(MARGIN + j * cell, MARGIN + i * cell, cell + 0.5, cell + 0.5);
      pen.fillStyle = light > 0.55 ? '#000' : '#fff';
      if (values.length <= NUMBERED) pen.fillText(compact.format(count).replace('K', 'k'), middle(j), middle(i));
    });
  });
  Object.assign(pen, { fillStyle: '#aab4c0', font: '28px system-ui, sans-serif' });
  for (let i = 0; i < names.length; i += Math.ceil(names.length / 8)) {
    pen.fillText(names[i], middle(i), MARGIN / 2);
    pen.fillText(names[i], MARGIN / 2, middle(i), MARGIN);
  }
}

export function matrixPart(): Part<LiveView['matrices'][0]> {
  const canvas = Object.assign(document.createElement('canvas'), { width: SIDE, height: SIDE, role: 'img' });
  const caption = element('h2');
  return {
    root: element('div', 'card', caption, canvas, element('p', '', 'Alice down, Bob across')),
    show(item) {
      setText(caption, item.caption);
      canvas.ariaLabel = item.caption;
      draw(canvas, item);
    },
  };
}
