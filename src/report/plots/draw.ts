import { type Plot, plotsOf, type Report } from '../document.js';
import { drawChart } from './chart.js';
import { drawHeatMap } from './heat-map.js';

/** The SVG of each of a report's plots that has something to show. */
export function drawPlots(report: Report): Map<Plot, string> {
  return new Map(
    plotsOf(report).flatMap((plot): [Plot, string][] => {
      const svg = plot.kind === 'heat' ? drawHeatMap(plot) : drawChart(plot);
      return svg ? [[plot, svg]] : [];
    }),
  );
}
