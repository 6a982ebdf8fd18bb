import { type Clicks, OUTPUT_PAIRS } from '../../core/clicks/clicks.js';
import { addMatrices } from '../../core/clicks/counts.js';
import { hasOnlyOutputs, pairsOf } from '../../core/clicks/parts.js';
import { pairTable } from '../../core/clicks/qubits.js';
import { type Matrix, matrix, range, sum } from '../../core/numeric/arrays.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import { hasTally, setupOfClicks } from '../../core/setups/table.js';
import type { Words } from '../../core/setups/words/words.js';
import { threePeaks } from '../../core/state/middles.js';
import type { Timeline } from '../../core/timeline/timeline.js';
import { capitalized } from '../../core/units.js';
import type { Chart } from '../../report/document.js';
import { peakCharts } from '../../report/sections/peaks.js';
import { timelineCharts } from '../../report/sections/timeline.js';
import type { LiveView, Chart as PageChart } from '../../web/live/view.js';

/** Rows of a matrix that can be told apart from afar. */
const MOST_ROWS = 64;

const SYMBOLS: Record<string, string> = { zero: '0', one: '1', plus: '+', minus: '−' };

const symbolsOf = (clicks: Clicks): string[] => setupOfClicks(clicks).outcomes.map((role) => SYMBOLS[role] ?? role);

const brief = (value: number | null): number | null => value && Number(value.toPrecision(6));

/** A chart of the report, whose series all have the same x, for the page. */
function linesOf({ caption, x, y, series }: Chart): PageChart {
  return {
    caption,
    unit: x.label,
    include: { x: x.include, y: y.include },
    x: series[0].points.map((point) => point.x),
    series: series.map(({ name, points, style }) => ({
      name,
      y: points.map((point) => brief(point.y)),
      isDots: style === 'dots',
    })),
  };
}

export function peakLines(peaks: Diagnostics['peaks'], words: Words): PageChart[] {
  return peakCharts(peaks, words).map(linesOf);
}

/** The page's plots have no room for a label beside their axis, so the caption takes its unit. */
export function timelineLines(timeline: Timeline, words: Words): PageChart[] {
  return timelineCharts(timeline, words).map((chart) =>
    linesOf({ ...chart, caption: [chart.caption, /\(.*\)$/.exec(chart.y.label)].filter(Boolean).join(' ') }),
  );
}

function byBin(title: string, counts: Matrix, noun = 'bin'): LiveView['matrices'][0] {
  const group = Math.ceil(counts.length / MOST_ROWS);
  const part = <T>(list: T[], index: number): T[] => list.slice(index * group, (index + 1) * group);
  const values = matrix(Math.ceil(counts.length / group), (i, j) =>
    sum(part(counts, i).map((row) => sum(part(row, j)))),
  );
  return {
    caption: `${title}, by ${group > 1 ? `${group} ${noun}s` : noun}`,
    values,
    names: range(values.length).map((i) => String(i * group)),
  };
}

/** The middle peak of each pair of outputs. */
function byOutput(clicks: Clicks, { bases }: Words): LiveView['matrices'] {
  const middle = (i: number, j: number): number => {
    const pair = OUTPUT_PAIRS[2 * i + j];
    if (!clicks[pair]) return 0;
    // In bin 0 of a frame, only the short paths arrive.
    return Math.round(
      hasOnlyOutputs(clicks)
        ? threePeaks(clicks, pair).middle
        : sum(clicks[pair].map((row, bin) => (bin > 0 ? row[bin] : 0))),
    );
  };
  const caption = `${capitalized(bases.phase)}, by output`;
  return pairsOf(clicks).length > 0 ? [{ caption, values: matrix(2, middle), names: symbolsOf(clicks).slice(1) }] : [];
}

/** The coincidences, with Alice's outcomes down and Bob's across. */
export function matricesOf(clicks: Clicks, words: Words): LiveView['matrices'] {
  if (hasTally(clicks, 'windows'))
    return [{ caption: 'By detector', values: pairTable(clicks), names: symbolsOf(clicks) }];
  const outputs = byOutput(clicks, words);
  if (!hasOnlyOutputs(clicks)) return [byBin(capitalized(words.bases.time), clicks.cc), ...outputs];
  const all = Object.values(clicks.slots ?? pairsOf(clicks).map((pair) => clicks[pair] as Matrix));
  return all.length > 0 ? [byBin('All outputs', addMatrices(all), clicks.slots && 'slot'), ...outputs] : [];
}
