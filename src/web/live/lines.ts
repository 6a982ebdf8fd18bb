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

function optionsFor({ series }: Lines, target: HTMLElement, isHistory: boolean, isFromZero: boolean): uPlot.Options {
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
        range: (_, low, high) => (isHistory ? [Math.min(-SHORTEST_HISTORY, low ?? 0), 0] : [low, high]),
      },
      y: isFromZero ? { range: (_, __, high) => [0, 1.08 * (high || 1)] } : {},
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
      ...series.map((_, i) => ({
        stroke: COLOURS[i % COLOURS.length],
        width: size / 6,
        dash: !isHistory && i > 0 ? [size / 2, size / 3] : [],
        points: { show: false },
      })),
    ],
  };
}

/** A function that draws lines into a box, whatever size that has by then. */
export function linesIn(target: HTMLElement, isHistory: boolean, isFromZero: boolean): (lines: Lines) => void {
  let [plot, layout]: [uPlot | undefined, string] = [undefined, ''];
  return (lines) => {
    const data = [lines.x, ...lines.series.map(({ y }) => y)] as uPlot.AlignedData;
    const wanted = [target.clientWidth, target.clientHeight, lines.series.length].join();
    if (plot && wanted === layout) return plot.setData(data);
    plot?.destroy();
    [plot, layout] = [new uPlot(optionsFor(lines, target, isHistory, isFromZero), data, target), wanted];
  };
}
