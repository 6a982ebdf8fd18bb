import { shareOf } from '../../core/estimates/measured.js';
import { range } from '../../core/numeric/arrays.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatTime, timeUnit } from '../../core/units.js';
import { type Axis, type Chart, type Point, plots, type Section, type Series, text } from '../document.js';

export function timelineSection(timeline: Diagnostics['timeline'], words: Words, hasVisibility: boolean): Section {
  const { errorRate, visibility } = words;
  const { step, clicks, toaSame, toaDifferent, tsupSame, tsupOpposite } = timeline;
  const unit = timeUnit(step * clicks.length);
  const over = (y: (slice: number) => Omit<Point, 'x'>): Point[] =>
    range(clicks.length).map((i) => ({ x: ((i + 0.5) * step) / unit.size, ...y(i) }));
  // The first and the last slice are only partly filled, so they give no rate.
  const rate = (count: (slice: number) => number): Point[] =>
    over((i) => ({ y: i > 0 && i < clicks.length - 1 ? count(i) / step : null }));
  const share = (part: number[], rest: number[], offset: number, scale: number): Point[] =>
    over((i) => {
      const all = part[i] + rest[i];
      const { value, standardError } = shareOf(part[i], all);
      return all > 0 ? { y: offset + scale * value, error: Math.abs(scale) * standardError } : { y: null };
    });
  const chart = (id: string, caption: string, y: Axis, series: Series[]): Chart => ({
    kind: 'chart',
    id: `run-${id}`,
    caption,
    x: { label: `Time in the run (${unit.name})`, include: [0, (step * clicks.length) / unit.size] },
    y,
    series,
  });
  const charts = [
    chart('rates', 'Rates', { label: 'Rate (1/s)', include: [0] }, [
      { name: 'all clicks', points: rate((i) => clicks[i]) },
      ...(errorRate
        ? [{ name: words.coincidences, points: rate((i) => toaSame[i] + toaDifferent[i]), style: 'dashed' as const }]
        : []),
    ]),
    errorRate &&
      chart('errors', errorRate.caption, { label: errorRate.axis, include: [0], range: [0, 100] }, [
        { name: 'errors', style: 'dots', points: share(toaDifferent, toaSame, 0, 100) },
      ]),
    visibility && hasVisibility
      ? chart('visibility', visibility, { label: 'Visibility', include: [0, 1], range: [-1, 1] }, [
          { name: 'visibility', style: 'dots', points: share(tsupOpposite, tsupSame, 1, -2) },
        ])
      : undefined,
  ].filter((one) => one !== undefined);
  const errors = charts.length > 1 ? ', with one standard error' : '';
  return { title: 'Over the run', blocks: [text(`In slices of ${formatTime(step, 3)}${errors}.`), plots(charts)] };
}
