import { type Plot, plotsOf, type Report } from '../document.js';
import { drawChart } from './chart.js';
import { drawHeatMap } from './heat-map.js';
import { drawWaterfall } from './waterfall.js';

function draw(plot: Plot): string | null {
  if (plot.kind === 'waterfall') return drawWaterfall(plot);
  return plot.kind === 'heat' ? drawHeatMap(plot) : drawChart(plot);
}

/** The SVG of each of a report's plots that has something to show. */
export function drawPlots(report: Report): Map<Plot, string> {
  return new Map(
    plotsOf(report).flatMap((plot): [Plot, string][] => {
      const svg = draw(plot);
      return svg ? [[plot, svg]] : [];
    }),
  );
}
