import { contrastOf, shareOf } from '../../core/estimates/measured.js';
import { clamp, groupBy, range, sum } from '../../core/numeric/arrays.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import type { Result } from '../../core/result/result.js';
import type { Words } from '../../core/setups/words/words.js';
import { CAUSES } from '../../core/timeline/causes.js';
import { fullyRecorded, spanTimes } from '../../core/timeline/span.js';
import type { Timeline, TimelineRow } from '../../core/timeline/timeline.js';
import { formatTime, timeUnit } from '../../core/units.js';
import { type Axis, type Block, type Chart, plots, type Section, table, text } from '../document.js';
import { type Height, timeChart } from '../plots/time-chart.js';
import { followedBlocks } from './followed.js';

type Dot = TimelineRow & { height: Height };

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
      visibility: hasVisibility && tests > 0 ? { ...contrastOf(tsupSame[i], tsupOpposite[i]), counts: tests } : null,
      errorRate: hasErrors && keys > 0 ? { ...shareOf(toaDifferent[i], keys), counts: keys } : null,
      selected: true,
    };
  });
}

/** Blocks are joined until a dot has about this many coincidences, as long as so many dots are left. */
const [COUNTS_IN_A_DOT, FEWEST_DOTS] = [100, 12];

type Shown = 'visibility' | 'errorRate';

/** How many blocks make one dot of a figure. */
function togetherFor(rows: TimelineRow[], name: Shown): number {
  const counts = sum(rows.map((row) => row[name]?.counts ?? 0));
  return counts > 0
    ? clamp(Math.floor((COUNTS_IN_A_DOT * rows.length) / counts), 1, Math.max(1, Math.floor(rows.length / FEWEST_DOTS)))
    : 1;
}

/** A figure's dots. None joins blocks of two runs, or from both sides of a selection's edge. */
function dotsOf(rows: TimelineRow[], name: Shown, scale: number): Dot[] {
  const together = togetherFor(rows, name);
  const edges = rows.map(
    ({ run, selected }, i) => i % together === 0 || run !== rows[i - 1].run || selected !== rows[i - 1].selected,
  );
  return groupBy(range(rows.length), (i) => edges.lastIndexOf(true, i)).map((group) => {
    const figures = group.flatMap((i) => rows[i][name] ?? []);
    const weights = figures.map(({ counts }) => (scale * counts) / sum(figures.map((own) => own.counts)));
    const y = sum(figures.map(({ value }, i) => value * weights[i]));
    const error = Math.hypot(...figures.map(({ standardError }, i) => (standardError ?? 0) * weights[i]));
    return {
      ...rows[group[0]],
      to: rows[group[group.length - 1]].to,
      height: figures.length > 0 ? { y, error } : { y: null },
    };
  });
}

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
  const dots = (id: string, caption: string, y: Axis, all: Dot[]): Chart =>
    timeChart(
      all,
      { id, caption, y },
      [true, false].map((isSelected) => ({
        name: isSelected ? 'selected' : 'left out',
        style: 'dots',
        height: ({ selected, height }) => (selected === isSelected ? height : { y: null }),
      })),
    );
  const isFull = fullyRecorded(rows);
  const rateOf = (count: number, row: TimelineRow): Height => ({ y: isFull(row) ? count / row.duration : null });
  const perSecond = { label: 'Rate (1/s)', include: [0] };
  const parties = PARTIES.filter((party) => rows[0].singles[party].length > 0);
  const { caption = 'Error rate', axis = 'Errors (%)' } = words.errorRate ?? {};
  return [
    timeChart(
      rows,
      { id: 'rates', caption: 'Singles', y: perSecond },
      parties.map((party) => ({ name: partyLabel(party), height: (row) => rateOf(sum(row.singles[party]), row) })),
    ),
    dots(
      'coincidences',
      'Coincidences',
      perSecond,
      rows.map((row) => ({ ...row, height: rateOf(row.coincidences, row) })),
    ),
    dots(
      'visibility',
      words.visibility ?? 'Visibility',
      { label: 'Visibility', include: [0, 1], range: [-1, 1] },
      dotsOf(rows, 'visibility', 1),
    ),
    dots('errors', caption, { label: axis, include: [0], range: [0, 100] }, dotsOf(rows, 'errorRate', 100)),
    offsetChart(rows),
  ].filter(({ series }) => series.length > 0);
}

const unbroken = (time: string): string => time.replace(' ', '\u00a0');

function changeBlocks({ changes, isScan }: Timeline): Block[] {
  const scan = isScan
    ? [text('The phase is taken to have been scanned, so changes of the visibility are not named.')]
    : [];
  const none = `No ${isScan ? 'other ' : ''}change stands out from the counting noise and is large enough to name.`;
  const rows = changes.map((change) => [CAUSES[change.cause], ...spanTimes(change).map(unbroken), change.message]);
  return [...scan, rows.length > 0 ? table(['Likely cause', 'From', 'To', 'What was seen'], rows, 4) : text(none)];
}

function introduction(rows: TimelineRow[]): string {
  const isSeveral = rows.some(({ run }) => run !== rows[0].run);
  const shown = (['visibility', 'errorRate'] as const).filter((name) => rows.some((row) => row[name]));
  const isJoined = shown.some((name) => togetherFor(rows, name) > 1);
  return [
    isSeveral ? 'The runs are laid end to end.' : `In blocks of ${formatTime(rows[0].to - rows[0].from, 3)}.`,
    ...(shown.length > 0 ? ['Bars are one standard error.'] : []),
    ...(isJoined ? ['Where counts are few, a dot with a bar joins several blocks.'] : []),
  ].join(' ');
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
  return {
    title: 'Over the run',
    blocks: [
      text(introduction(rows)),
      plots(timelineCharts({ rows, changes: [] }, words)),
      ...(timeline ? changeBlocks(timeline) : []),
      ...(comparison?.profile ? followedBlocks(comparison.profile) : []),
    ],
  };
}
