// Reads finished pages, tables and plots back, as their reader would.
import { readdirSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { isFramingParameter } from '../../src/core/model/parameters.js';
import { loadPipeline, predictPipeline, runPipeline, scanPipeline, sweepPipeline } from '../../src/index.js';
import { inProject } from './files.js';

export const EXAMPLES = readdirSync(inProject('pipelines'), { recursive: true })
  .filter((name) => name.endsWith('.yaml'))
  .sort();

/** Tags that a shortened example simulates in each run. */
const PAIRS = 200_000;

/** The same pipeline, with fewer tags and points. */
function shortened(pipeline) {
  const shorter = (source) =>
    source?.simulate && !pipeline.model.profile
      ? {
          ...source,
          simulate: {
            ...source.simulate,
            duration: Math.min(source.simulate.duration, ((source.slices ? 4 : 1) * PAIRS) / pipeline.model.pairRate),
          },
        }
      : source;
  const thinned = (values) => values.filter((_, i) => i % Math.ceil(values.length / 4) === 0);
  const { sweep, runs } = pipeline;
  return {
    ...pipeline,
    source: shorter(pipeline.source),
    runs: runs?.map(shorter),
    sweep: sweep && {
      ...sweep,
      over: Object.fromEntries(Object.entries(sweep.over).map(([name, values]) => [name, thinned(values)])),
      cases: sweep.cases?.slice(0, 1),
    },
  };
}

/** What each command that takes a pipeline makes of it. */
export async function resultsOf(path, overrides = []) {
  const pipeline = shortened(await loadPipeline(path, overrides));
  const { source, runs, sweep, framing } = pipeline;
  const isMeasured = source || runs;
  const isScanned = isMeasured && Object.keys(sweep?.over ?? {}).some(isFramingParameter);
  return {
    ...(isMeasured && { run: await runPipeline(pipeline) }),
    ...(isScanned && { scan: await scanPipeline(pipeline) }),
    ...(pipeline.model && (framing.binSize || framing.window) && { predict: predictPipeline(pipeline) }),
    ...(pipeline.model && sweep && { sweep: await sweepPipeline(pipeline) }),
  };
}

/** A number as a page, a tick or LaTeX writes it. NaN for anything else. */
export function numberIn(text) {
  const plain = text
    .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+/, (power) => `^{${power.normalize('NFKD')}}`)
    .replace(/\\geq|\\,|[$,≥%\s]/g, '')
    .replaceAll('−', '-')
    .replace(/^10\^/, '1·10^')
    .replace(/(·|\\times)10\^\{(-?\d+)\}/, 'e$2');
  return plain === '' ? Number.NaN : Number(plain);
}

/** The rows of a page's tables, and all of its words. */
export function readPage(html) {
  const { document } = parseHTML(html);
  const rows = [...document.querySelectorAll('tr')].map((row) => [...row.children].map((cell) => cell.textContent));
  const sections = Object.fromEntries(
    [...document.querySelectorAll('section')].map((one) => [one.querySelector('h2').textContent, one]),
  );
  const verdicts = Object.fromEntries(
    [...document.querySelectorAll('.verdict')].map((one) => [one.querySelector('h3').textContent, one]),
  );
  const words = parseHTML(html.replaceAll('><', '> <')).document.body.textContent;
  return { rows, sections, verdicts, words };
}

/** The rows of a LaTeX table. */
export const readLatex = (table) =>
  [...table.matchAll(/^ +(.*) \\\\$/gm)].map(([, row]) =>
    row.replace('\\%', '%').replace('\\allowbreak ', '').split(' & '),
  );

const placeOf = (element) =>
  /translate\(([^,]+),([^)]+)\)/.exec(element.getAttribute('transform')).slice(1).map(Number);

/** The value at a place along an axis, from nothing but its label and its ticks. */
function axisOf(svg, side, label, isLog) {
  const ticks = [...svg.querySelectorAll(`[aria-label="${'xy'[side]}-axis tick label"] text`)].map((tick) => ({
    place: placeOf(tick)[side],
    value: isLog ? Math.log10(numberIn(tick.textContent)) : numberIn(tick.textContent),
  }));
  const [, sign, origin = '0'] = / ([−+]) ([\d,.e+-]+)$/.exec(label) ?? [];
  const [first, last] = [ticks[0], ticks.at(-1)];
  const perPixel = (last.value - first.value) / (last.place - first.place);
  const placeFor = (value) =>
    first.place +
    ((isLog ? Math.log10(value) : value - (sign === '+' ? -1 : 1) * numberIn(origin)) - first.value) / perPixel;
  const unevenness = Math.max(
    ...ticks.map(({ place, value }) => Math.abs(first.place + (value - first.value) / perPixel - place)),
  );
  return { placeFor, unevenness, ticks: ticks.length };
}

/** What a chart's finished SVG gets wrong: ticks that are out of step, and points that are not where its labels put them. */
export function chartFaults(chart, text) {
  const svg = parseHTML(text).document.querySelector('svg');
  const labels = [...svg.children].filter(({ localName }) => localName === 'text').map((one) => one.textContent);
  const [x, y] = [chart.x, chart.y].map(({ log }, side) => axisOf(svg, side, labels[side], log));
  const drawn = [
    ...[...svg.querySelectorAll('[aria-label="dot"] > *')].map((dot) =>
      dot.hasAttribute('cx') ? ['cx', 'cy'].map((name) => Number(dot.getAttribute(name))) : placeOf(dot),
    ),
    ...[...svg.querySelectorAll('[aria-label="line"] path')].flatMap((path) =>
      [...path.getAttribute('d').matchAll(/[ML]([^,]+),([^MLZ]+)/g)].map(([, a, b]) => [Number(a), Number(b)]),
    ),
  ];
  const points = chart.series.flatMap((series) => series.points).filter((point) => point.y !== null);
  const isDrawn = (point) => {
    const [across, down] = [x.placeFor(point.x), y.placeFor(point.y)];
    return drawn.some(([a, b]) => Math.abs(a - across) < 0.6 && Math.abs(b - down) < 0.6);
  };
  const places = points.map((point) => x.placeFor(point.x));
  const isSqueezed = new Set(points.map((point) => point.x)).size > 2 && Math.max(...places) - Math.min(...places) < 50;
  return [
    ...[chart.x, chart.y].flatMap(({ label }, side) => (labels[side].startsWith(label) ? [] : `label ${labels[side]}`)),
    ...[x, y].flatMap(({ ticks, unevenness }) => (ticks > 1 && unevenness < 0.1 ? [] : 'ticks')),
    ...points
      .filter((point) => !isDrawn(point))
      .slice(0, 2)
      .map((point) => `point ${point.x}, ${point.y}`),
    ...(isSqueezed ? ['squeezed'] : []),
  ].map((fault) => `${chart.id}: ${fault}`);
}
