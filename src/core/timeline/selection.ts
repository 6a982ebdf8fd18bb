import { range, sum } from '../numeric/arrays.js';
import type { Block } from './block.js';
import { CAUSES } from './causes.js';
import type { Change } from './changes.js';
import { boundsOf, shareOfSet } from './search.js';
import { overlap, type Span } from './span.js';

/** What a choice of stretches costs the counts that it leaves. */
export interface Payment {
  /** Of the risk and of the secrecy. */
  share: number;
  /** Their share of the duration. Rates are for all of it. */
  timeShare: number;
}

/** The stretches that the figures rest on. Times are in seconds from the first tag. */
export interface Selection extends Payment {
  stretches: Span[];
  excluded: (Span & { reason: string })[];
  /** What they were chosen for. */
  goal: 'key' | 'entanglement';
  /** The number of blocks that they were chosen from. */
  blocks: number;
}

/** A change is a reason for leaving out a stretch if it covers this share of that. */
const LEAST_REASON = 0.15;

export function paymentFor(blocks: Block[], isChosen: boolean[]): Payment {
  const seconds = (own: Block[]): number => sum(own.map(({ duration }) => duration));
  return {
    share: shareOfSet(isChosen),
    timeShare: seconds(blocks.filter((_, i) => isChosen[i])) / seconds(blocks) || 1,
  };
}

export function selectionOf(
  { blocks, changes }: { blocks: Block[]; changes: Change[] },
  isChosen: boolean[],
  goal: Selection['goal'],
): Selection {
  const spansOf = (bounds: number[]): Span[] =>
    range(bounds.length / 2).map((k) => ({ from: blocks[bounds[2 * k]].from, to: blocks[bounds[2 * k + 1] - 1].to }));
  const reasonFor = (span: Span): string => {
    const causes = changes
      .filter((change) => overlap(span, change) > LEAST_REASON * (span.to - span.from))
      .map(({ cause }) => CAUSES[cause]);
    return [...new Set(causes)].join(', ') || 'more errors than the rest';
  };
  return {
    stretches: spansOf(boundsOf(isChosen)),
    excluded: spansOf(boundsOf(isChosen.map((is) => !is))).map((span) => ({ ...span, reason: reasonFor(span) })),
    goal,
    blocks: blocks.length,
    ...paymentFor(blocks, isChosen),
  };
}
