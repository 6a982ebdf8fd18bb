import uPlot from 'uplot';
import type { Lines } from './view.js';

/** The palette of Okabe and Ito, as far as it shows on a dark page. */
export const COLOURS = ['#56b4e9', '#e69f00', '#2fd0a2', '#f0e442', '#e68cc0', '#ff7a33', '#ffffff', '#8fa3ff'];
const [INK, GRID] = ['#aab4c0', '#2a323c'];
/** Seconds that a history shows at the least. */
const SHORTEST_HISTORY = 30;

/** 1500 as 1.5k, with as many digits as tell neighbouring ticks apart. */
function shortTicks(ticks: number[]): string[] {
  const most = Math.max(...ticks.map(Math.abs));
  const [size, prefix] = most >= 1e6 ? [1e6, 'M'] : most >= 1e4 ? [1e3, 'k'] : [1, ''];
  return ticks.map((tick) => (tick === 0 ? '0' : `${Number((tick / size).toPrecision(6))}${prefix}`.replace('-', '−')));
}

const agoTicks = (ticks: number[]): string[] => ticks.map((tick) => (tick === 0 ? 'now' : `−${-tick} s`));

type Span = [low: number, high: number];

/** The span of some data, if there are any, and of values that it must include. */
function spanOf(ends: (number | null)[], included: number[] = []): Span {
  const values = [...ends.filter((end) => end !== null), ...included];
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
}

/** With some room at each end, unless that is 0. */
function padded([low, high]: Span): Span {
  const room = 0.08 * (high - low || Math.abs(high)) || 1;
  return [low && low - room, high + room];
}

function optionsFor(latest: () => Lines, target: HTMLElement, isHistory: boolean): uPlot.Options {
  const size = Math.round(0.8 * Number.parseFloat(getComputedStyle(document.documentElement).fontSize));
  const axis = {
    stroke: INK,
    font: `${size}px system-ui, sans-serif`,
    grid: { stroke: GRID, width: 1 },
    ticks: { show: false },
  };
  return {
    width: target.clientWidth,
    height: target.clientHeight,
    padding: [size / 2, 1.2 * size, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: {
        time: false,
        range: (_, low, high) => spanOf([low, high], isHistory ? [-SHORTEST_HISTORY, 0] : latest().include?.x),
      },
      y: { range: (_, low, high) => padded(spanOf([low, high], latest().include?.y)) },
    },
    axes: [
      {
        ...axis,
        size: 1.7 * size,
        gap: 3,
        space: 5 * size,
        values: (_, ticks) => (isHistory ? agoTicks(ticks) : shortTicks(ticks)),
      },
      { ...axis, size: 3.8 * size, gap: 3, space: 2 * size, values: (_, ticks) => shortTicks(ticks) },
    ],
    series: [
      {},
      ...latest().series.map(({ isDots }, i) => {
        const stroke = COLOURS[i % COLOURS.length];
        if (isDots) return { stroke, paths: () => null, points: { show: true, size: size / 3, fill: stroke } };
        return {
          stroke,
          width: size / 6,
          dash: !isHistory && i > 0 ? [size / 2, size / 3] : [],
          points: { show: false },
        };
      }),
    ],
  };
}

/** A function that draws lines into a box, whatever size that has by then. */
export function linesIn(target: HTMLElement, isHistory: boolean): (lines: Lines) => void {
  let [plot, layout]: [uPlot | undefined, string] = [undefined, ''];
  let latest: Lines;
  return (lines) => {
    latest = lines;
    const data = [lines.x, ...lines.series.map(({ y }) => y)] as uPlot.AlignedData;
    const wanted = [target.clientWidth, target.clientHeight, lines.series.map(({ isDots }) => Boolean(isDots))].join();
    if (plot && wanted === layout) return plot.setData(data);
    plot?.destroy();
    [plot, layout] = [
      new uPlot(
        optionsFor(() => latest, target, isHistory),
        data,
        target,
      ),
      wanted,
    ];
  };
}
