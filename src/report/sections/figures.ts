import { type FigureName, isKey } from '../../core/bounds/figure-names.js';
import { failuresOf } from '../../core/checks/check.js';
import type { Result } from '../../core/result/result.js';
import type { Setup } from '../../core/setups/setup.js';
import { formatNumber, formatPercent } from '../../core/units.js';
import { type Section, table, text } from '../document.js';
import { FIGURE_ORDER, figureLabel, figureText, shownFigures, UNKNOWN } from '../labels.js';

/** One figure as people are shown it. */
export interface FigureRow {
  name: FigureName;
  label: string;
  certified: number | null;
  estimate: number;
  error: number | null;
}

/** The figures that a result has, in the order of its report. */
export function figureRows(result: Result, { words, gives }: Setup): FigureRow[] {
  const { standardError } = result;
  const [estimates, certified] = [shownFigures(result.estimate), result.certified && shownFigures(result.certified)];
  const errors =
    standardError && estimates !== result.estimate
      ? {
          ...standardError,
          eof: standardError.distillableEntanglement,
          entanglementRate: standardError.distillableEntanglementRate,
        }
      : standardError;
  return FIGURE_ORDER.flatMap((name) => {
    const estimate = estimates[name];
    if (typeof estimate !== 'number' || (!gives.key && (isKey(name) || name === 'guessingProbability'))) return [];
    const label = figureLabel(name, words);
    return { name, label, certified: certified?.[name] ?? null, estimate, error: errors?.[name] ?? null };
  });
}

export function figuresSection(result: Result, setup: Setup): Section {
  const { certified, standardError, comparison, checks } = result;
  const isDoubted = failuresOf(checks).length > 0;
  const head = [
    ...(certified ? [`Certified ${formatPercent(certified.confidence, 8)}`] : []),
    ...(standardError ? [isDoubted ? 'Estimate (unsafe)' : 'Estimate', 'Std. error'] : ['Predicted']),
    ...(comparison ? ['Model'] : []),
  ];
  const rows = figureRows(result, setup).map(({ name, label, estimate, error, ...row }) => [
    label,
    ...(certified ? [figureText(name, row.certified)] : []),
    figureText(name, estimate),
    ...(standardError ? [error === null ? UNKNOWN : formatNumber(error, 2)] : []),
    ...(comparison ? [figureText(name, shownFigures(comparison.predicted)[name])] : []),
  ]);
  const note = isDoubted ? [text('A check failed, and the estimates do not allow for it. Do not quote them.')] : [];
  return { title: 'Figures', brief: true, blocks: [...note, table(['', ...head], rows)] };
}
