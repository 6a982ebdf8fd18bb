import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { printable } from '../../core/printable.js';

const FONT_SIZE = 12;
/** A generous width for one character, to lay text out without a browser. */
export const CHARACTER_WIDTH = 7.2;

const SVG = 'http://www.w3.org/2000/svg';

const PLACES = ['d', 'transform', 'x', 'y', 'x1', 'x2', 'y1', 'y2', 'cx', 'cy'];

type Attributes = Record<string, string | number>;

/** A plot, and the means to add to it. */
export interface Canvas {
  add(tag: string, attributes: Attributes, content?: string): void;
  /** The SVG as text that stands alone as a file too. */
  finish(): string;
}

/** Rounds an element's coordinates to a hundredth of a pixel. Its text keeps every digit. */
function shortenPlaces(element: Element): void {
  for (const name of PLACES) {
    const value = element.getAttribute(name);
    if (value)
      element.setAttribute(
        name,
        value.replace(/\d*\.\d{3,}(e-\d+)?/g, (number) => String(Number(Number(number).toFixed(2)))),
      );
  }
}

export function canvas(options: Plot.PlotOptions, description: string): Canvas {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const svg = Plot.plot({ ...options, document });
  // The library's style sheet would repeat in every plot, and is not needed.
  svg.querySelector('style')?.remove();
  const root = {
    xmlns: SVG,
    role: 'img',
    'aria-label': printable(description).replace(/[<>&]/g, ''),
    'font-size': FONT_SIZE,
    'font-family': 'Helvetica, Arial, sans-serif',
    color: '#1b1f24',
  };
  for (const [name, value] of Object.entries(root)) svg.setAttribute(name, String(value));
  return {
    add(tag, attributes, content) {
      const element = document.createElementNS(SVG, tag);
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
      if (content !== undefined) element.textContent = printable(content);
      svg.append(element);
    },
    finish() {
      for (const element of svg.querySelectorAll('*')) shortenPlaces(element);
      return svg.outerHTML;
    },
  };
}

/** Labels both axes, centred on the frame. */
export function addAxisLabels({ add }: Canvas, [x, y]: string[], centre: [x: number, y: number], height: number): void {
  add('text', { x: centre[0], y: height - 6 }, x);
  add('text', { transform: `translate(15,${centre[1]}) rotate(-90)` }, y);
}
