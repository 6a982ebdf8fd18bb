import { formatNumber } from '../../core/units.js';
import { byId, element, filled, listIn, made, type Part, setText } from '../dom.js';
import type { Bar, Details } from './details.js';
import type { Headline, Output, Tile } from './headline.js';

/** A slider would have a screen reader read out every figure, so one line speaks for them all. */
const outputElement = (): HTMLOutputElement => made('output', { 'aria-live': 'off' });

function showOutput(target: HTMLOutputElement, { name, value, text }: Output): HTMLOutputElement {
  setText(target, text);
  return filled(target, { name, 'data-value': value ?? '' });
}

function tilePart(): Part<Tile> {
  const [label, output, unit, note] = [element('h3'), outputElement(), element('span', 'unit'), element('p')];
  const root = element('div', 'tile', label, element('div', 'value', output, ' ', unit), note);
  return {
    root,
    show(tile) {
      setText(label, tile.label);
      showOutput(output, tile);
      setText(unit, tile.unit);
      setText(note, tile.note);
      root.classList.toggle('barren', Boolean(tile.isBarren));
      root.style.setProperty('--letters', String(Math.max(9, tile.text.length + 2.5)));
    },
  };
}

function barsOf(bars: Bar[], digits: number): HTMLElement[] {
  const longest = Math.max(...bars.map(({ value }) => value));
  if (bars.length === 0) return [element('li', '', 'Nothing noticeable')];
  return bars.map(({ label, value }) => {
    const bar = element('span', 'bar');
    bar.style.width = `${(100 * value) / longest}%`;
    return element(
      'li',
      '',
      element('span', '', label),
      element('span', '', bar),
      element('b', '', formatNumber(value, digits)),
    );
  });
}

export const paragraphs = (texts: string[]): HTMLElement[] => texts.map((text) => element('p', '', text));

/** The tiles, the warnings, what limits the link, and the table of all figures. */
export function figuresView(): {
  showHeadline(headline: Headline): void;
  showDetails(details: Details | string): void;
} {
  const container = byId('tiles');
  let [tiles, showTiles]: [Tile[], (tiles: Tile[]) => void] = [[], () => {}];
  const setBusy = (isBusy: boolean): void => {
    for (const id of ['limits', 'all']) byId(id).setAttribute('aria-busy', String(isBusy));
  };
  /** No two outputs have one name. */
  const cellOf = (output: Output, taken: Set<string>): HTMLElement => {
    const isRepeat = taken.has(output.name);
    taken.add(output.name);
    return element('td', '', isRepeat ? output.text : showOutput(outputElement(), output));
  };
  return {
    showHeadline(headline) {
      if (headline.tiles.length !== tiles.length) {
        container.replaceChildren();
        showTiles = listIn(container, tilePart);
      }
      tiles = headline.tiles;
      showTiles(tiles);
      byId('warnings').replaceChildren(...paragraphs(headline.warnings.map(({ message }) => message)));
      setBusy(true);
    },
    showDetails(details) {
      const { findings, noise, losses, figures } =
        typeof details === 'string' ? { findings: [details], noise: [], losses: [], figures: [] } : details;
      byId('findings').replaceChildren(...paragraphs(findings));
      byId('noise').replaceChildren(...barsOf(noise, 2));
      byId('losses').replaceChildren(...barsOf(losses, 3));
      const taken = new Set(tiles.map(({ name }) => name));
      byId('certified').hidden = !figures.some(({ certified }) => certified);
      byId('rows').replaceChildren(
        ...figures.map(({ label, estimate, certified }) =>
          element(
            'tr',
            '',
            made('th', { scope: 'row' }, label),
            cellOf(estimate, taken),
            certified ? cellOf(certified, taken) : '',
          ),
        ),
      );
      setText(byId('spoken'), tiles.map(({ label, text, unit }) => `${label} ${text} ${unit}`.trim()).join(', '));
      setBusy(false);
    },
  };
}
