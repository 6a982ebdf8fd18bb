import { isCorrelation, type PeakFigures } from '../core/correlate/describe.js';
import { clamp, range, sum } from '../core/numeric/arrays.js';
import type { ChannelPair, Correlation } from '../core/result/correlation.js';
import { formatCount, formatNumber, formatPercent, formatTime, timeUnit } from '../core/units.js';
import { textBars } from './bars.js';
import { type Chart, plots, type Report, type Section, table, text } from './document.js';

const CHART_POINTS = 800;
const MOST_CHARTS = 64;
/** How much of the terminal the drawings take. */
const TERMINAL = { drawings: 9, columns: 96, rows: { alone: 12, many: 4 } };

/** Bins `first` on, summed `group` at a time. Times are in seconds. */
interface View {
  from: number;
  bin: number;
  counts: number[];
}

const pairName = ({ start, stop }: ChannelPair): string => `${start} → ${stop}`;

/** Whether a histogram is long enough to show a pulsed source's peaks again and again. */
const showsRepeats = ({ counts, period = 0 }: ChannelPair, { bin }: Correlation): boolean =>
  counts.length * bin > 2 * period;

/** The peaks worth a line: not a pulsed source's repeats, nor the mirror images of a channel with itself. */
function mainPeaks(pair: ChannelPair, correlation: Correlation): PeakFigures[] {
  const isMirrored = pair.start === pair.stop && correlation.files.length === 1;
  return pair.peaks
    .filter(
      (peak) => (isCorrelation(peak, pair) || !showsRepeats(pair, correlation)) && !(isMirrored && peak.window[1] <= 0),
    )
    .sort((a, b) => a.position - b.position);
}

/** The lags from `low` to `high`, in at most `points` groups of whole bins. */
function viewOf(
  { counts }: ChannelPair,
  { from, bin }: Correlation,
  points: number,
  low?: number,
  high?: number,
): View {
  const first = low === undefined ? 0 : clamp(Math.floor((low - from) / bin), 0, counts.length - 1);
  const end = high === undefined ? counts.length : clamp(Math.ceil((high - from) / bin), first + 1, counts.length);
  const group = Math.ceil((end - first) / points);
  const groups = range(Math.floor((end - first) / group));
  return {
    from: from + first * bin,
    bin: group * bin,
    counts: groups.map((i) => sum(counts.slice(first + i * group, first + (i + 1) * group))),
  };
}

/** The lags around a pair's peaks, or all of them. */
function closeUp(pair: ChannelPair, correlation: Correlation): [low?: number, high?: number] {
  const peaks = mainPeaks(pair, correlation);
  if (pair.deadTime) return [0, undefined];
  const spansZero = correlation.from < 0 && correlation.from + pair.counts.length * correlation.bin > 0;
  if (peaks.length === 0) return pair.period && spansZero ? [-6.5 * pair.period, 6.5 * pair.period] : [];
  const [low, high] = [
    Math.min(...peaks.map(({ window }) => window[0])),
    Math.max(...peaks.map(({ window }) => window[1])),
  ];
  const margin = Math.max((high - low) / (peaks.length > 1 ? 6 : 1), 1.5 * (pair.period ?? 0), 10 * correlation.bin);
  return [low - margin, high + margin];
}

/** A lag, to as many digits as tell it from one that is `detail` away. */
function lagText(lag: number, detail: number): string {
  const digits = Math.ceil(Math.log10(Math.abs(lag) / detail + 1e-9));
  return digits < 1 ? '0' : formatTime(lag, Math.min(15, digits));
}

function chartOf(id: string, caption: string, { from, bin, counts }: View): Chart {
  const { name, size } = timeUnit((counts.length * bin) / 2);
  // Ticks cannot tell apart lags that are far from zero and close together.
  const origin = Math.abs(from) > 1000 * counts.length * bin ? Math.round(from / size) * size : 0;
  const points = counts.map((y, i) => ({ x: (from - origin + (i + 0.5) * bin) / size, y }));
  return {
    kind: 'chart',
    id,
    caption,
    x: { label: `Stop − start${origin ? ` − (${lagText(origin, size)})` : ''} (${name})` },
    y: { label: `Pairs in ${formatTime(bin)}`, include: [0] },
    series: [{ name: 'pairs', points }],
  };
}

function chartsOf(pair: ChannelPair, correlation: Correlation): Chart[] {
  const id = `histogram_${pair.start}_${pair.stop}`;
  const whole = viewOf(pair, correlation, CHART_POINTS);
  const close = viewOf(pair, correlation, CHART_POINTS, ...closeUp(pair, correlation));
  const charts = [chartOf(id, `Channel ${pair.start} starts, and ${pair.stop} stops.`, whole)];
  const isCloser = close.counts.length * close.bin < (whole.counts.length * whole.bin) / 3;
  return isCloser ? [...charts, chartOf(`${id}_peaks`, `The peaks of ${pairName(pair)}, close up.`, close)] : charts;
}

function notesOf(correlation: Correlation): string[] {
  const { pairs } = correlation;
  const plain = pairs.filter((pair) => mainPeaks(pair, correlation).length === 0);
  const pulsed = pairs.find((pair) => pair.period);
  return [
    ...pairs.flatMap(({ start, deadTime }) =>
      deadTime
        ? `Channel ${start} is dead for ${formatTime(deadTime, 3)} after a tag. A peak just after that is afterpulsing, whose chance is about its share of the starts.`
        : [],
    ),
    ...(pulsed?.period
      ? [
          `Peaks repeat every ${formatTime(pulsed.period)}, as from a pulsed source. Those are the accidentals${showsRepeats(pulsed, correlation) ? ', and only peaks above them are listed' : ' of the CAR, though they lie outside this histogram'}.`,
        ]
      : []),
    ...(plain.length > 0
      ? [`No peak in ${plain.length > 30 ? `${plain.length} pairs` : plain.map(pairName).join(', ')}.`]
      : []),
  ];
}

function peakSection(correlation: Correlation): Section {
  const rows = correlation.pairs.flatMap((pair) =>
    mainPeaks(pair, correlation).map(({ position, width, area, car, window, standardError }) => [
      pairName(pair),
      lagText(position, Math.max(standardError.position, width / 200)),
      formatTime(width, 3),
      formatCount(area),
      formatPercent(area / pair.singles.start, 2),
      formatNumber(car, 3),
      formatTime(window[1] - window[0], 3),
    ]),
  );
  const head = ['Start → stop', 'Position', 'Width', 'Area', 'Of starts', 'CAR', 'Window'];
  const key =
    'The width is the full width at half maximum. The area is the pairs above the background. CAR, the coincidence-to-accidental ratio, is all pairs in the window over the accidental ones.';
  return {
    title: 'Peaks',
    brief: true,
    blocks: [...(rows.length > 0 ? [table(head, rows), text(key)] : []), ...notesOf(correlation).map(text)],
  };
}

/** The pairs with peaks, the strongest first, or else any. */
function byInterest({ pairs }: Correlation): ChannelPair[] {
  return pairs.toSorted((a, b) => (b.peaks[0]?.area ?? 0) - (a.peaks[0]?.area ?? 0));
}

export function correlationReport(correlation: Correlation): Report {
  const { files, bin, from, pairs, duration, warnings } = correlation;
  const lags = [from, from + pairs[0].counts.length * bin].map((lag) => lagText(lag, bin / 10));
  const charts = byInterest(correlation)
    .slice(0, MOST_CHARTS)
    .flatMap((pair) => chartsOf(pair, correlation));
  const unshown = pairs.length - MOST_CHARTS;
  const note = `The ${MOST_CHARTS} pairs with the strongest peaks are drawn. The CSV has the other ${unshown} too.`;
  return {
    title: files.map((file) => file.replace(/^.*[\\/]/, '')).join(' → '),
    subtitle: `${formatTime(duration)} of tags. Stop minus start, from ${lags.join(' to ')} in bins of ${formatTime(bin, 6)}`,
    verdicts: [],
    warnings,
    sections: [
      peakSection(correlation),
      { title: 'Histograms', blocks: [...(unshown > 0 ? [text(note)] : []), plots(charts)] },
    ],
  };
}

/** The histograms that have peaks, or else the first few, drawn in text that is at most `width` wide. */
export function correlationDrawings(correlation: Correlation, width: number): string[] {
  const showing = correlation.pairs.filter((pair) => pair.peaks.length > 0 || pair.deadTime);
  const chosen =
    showing.length > 0
      ? byInterest(correlation).slice(0, Math.min(showing.length, TERMINAL.drawings))
      : correlation.pairs.slice(0, 3);
  const columns = clamp(width - 12, 30, TERMINAL.columns);
  const drawings = correlation.pairs
    .filter((pair) => chosen.includes(pair))
    .flatMap((pair) => {
      const { from, bin, counts } = viewOf(pair, correlation, columns, ...closeUp(pair, correlation));
      const repeat = Math.floor(columns / counts.length);
      const labels = [0, 0.5, 1].map((share) => lagText(from + share * counts.length * bin, bin / 2));
      const height = chosen.length > 2 ? TERMINAL.rows.many : TERMINAL.rows.alone;
      const bars = textBars(
        counts.flatMap((count) => range(repeat).map(() => count)),
        height,
        labels,
      );
      return ['', `${pairName(pair)}, pairs in ${formatTime(bin)}`, ...bars];
    });
  const { length } = correlation.pairs;
  const note = `${chosen.length} of ${length} pairs are drawn. --start and --stop choose another, and --out draws more.`;
  return chosen.length < (showing.length || length) ? [...drawings, '', note] : drawings;
}
