import { range } from '../core/numeric/arrays.js';
import { formatCount } from '../core/units.js';

const EIGHTHS = ' ▁▂▃▄▅▆▇█';

/** Counts as columns of text, with the greatest beside them, and a label under the start, the middle and the end. */
export function textBars(counts: number[], height: number, [start, middle, end]: string[]): string[] {
  const most = Math.max(1, ...counts);
  const scale = range(height).map((row) => (row === 0 ? formatCount(most) : ''));
  const margin = Math.max(7, scale[0].length);
  const rows = scale.map((label, row) => {
    const cells = counts.map((count) => {
      const eighths = Math.ceil((8 * height * count) / most - 0.01) - 8 * (height - 1 - row);
      return EIGHTHS[Math.min(8, Math.max(0, eighths))];
    });
    return `${label.padStart(margin)} ${label ? '┤' : '│'}${cells.join('')}`.trimEnd();
  });
  const half = counts.length >> 1;
  const axis = `${'0'.padStart(margin)} └${counts.map((_, i) => (i === half ? '┬' : '─')).join('')}`;
  const left = `${start} `.padEnd(half - (middle.length >> 1)) + middle;
  return [...rows, axis, `${' '.repeat(margin + 2)}${left} ${end.padStart(counts.length - left.length - 1)}`];
}
