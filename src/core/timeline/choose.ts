import { range, sum } from '../numeric/arrays.js';
import type { Claims } from '../setups/claims.js';
import { keyScore } from '../setups/key.js';
import type { AnalysisOptions } from '../setups/setup.js';
import type { Block } from './block.js';
import { CAUSES } from './causes.js';
import type { Change } from './changes.js';
import { proposals } from './proposals.js';
import { boundsOf, climb, shareOfSet } from './search.js';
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

/** A run to choose from, be it counted or expected. */
export interface Choices {
  blocks: Block[];
  changes: Change[];
  /** What the announced counts of some blocks show, after a payment. Null without coincidences. */
  claimsOf(isChosen: boolean[], payment: Payment): Claims | null;
  /** The goals to try, until one is worth anything. */
  goals: Selection['goal'][];
}

/** Beyond this many, the shares would be too small for the arithmetic of the limits. */
const MOST_STRETCHES = 12;
/** Confidence bounds above this dimension take too long to work out for each move of an edge. */
const QUICK_DIMENSION = 8;

function paymentFor(blocks: Block[], isChosen: boolean[]): Payment {
  const seconds = (own: Block[]): number => sum(own.map(({ duration }) => duration));
  return {
    share: shareOfSet(isChosen),
    timeShare: seconds(blocks.filter((_, i) => isChosen[i])) / seconds(blocks) || 1,
  };
}

/** The whole run, the proposals, and the run without its losses: a detector that drops out shows in no error rate. */
function startsOf({ blocks, changes }: Choices): boolean[][] {
  const losses = changes.filter(({ cause }) => cause === 'loss');
  const sets = [blocks.map(() => true), ...proposals(blocks)];
  const isLossy = blocks.map((block) => losses.some((loss) => overlap(block, loss) > 0));
  return [...sets, ...(losses.length > 0 ? sets.map((own) => own.map((is, i) => is && !isLossy[i])) : [])];
}

function selectionOf({ blocks, changes }: Choices, isChosen: boolean[], goal: Selection['goal']): Selection {
  const spansOf = (bounds: number[]): Span[] =>
    range(bounds.length / 2).map((k) => ({ from: blocks[bounds[2 * k]].from, to: blocks[bounds[2 * k + 1] - 1].to }));
  const reasonFor = (span: Span): string => {
    const causes = changes.filter((change) => overlap(span, change) > 0).map(({ cause }) => CAUSES[cause]);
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

/** The blocks that give the most key after paying for the choice or, if none give any, the most entanglement. */
export function choose(choices: Choices, options: AnalysisOptions): { isChosen: boolean[]; selection: Selection } {
  const { blocks, goals } = choices;
  const starts = startsOf(choices);
  const chosen = (isChosen: boolean[], goal: Selection['goal']): ReturnType<typeof choose> => ({
    isChosen,
    selection: selectionOf(choices, isChosen, goal),
  });
  for (const goal of starts.length > 1 ? goals : []) {
    let [highest, dimension] = [0, 0];
    const worth = (isChosen: boolean[]): number => {
      const claims =
        boundsOf(isChosen).length <= 2 * MOST_STRETCHES
          ? choices.claimsOf(isChosen, paymentFor(blocks, isChosen))
          : null;
      if (!claims) return Number.NEGATIVE_INFINITY;
      const own =
        goal === 'key'
          ? keyScore(claims.keyEvidence(), options, shareOfSet(isChosen))
          : (claims.certify().entanglementRate ?? 0);
      [highest, dimension] = [Math.max(highest, own), goal === 'key' ? 0 : claims.links().length + 1];
      return own;
    };
    const best = climb(starts, worth, []);
    const isFinal = best.every(Boolean) || dimension > QUICK_DIMENSION || (highest === 0 && goal !== 'key');
    const moved = isFinal ? best : climb([best], worth, [4, 1]);
    if (highest > 0) return chosen(moved, goal);
  }
  return chosen(starts[0], goals[0]);
}
