import { type FigureName, isKey } from '../../bounds/figure-names.js';
import { failuresOf } from '../../checks/check.js';
import { presentMatrices } from '../../clicks/clicks.js';
import { matrix, sum } from '../../numeric/arrays.js';
import type { Result } from '../../result/result.js';
import { completion } from '../../state/completion.js';
import { edgesByLag, linkCosines, type PartialState, populations } from '../../state/state.js';
import { formatNumber, formatPercent } from '../../units.js';
import { type Plot, plots, type Section, type Series, table, text } from '../document.js';
import { FIGURE_ORDER, figureLabel, figureText, matrixLabel, shownFigures, UNKNOWN } from '../labels.js';
import type { Words } from '../words.js';

/** One figure as people are shown it. */
export interface FigureRow {
  name: FigureName;
  label: string;
  certified: number | null;
  estimate: number;
  error: number | null;
}

/** The figures that a result has, in the order of its report. */
export function figureRows(result: Result, words: Words): FigureRow[] {
  const { clicks, standardError } = result;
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
    if (typeof estimate !== 'number' || (clicks.setup === 'franson' && (isKey(name) || name === 'guessingProbability')))
      return [];
    const label = name === 'coincidenceRate' ? `${words.coincidences} (1/s)` : figureLabel(name);
    return { name, label, certified: certified?.[name] ?? null, estimate, error: errors?.[name] ?? null };
  });
}

export function figuresSection(result: Result, words: Words): Section {
  const { certified, standardError, comparison, checks } = result;
  const isDoubted = failuresOf(checks).length > 0;
  const head = [
    ...(certified ? [`Certified ${formatPercent(certified.confidence, 8)}`] : []),
    ...(standardError ? [isDoubted ? 'Estimate (unsafe)' : 'Estimate', 'Std. error'] : ['Predicted']),
    ...(comparison ? ['Model'] : []),
  ];
  const rows = figureRows(result, words).map(({ name, label, estimate, error, ...row }) => [
    label,
    ...(certified ? [figureText(name, row.certified)] : []),
    figureText(name, estimate),
    ...(standardError ? [error === null ? UNKNOWN : formatNumber(error, 2)] : []),
    ...(comparison ? [figureText(name, shownFigures(comparison.predicted)[name])] : []),
  ]);
  const note = isDoubted ? [text('A check failed, and the estimates do not allow for it. Do not quote them.')] : [];
  return { title: 'Figures', brief: true, blocks: [...note, table(['', ...head], rows)] };
}

export function clicksSection({ clicks, standardError }: Result): Section {
  const unit = standardError ? 'counts' : 'counts/s';
  const maps = presentMatrices(clicks).map(
    ([name, values]): Plot => ({
      kind: 'heat',
      id: `clicks-${name}`,
      caption: matrixLabel(name),
      values,
      scale: 'counts',
      unit,
    }),
  );
  const note = `Frames with exactly one click on each side${clicks.parts ? ', summed over the runs at lag 1' : ''}. Colours follow the square root of the counts, on a scale for each matrix.`;
  return { title: 'Click matrices', blocks: [text(note), plots(maps)] };
}

function coherenceMap(state: PartialState): Plot {
  return {
    kind: 'heat',
    id: 'state-coherences',
    caption: 'Lower bounds on |⟨jj|ρ|kk⟩|',
    values: matrix(state.diagonal.length, completion(state)),
    scale: 'counts',
    unit: 'coherence',
    axes: ['bin j', 'bin k'],
  };
}

/** A Franson bench's state, which has one error rate, and one coherence for each delay. */
export function evenStateSection({ state, links: [{ visibility }] }: Result): Section {
  const rows = [
    ['Visibility at the dark fringe', visibility === null ? UNKNOWN : formatNumber(visibility)],
    ['Pairs in different bins, at most', formatPercent(1 - sum(populations(state)))],
    ...edgesByLag(state).map(([{ to, cosine }]) => [
      `Coherence / its limit at lag ${to}, at least`,
      formatNumber(cosine),
    ]),
  ];
  return {
    title: 'Bounded state',
    brief: true,
    blocks: [table(['As counted', ''], rows), plots([coherenceMap(state)])],
  };
}

export function stateSection({ state, links, standardError }: Result): Section {
  const { diagonal, normalization } = state;
  const visibility = links.map(({ visibility: y, counts }, k) => ({
    x: k + 1,
    y,
    error: standardError && y !== null ? Math.sqrt((1 - y * y + 1 / counts) / counts) : undefined,
  }));
  const cosines = linkCosines(state).map((cosine, k) => ({
    x: k + 1,
    y: links[k].visibility === null ? null : cosine,
  }));
  const series: Series[] = [{ name: 'visibility', style: 'dots', points: visibility }];
  // Among many links a second series would only hide the first.
  if (links.length < 32)
    series.push({ name: 'coherence / its limit', style: links.length > 1 ? 'dashed' : 'dots', points: cosines });
  return {
    title: 'Bounded state',
    blocks: [
      text(`With the ${normalization} normalisation. Link k joins bins k − 1 and k.`),
      plots([
        {
          kind: 'heat',
          id: 'state-diagonal',
          caption: 'Populations ⟨jk|ρ|jk⟩',
          values: diagonal,
          scale: 'counts',
          unit: 'probability',
        },
        coherenceMap(state),
        {
          kind: 'chart',
          id: 'visibility-per-link',
          caption: `Visibility per link${standardError ? ', with one standard error' : ''}`,
          x: { label: 'Link', whole: true, include: [0.5, links.length + 0.5] },
          y: { label: 'Visibility', include: [0.9, 1], range: [-1, 1] },
          series,
        },
      ]),
    ],
  };
}
