import { settingText } from '../../core/clicks/setting.js';
import type { Result } from '../../core/result/result.js';
import type { RunSummary } from '../../core/setups/setup.js';
import type { Words } from '../../core/setups/words/words.js';
import { darkestShare } from '../../core/state/darkest.js';
import { capitalized, formatCount, formatNumber, formatPercent, formatTime } from '../../core/units.js';
import { darkestText, partNoun } from '../darkest.js';
import { type Section, table, text } from '../document.js';
import { UNKNOWN } from '../labels.js';

/** Of a longer list of runs, only the darkest are shown. */
const MOST_LISTED = 12;

/** With the sign of the visibility under Signal quality. A stored result may not say which that is. */
function shownVisibility({ visibility, isDarkest, isTurned = isDarkest && (visibility ?? 0) < 0 }: RunSummary): number {
  return (isTurned ? -1 : 1) * (visibility ?? 0);
}

function notesOf(result: Result, runs: RunSummary[], isCut: boolean): string[] {
  const [darkest, share] = [darkestText(result), darkestShare(result.clicks)];
  const sentences = [
    darkest && `The coherence is bounded from ${darkest}. The confidence allows for that choice.`,
    runs.some((run) => shownVisibility(run) < 0) && 'A negative visibility is nearer the opposite fringe.',
    share < 1 &&
      `The bounds hold for the darkest alone, so the certified rates count ${formatPercent(share, 2)} of the time. The estimates are not lowered for that.`,
    isCut && 'result.json lists the others.',
  ].filter(Boolean);
  return sentences.length > 0 ? [sentences.join(' ')] : [];
}

export function runsSection(result: Result, { bases }: Words): Section | undefined {
  const { runs } = result;
  if (!runs) return undefined;
  const [isChosen, noun] = [darkestText(result) !== '', capitalized(partNoun(result))];
  const degrees = (angle: number): string => `${formatNumber((180 * angle) / Math.PI)}°`;
  const columns: [head: string, isShown: boolean, cell: (run: RunSummary) => string][] = [
    [noun, true, ({ name = '' }) => name],
    ['Lag', runs.some(({ lag }) => lag > 1), ({ lag }) => String(lag)],
    [
      'Phases',
      runs.some(({ phase }) => phase),
      ({ phase }) => (phase ? `${degrees(phase.alice)}, ${degrees(phase.bob)}` : UNKNOWN),
    ],
    ['Setting', runs.some(({ setting }) => setting), ({ setting }) => (setting ? settingText(setting) : UNKNOWN)],
    ['Duration', runs.some(({ duration }) => duration), ({ duration }) => (duration ? formatTime(duration) : UNKNOWN)],
    [capitalized(bases.time), runs.some((run) => run.toaCoincidences > 0), (run) => formatCount(run.toaCoincidences)],
    ['Middle peak', true, (run) => formatCount(run.middleCoincidences)],
    ['Visibility', true, (run) => (run.visibility === null ? UNKNOWN : `${(100 * shownVisibility(run)).toFixed(1)}%`)],
    ['Darkest', isChosen, ({ isDarkest }) => (isDarkest ? 'yes' : '')],
  ];
  const shown = columns.filter(([, isShown]) => isShown);
  const listed = runs.filter(({ isDarkest }) => isDarkest || !isChosen || runs.length <= MOST_LISTED);
  return {
    title: `${noun}s`,
    brief: listed.length <= MOST_LISTED,
    blocks: [
      table(
        shown.map(([head]) => head),
        listed.map((run) => shown.map(([, , cell]) => cell(run))),
      ),
      ...notesOf(result, listed, listed.length < runs.length).map(text),
    ],
  };
}
