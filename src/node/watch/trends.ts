import { KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import { leadFigure } from '../../core/planning/lead.js';
import { type Chart, plots, type Section, text } from '../../report/document.js';
import { FIGURES, figureLabel } from '../../report/labels.js';
import type { Entry } from './ledger.js';
import { figureOf, leadingFigure } from './standing.js';

/** Half a recording would look like a loss of signal, and a copy like a second measurement. */
const isDrawn = ({ status, copyOf }: Entry): boolean => !copyOf && status !== 'incomplete' && status !== 'failed';

/** The figure that leads, those behind it, and the fidelity. */
function figuresOf(runs: Entry[]): Target[] {
  const lead = leadingFigure(runs);
  const rate = lead === KEY_BITS ? [leadFigure(runs[0].setup, false)] : [];
  return [...new Set<Target>([...(lead ? [lead] : []), ...rate, 'eof', 'fidelity'])];
}

function trend(runs: Entry[], figure: Target): Chart {
  return {
    kind: 'chart',
    id: figure,
    caption: FIGURES[figure].label,
    x: { label: 'Run', whole: true, include: [0.5, runs.length + 0.5] },
    y: { label: figureLabel(figure), include: [0] },
    series: (['certified', 'estimate'] as const).slice(0, figure === KEY_BITS ? 1 : 2).map((name) => ({
      name,
      style: name === 'certified' ? 'both' : 'dashed',
      points: runs.map((run, i) => {
        const value = isDrawn(run) ? figureOf(run, figure, name) : null;
        return { x: i + 1, y: value && Math.max(0, value) };
      }),
    })),
  };
}

/** `runs` are numbered from 1. */
export function trendSections(runs: Entry[]): Section[] {
  const drawn = runs.filter(isDrawn);
  const charts = figuresOf(drawn)
    .map((figure) => trend(runs, figure))
    .filter(({ series }) => series.some(({ points }) => points.some(({ y }) => y !== null)));
  if (charts.length === 0) return [];
  const hasGaps = runs.some((run) => !isDrawn(run) || run.checks?.length);
  const note = 'Left out are failed and incomplete runs, copies, and figures that a failed check puts in doubt.';
  return [{ title: 'Trend', blocks: [plots(charts), ...(hasGaps ? [text(note)] : [])] }];
}
