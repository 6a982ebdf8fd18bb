import type { Result } from '../../core/result/result.js';
import { number, type Prose, prose } from '../../core/setups/words/prose.js';
import type { Selection } from '../../core/timeline/selection.js';
import { spanText, spanTimes } from '../../core/timeline/span.js';
import { formatNumber, formatPercent } from '../../core/units.js';
import { type Section, table, text } from '../document.js';

/** More stretches than this are counted, and not spelled out. */
const MOST_TOLD = 4;

const paidWith = ({ keyLength }: Result): string => (keyLength?.bits ? 'the risk and of the secrecy ε' : 'the risk');

function stretchesText({ stretches }: Selection): string {
  return stretches.length > MOST_TOLD
    ? `${stretches.length} stretches`
    : `the time ${stretches.map(spanText).join(' and ')}`;
}

export function selectionSection(result: Result): Section | undefined {
  const { selection } = result;
  if (!selection) return undefined;
  const { stretches, excluded, goal, share, timeShare } = selection;
  const section = { title: 'Selection', brief: true };
  if (excluded.length === 0) {
    const note = `No part of the run was found to give more ${goal} than all of it. For having looked, it gets ${formatPercent(share, 2)} of ${paidWith(result)}.`;
    return { ...section, blocks: [text(note)] };
  }
  const rows = [...stretches.map((span) => ({ ...span, reason: '' })), ...excluded]
    .sort((a, b) => a.from - b.from)
    .map((span) => [span.reason ? `left out: ${span.reason}` : 'selected', ...spanTimes(span)]);
  const rest =
    result.provenance.source === 'model' ? '' : ' The plots of counts and any comparison are for the whole run.';
  return {
    ...section,
    blocks: [
      text(
        `The figures rest on ${formatPercent(timeShare, 3)} of the duration, chosen for the most ${goal}. To pay for the choice, that gets ${formatNumber(share, 2)} of ${paidWith(result)}. Rates are for the whole duration.${rest}`,
      ),
      table(['Stretch', 'From', 'To'], rows),
    ],
  };
}

/** What the methods paragraph says of a selection. */
export function selectionSentences(result: Result): Prose[] {
  const { selection, keyLength } = result;
  if (!selection) return [];
  const { excluded, goal, share, timeShare, blocks } = selection;
  const risks = `the failure probability${keyLength?.bits ? ' and the secrecy parameter were' : ' was'}`;
  const search = `The run was cut into ${blocks} blocks on a grid fixed by its duration, and those that give the most ${goal} were selected by their totals and error counts`;
  const payment = prose`By a union bound over all possible selections, ${risks} multiplied by ${number(formatNumber(share, 2))}`;
  if (excluded.length === 0) return [prose`${search}; all were kept.`, prose`${payment}.`];
  return [
    prose`${search}: ${stretchesText(selection)}, or ${formatPercent(timeShare, 3)} of the duration.`,
    prose`${payment}, and rates are for the whole duration.`,
  ];
}
