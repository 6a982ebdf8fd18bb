import { type Clicks, OUTPUT_PAIRS } from '../../clicks/clicks.js';
import { addRuns, lagsOf, pairsOf, runsAt } from '../../clicks/parts.js';
import { BARS_PER_BIN, barsAround, delayOf } from '../../clicks/peaks.js';
import { recordOf } from '../../numeric/arrays.js';
import type { Result } from '../../result/result.js';
import type { RunSummary } from '../../setups/setup.js';
import { darkestRuns } from '../../state/darkest.js';
import { formatCount, formatNumber, formatTime } from '../../units.js';
import { type Plot, plots, type Section, table, text } from '../document.js';
import { matrixLabel, UNKNOWN } from '../labels.js';
import type { Words } from '../words.js';
import { peakCharts } from './run.js';

/** Of a longer list of runs, only the darkest are shown. */
const MOST_LISTED = 12;
/** Of the delay on either side, in the plots of the peaks. */
const PEAK_REACH = 2.5;

export function runsSection(runs: NonNullable<Result['runs']>): Section {
  const degrees = (angle: number): string => `${formatNumber((180 * angle) / Math.PI)}°`;
  const columns: [head: string, isShown: boolean, cell: (run: RunSummary) => string][] = [
    ['Run', true, ({ name = '' }) => name],
    ['Lag', runs.some(({ lag }) => lag > 1), ({ lag }) => String(lag)],
    [
      'Phases',
      runs.some(({ phase }) => phase),
      ({ phase }) => (phase ? `${degrees(phase.alice)}, ${degrees(phase.bob)}` : UNKNOWN),
    ],
    ['Duration', true, ({ duration }) => (duration ? formatTime(duration) : UNKNOWN)],
    ['Time basis', runs.some((run) => run.toaCoincidences > 0), (run) => formatCount(run.toaCoincidences)],
    ['Middle peak', true, (run) => formatCount(run.middleCoincidences)],
    ['Visibility', true, ({ visibility }) => visibility?.toFixed(3) ?? UNKNOWN],
    ['Darkest', true, ({ isDarkest }) => (isDarkest ? 'yes' : '')],
  ];
  const shown = columns.filter(([, isShown]) => isShown);
  const listed = runs.filter(({ isDarkest }) => isDarkest || runs.length <= MOST_LISTED);
  const note = `The coherence is bounded from the darkest ${runs.filter(({ isDarkest }) => isDarkest).length} of ${runs.length} runs. The confidence allows for that choice.${listed.length < runs.length ? ' result.json lists the others.' : ''}`;
  return {
    title: 'Runs',
    brief: listed.length <= MOST_LISTED,
    blocks: [
      table(
        shown.map(([head]) => head),
        listed.map((run) => shown.map(([, , cell]) => cell(run))),
      ),
      text(note),
    ],
  };
}

/** For each delay, the peaks of the darkest runs. */
export function darkPeaksSection(clicks: Clicks, words: Words): Section | undefined {
  const sums = lagsOf(clicks).map((lag) => addRuns(darkestRuns(runsAt(clicks, lag)).runs));
  const blocks = sums.flatMap((run) => {
    const { peaks, lag = 1 } = run;
    if (!peaks) return [];
    const counts = recordOf(pairsOf(run), (pair) => barsAround(peaks[pair] ?? [], 0, 2 * PEAK_REACH));
    const [step, bars] = [delayOf(run) / BARS_PER_BIN, Object.values(counts)[0].length];
    const charts = peakCharts({ first: (-step * (bars - 1)) / 2, step, counts }, words);
    return charts.map((chart) =>
      sums.length > 1 ? { ...chart, id: `${chart.id}-lag-${lag}`, caption: `Lag ${lag}. ${chart.caption}` } : chart,
    );
  });
  return blocks.length > 0
    ? {
        title: 'Correlation peaks',
        blocks: [text('All pairs of tags in the darkest runs, after the delays.'), plots(blocks)],
      }
    : undefined;
}

/** Pulsed qubits' coincidences in the darkest runs. */
export function slotsSection({ clicks, standardError }: Result): Section {
  const { slots = {} } = addRuns(darkestRuns(runsAt(clicks, 1)).runs);
  const maps = OUTPUT_PAIRS.flatMap((pair): Plot[] => {
    const values = slots[pair];
    const unit = standardError ? 'counts' : 'counts/s';
    return values
      ? [
          {
            kind: 'heat',
            id: `slots-${pair}`,
            caption: matrixLabel(pair),
            values,
            scale: 'counts',
            unit,
            axes: ["Alice's slot", "Bob's slot"],
          },
        ]
      : [];
  });
  const note = `Pulses with exactly one click on each side${clicks.parts ? ', in the darkest runs' : ''}. Slots 0 and 2 are the early and the late bin, and the centre cell interferes.`;
  return { title: 'Slots', blocks: [text(note), plots(maps)] };
}
