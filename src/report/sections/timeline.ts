import { contrastOf, type Measured, shareOf } from '../../core/estimates/measured.js';
import { range, sum } from '../../core/numeric/arrays.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import type { Result } from '../../core/result/result.js';
import type { Words } from '../../core/setups/words/words.js';
import { CAUSES } from '../../core/timeline/causes.js';
import { spanTimes } from '../../core/timeline/span.js';
import type { Timeline, TimelineRow } from '../../core/timeline/timeline.js';
import { formatTime, timeUnit } from '../../core/units.js';
import { type Axis, type Block, type Chart, plots, type Section, table, text } from '../document.js';

import { type Height, timeChart } from '../plots/time-chart.js';
import { followedBlocks } from './followed.js';

/** The rows of a result that was stored without a timeline. Its first and last slice are partly filled, and give no rates. */
function storedRows(slices: Diagnostics['timeline'], hasErrors: boolean, hasVisibility: boolean): TimelineRow[] {
  const { step, clicks, toaSame, toaDifferent, tsupSame, tsupOpposite, other } = slices;
  return range(clicks.length).map((i) => {
    const [keys, tests] = [toaSame[i] + toaDifferent[i], tsupSame[i] + tsupOpposite[i]];
    return {
      from: i * step,
      to: (i + 1) * step,
      duration: i > 0 && i < clicks.length - 1 ? step : 0,
      singles: { alice: [clicks[i]], bob: [] },
      coincidences: keys + tests + other[i],
      visibility: hasVisibility && tests > 0 ? contrastOf(tsupSame[i], tsupOpposite[i]) : null,
      errorRate: hasErrors && keys > 0 ? shareOf(toaDifferent[i], keys) : null,
      selected: true,
    };
  });
}

/** A block that was hardly recorded gives no rate. */
const rateOf = (count: number, { from, to, duration }: TimelineRow): Height => ({
  y: duration > (to - from) / 10 ? count / duration : null,
});

const heightOf = (figure: Measured | null, scale: number): Height =>
  figure ? { y: scale * figure.value, error: scale * (figure.standardError ?? 0) } : { y: null };

function offsetChart(rows: TimelineRow[]): Chart {
  const first = rows.find(({ clockOffset }) => clockOffset !== undefined)?.clockOffset ?? 0;
  const { name, size } = timeUnit(Math.max(...rows.map(({ clockOffset = first }) => Math.abs(clockOffset - first))));
  const caption = `Bob's clock minus Alice's, less the ${formatTime(first, 9)} of the first block`;
  return timeChart(rows, { id: 'clock', caption, y: { label: `Change of the offset (${name})` } }, [
    {
      name: 'offset',
      height: ({ clockOffset }) => ({ y: clockOffset === undefined ? null : (clockOffset - first) / size }),
    },
  ]);
}

/** The plots of a timeline. What a selection left out has dots of its own. */
export function timelineCharts({ rows }: Timeline, words: Words): Chart[] {
  const dots = (id: string, caption: string, y: Axis, height: (row: TimelineRow) => Height): Chart =>
    timeChart(
      rows,
      { id, caption, y },
      [true, false].map((isSelected) => ({
        name: isSelected ? 'selected' : 'left out',
        style: 'dots',
        height: (row) => (row.selected === isSelected ? height(row) : { y: null }),
      })),
    );
  const perSecond = { label: 'Rate (1/s)', include: [0] };
  const parties = PARTIES.filter((party) => rows[0].singles[party].length > 0);
  const { caption = 'Error rate', axis = 'Errors (%)' } = words.errorRate ?? {};
  return [
    timeChart(
      rows,
      { id: 'rates', caption: 'Singles', y: perSecond },
      parties.map((party) => ({ name: partyLabel(party), height: (row) => rateOf(sum(row.singles[party]), row) })),
    ),
    dots('coincidences', 'Coincidences', perSecond, (row) => rateOf(row.coincidences, row)),
    dots(
      'visibility',
      words.visibility ?? 'Visibility',
      { label: 'Visibility', include: [0, 1], range: [-1, 1] },
      (row) => heightOf(row.visibility, 1),
    ),
    dots('errors', caption, { label: axis, include: [0], range: [0, 100] }, (row) => heightOf(row.errorRate, 100)),
    offsetChart(rows),
  ].filter(({ series }) => series.length > 0);
}

function changeBlocks({ changes }: Timeline): Block[] {
  if (changes.length === 0) return [text('No change stands out from the counting noise and is large enough to name.')];
  const rows = changes.map((change) => [CAUSES[change.cause], ...spanTimes(change), change.message]);
  return [{ ...table(['Likely cause', 'From', 'To', 'What was seen'], rows, 4), isWide: true } as Block];
}

export function timelineSectionOf(
  { timeline, diagnostics, links, clicks, comparison }: Result,
  words: Words,
): Section | undefined {
  const hasVisibility =
    !clicks.slots &&
    Boolean(clicks.dd11 && clicks.dd12 && clicks.dd21 && clicks.dd22) &&
    links.some(({ visibility }) => visibility !== null);
  const rows = timeline?.rows ?? (diagnostics ? storedRows(diagnostics.timeline, !clicks.slots, hasVisibility) : []);
  if (rows.length === 0) return undefined;
  const isSeveral = rows.some(({ run }) => run !== rows[0].run);
  const blocks = isSeveral
    ? 'The runs are laid end to end, in blocks'
    : `In blocks of ${formatTime(rows[0].to - rows[0].from, 3)},`;
  return {
    title: 'Over the run',
    blocks: [
      text(`${blocks} with one standard error.`),
      plots(timelineCharts({ rows, changes: [] }, words)),
      ...(timeline ? changeBlocks(timeline) : []),
      ...(comparison?.profile ? followedBlocks(comparison.profile) : []),
    ],
  };
}

export function timelineSection(slices: Diagnostics['timeline'], words: Words, hasVisibility: boolean): Section {
  const rows = storedRows(slices, words.errorRate !== undefined, hasVisibility);
  return {
    title: 'Over the run',
    blocks: [plots(rows.length > 0 ? timelineCharts({ rows, changes: [] }, words) : [])],
  };
}
