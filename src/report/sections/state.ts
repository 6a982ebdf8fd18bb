import { matrix, sum } from '../../core/numeric/arrays.js';
import type { Result } from '../../core/result/result.js';
import { completion } from '../../core/state/completion.js';
import { edgesByLag, linkCosines, type PartialState, populations } from '../../core/state/state.js';
import { formatNumber, formatPercent } from '../../core/units.js';
import { type Plot, plots, type Section, type Series, table, text } from '../document.js';
import { UNKNOWN } from '../labels.js';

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
