import type { Span } from '../../core/timeline/span.js';
import { timeUnit } from '../../core/units.js';
import type { Chart, Point, Series } from '../document.js';

export type Height = Omit<Point, 'x'>;

/** A chart over the time of some spans. Those of one timeline have the same axis. */
export function timeChart<Row extends Span>(
  rows: Row[],
  { id, caption, y }: Pick<Chart, 'id' | 'caption' | 'y'>,
  lines: (Omit<Series, 'points'> & { height(row: Row): Height })[],
): Chart {
  const [start, end] = [rows[0].from, rows[rows.length - 1].to];
  const { name, size } = timeUnit(end);
  const series = lines
    .map(({ height, ...line }) => ({
      ...line,
      points: rows.map((row) => ({ x: (row.from + row.to) / 2 / size, ...height(row) })),
    }))
    .filter(({ points }) => points.some((point) => point.y !== null));
  return {
    kind: 'chart',
    id: `run-${id}`,
    caption,
    x: { label: `Time from the first tag (${name})`, include: [start / size, end / size] },
    y,
    series,
  };
}
