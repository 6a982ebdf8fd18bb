import { bestOf, range, sum } from '../numeric/arrays.js';
import type { Claims } from '../setups/claims.js';
import { keyScore } from '../setups/key.js';
import type { AnalysisOptions, Setup } from '../setups/setup.js';
import type { Block } from './block.js';
import { CAUSES } from './causes.js';
import type { Change } from './changes.js';
import { proposals } from './proposals.js';
import { boundsOf, climb, setOf, shareOfSet } from './search.js';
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
  dimension: number;
  /** What the announced counts of some blocks show, after a payment and, if asked, an allowance for unsteady bases. Null without coincidences. */
  claimsOf(isChosen: boolean[], payment: Payment, isChecked: boolean): Claims | null;
  /** The goals to try, until one is worth anything. */
  goals: Selection['goal'][];
}

/** Beyond this many, the shares would be too small for the arithmetic of the limits. */
const MOST_STRETCHES = 12;
/** Confidence bounds above this dimension take too long to work out for each move of an edge. */
const QUICK_DIMENSION = 8;
/** Cutting where the noise suits gains about this share of the worth, over the root of the pairs, within so many blocks. */
const [LUCK, NEARBY] = [2, 8];
/** A change is a reason for leaving out a stretch if it covers this share of that. */
const LEAST_REASON = 0.15;

type Worth = (isChosen: boolean[]) => number;

export const goalsOf = ({ gives }: Setup): Choices['goals'] => (gives.key ? ['key', 'entanglement'] : ['entanglement']);

function paymentFor(blocks: Block[], isChosen: boolean[]): Payment {
  const seconds = (own: Block[]): number => sum(own.map(({ duration }) => duration));
  return {
    share: shareOfSet(isChosen),
    timeShare: seconds(blocks.filter((_, i) => isChosen[i])) / seconds(blocks) || 1,
  };
}

/** The blocks in which a detector had dropped out. */
const dropoutsOf = ({ blocks, changes }: Choices): boolean[] =>
  blocks.map((block) => changes.some((change) => change.cause === 'detector' && overlap(block, change) > 0));

/** The whole run and the proposals, also on either side of a dropout, which shows in no error rate. */
function startsOf({ blocks }: Choices, isOut: boolean[]): boolean[][] {
  const sets = [blocks.map(() => true), ...proposals(blocks)];
  const sides = isOut.includes(true) ? [false, true] : [];
  return [...sets, ...sides.flatMap((side) => sets.map((own) => own.map((is, i) => is && isOut[i] === side)))];
}

function selectionOf({ blocks, changes }: Choices, isChosen: boolean[], goal: Selection['goal']): Selection {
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

/** A set's worth is its key in bits, or its certified entanglement in a second. Each is worked out once. */
function worthFor(goal: Selection['goal'], choices: Choices, options: AnalysisOptions, isChecked: boolean): Worth {
  const known = new Map<string, number>();
  const worthOf: Worth = (isChosen) => {
    const [{ length }, payment] = [boundsOf(isChosen), paymentFor(choices.blocks, isChosen)];
    const claims = length > 0 && length <= 2 * MOST_STRETCHES && choices.claimsOf(isChosen, payment, isChecked);
    if (!claims) return Number.NEGATIVE_INFINITY;
    return goal === 'key'
      ? keyScore(claims.keyEvidence(), options, payment.share)
      : (claims.certify().entanglementRate ?? 0);
  };
  return (isChosen) => {
    const name = boundsOf(isChosen).join();
    known.set(name, known.get(name) ?? worthOf(isChosen));
    return known.get(name) as number;
  };
}

/** Moves edges onto those of a nearby change, or of the run, where that costs no more than luck gives. */
function tidied(best: boolean[], worth: Worth, { blocks, changes }: Choices): boolean[] {
  const edges = [...blocks.map(({ from }) => from), blocks[blocks.length - 1].to];
  const nearest = (time: number): number => bestOf(range(edges.length), (i) => -Math.abs(edges[i] - time));
  const marks = [0, blocks.length, ...changes.flatMap(({ from, to }) => [from, to].map(nearest))];
  const least = worth(best) * (1 - LUCK / Math.sqrt(sum(blocks.map(({ pairs }, i) => (best[i] ? pairs : 0)))));
  const bounds = boundsOf(best).reduce((now, bound, k) => {
    const mark = bestOf(marks, (own) => -Math.abs(own - bound));
    const isNear = Math.abs(mark - bound) <= NEARBY && mark > (now[k - 1] ?? -1) && mark < (now[k + 1] ?? edges.length);
    return isNear && worth(setOf(now.with(k, mark), blocks.length)) >= least ? now.with(k, mark) : now;
  }, boundsOf(best));
  return setOf(bounds, blocks.length);
}

/** The blocks that give the most key after paying for the choice or, if none give any, the most entanglement. */
export function choose(choices: Choices, options: AnalysisOptions): { isChosen: boolean[]; selection: Selection } {
  const isOut = dropoutsOf(choices);
  const starts = startsOf(choices, isOut);
  for (const goal of starts.length > 1 ? choices.goals : []) {
    const first = climb(starts, worthFor(goal, choices, options, true), []);
    // The edges move without the check, whose threshold they would creep up to, and so must stay on their side of a dropout.
    const [sides, unchecked] = [new Set(isOut.filter((_, i) => first[i])), worthFor(goal, choices, options, false)];
    const worth: Worth = (own) =>
      own.every((is, i) => !is || sides.has(isOut[i])) ? unchecked(own) : Number.NEGATIVE_INFINITY;
    // Only a key's worth shows the way from sets that have none.
    const isWorthMoving =
      !first.every(Boolean) && (goal === 'key' || (worth(first) > 0 && choices.dimension <= QUICK_DIMENSION));
    const best = isWorthMoving ? climb([first], worth, [4, 1]) : first;
    if (!(worth(best) > 0)) continue;
    const isChosen = tidied(best, worth, choices);
    return { isChosen, selection: selectionOf(choices, isChosen, goal) };
  }
  return { isChosen: starts[0], selection: selectionOf(choices, starts[0], choices.goals[0]) };
}
