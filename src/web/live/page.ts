import { byId, element, listIn, type Part, setText } from '../dom.js';
import { listen, type Status } from './connection.js';
import { COLOURS, linesIn } from './lines.js';
import { matrixPart } from './matrix.js';
import type { Chart, Gauge, LiveView } from './view.js';

const SIGNS = { passed: '✓', failed: '✗', assumed: '?' };

/** A part whose children, of these tags, each hold one text. */
function textPart<T>(tag: string, tags: string[], read: (item: T) => [className: string, ...texts: string[]]): Part<T> {
  const children = tags.map((child) => element(child));
  const root = element(tag, '', ...children);
  return {
    root,
    show(item) {
      const [className, ...texts] = read(item);
      root.className = className;
      for (const [i, text] of texts.entries()) setText(children[i], text);
    },
  };
}

function gaugePart(): Part<Gauge> {
  const texts = textPart<Gauge>('div', ['h2', 'strong', 'p', 'p'], ({ label, value, recent, overall }) => [
    'card',
    label,
    value,
    recent,
    overall,
  ]);
  const plot = texts.root.appendChild(element('div', 'plot'));
  const draw = linesIn(plot, true);
  return {
    root: texts.root,
    show(gauge) {
      texts.show(gauge);
      draw(gauge.history);
    },
  };
}

/** A name in the colour of its line. */
function keyPart<T>(index: number, read: (item: T) => string[]): Part<T> {
  const part = textPart<T>('div', ['span', 'strong', 'p'], (item) => ['key', ...read(item)]);
  part.root.style.color = COLOURS[index % COLOURS.length];
  return part;
}

function chartPart(): Part<Chart> {
  const [caption, keys, plot, unit] = [element('h2'), element('div', 'keys'), element('div', 'plot'), element('p')];
  const showKeys = listIn(keys, (i) => keyPart<{ name: string }>(i, ({ name }) => [name]));
  const draw = linesIn(plot, false);
  return {
    root: element('div', 'card', caption, keys, plot, unit),
    show(chart) {
      setText(caption, chart.caption);
      setText(unit, chart.unit);
      showKeys(chart.series.length > 1 ? chart.series : []);
      draw(chart);
    },
  };
}

const messagePart = (): Part<string> => textPart('li', ['span'], (message) => ['', message]);

const LISTS = {
  gauges: listIn(byId('gauges'), gaugePart),
  rates: listIn(byId('rates'), (i) =>
    keyPart<LiveView['singles']['rates'][0]>(i, ({ name, value, overall }) => [name, value, overall]),
  ),
  verdicts: listIn<LiveView['verdicts'][0]>(byId('verdicts'), () =>
    textPart('div', ['h3', 'strong', 'p'], ({ tone, question, answer, detail }) => [tone, question, answer, detail]),
  ),
  peaks: listIn(byId('peaks'), chartPart),
  timeline: listIn(byId('charts'), chartPart),
  changes: listIn<string>(byId('changes'), messagePart),
  matrices: listIn(byId('matrices'), matrixPart),
  checks: listIn<LiveView['checks'][0]>(byId('checks'), () =>
    textPart('li', ['b', 'span'], ({ status, code, message }) => [
      status,
      `${SIGNS[status]} ${code}`,
      status === 'failed' ? ` ${message}` : '',
    ]),
  ),
  warnings: listIn<string>(byId('warnings'), messagePart),
};
const drawSingles = linesIn(byId('singles').querySelector('.plot') as HTMLElement, true);

function showStatus({ state, status }: Status): void {
  document.body.className = state;
  setText(byId('status'), status);
}

function show(view: LiveView): void {
  document.title = `${view.name} · timebin live`;
  showStatus(view);
  for (const id of ['name', 'extent', 'basis', 'provisional', 'glossary'] as const) setText(byId(id), view[id]);
  setText(byId('caption'), view.singles.caption);
  byId('clock').className = view.clock?.state ?? '';
  setText(byId('clock'), view.clock?.text ?? '');
  LISTS.gauges(view.gauges);
  LISTS.rates(view.singles.rates);
  LISTS.verdicts(view.verdicts);
  LISTS.peaks(view.peaks);
  byId('timeline').hidden = view.timeline.charts.length === 0;
  LISTS.timeline(view.timeline.charts);
  LISTS.changes(view.timeline.changes);
  LISTS.matrices(view.matrices);
  LISTS.checks(view.checks);
  LISTS.warnings(view.warnings);
  drawSingles(view.singles.history);
}

listen(show, showStatus);
byId('reset').addEventListener('click', () => fetch('reset', { method: 'POST' }).catch(() => {}));
