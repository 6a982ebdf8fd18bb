import type { Clicks } from '../clicks/clicks.js';
import { KINDS, namedCounts } from '../clicks/named.js';
import { overlapAt } from '../clicks/overlaps.js';
import { pairsOf } from '../clicks/parts.js';
import { contrastOf, shareOf, type WithError } from '../estimates/measured.js';
import { addLists, clamp, diagonalOf, matrixSum, recordOf, sum } from '../numeric/arrays.js';
import { type PerParty, perParty } from '../parties.js';
import { isSameOutputs, threePeaks } from '../state/middles.js';
import { type Blocked, shapeOf, singlesIn, tableByBlock } from './blocks.js';
import { edgesOf } from './grid.js';
import type { Span } from './span.js';

const SUMS = ['duration', 'coincidences', 'right', 'wrong', 'same', 'opposite', 'pairs', 'accidentals'] as const;

/**
 * What a stretch of time shows of a link, in any set-up. None of it tells a key's values.
 * - `right` and `wrong`: the coincidences of the key basis.
 * - `same` and `opposite`: those that interfere, by their outputs.
 * - `pairs`: coincidences whose number does not depend on the phase, of which about `accidentals` came by chance.
 */
export interface Block extends Span, Record<(typeof SUMS)[number], number> {
  singles: PerParty<number[]>;
  /** Where only one kind of outputs is watched, the side peaks stand in for this other. */
  unwatched?: 'same' | 'opposite';
}

type Fringe = Pick<Block, 'same' | 'opposite' | 'unwatched'>;

function fringeOf(run: Clicks): Fringe {
  const peaks = pairsOf(run).map((pair) => ({ isSame: isSameOutputs(pair), ...threePeaks(run, pair) }));
  const [same, opposite] = [true, false].map((kind) => peaks.filter(({ isSame }) => isSame === kind));
  const middles = (own: typeof peaks): number => sum(own.map(({ middle }) => middle));
  const sides = sum(peaks.flatMap((own) => own.sides));
  if (opposite.length === 0) return { same: middles(same), opposite: sides, unwatched: 'opposite' };
  if (same.length === 0) return { same: sides, opposite: middles(opposite), unwatched: 'same' };
  return { same: middles(same), opposite: middles(opposite) };
}

/** Chance fills all cells alike, so the key's errors tell how many coincidences it gave at most. */
function pairsByErrors(pairs: number, right: number, wrong: number, d: number): Pick<Block, 'pairs' | 'accidentals'> {
  return { pairs, accidentals: pairs * Math.min(1, ((wrong / (right + wrong) || 0) * d) / (d - 1)) };
}

/** What some counts with this many coincidences show. */
export function showingOf(run: Clicks, coincidences: number): Omit<Block, keyof Span | 'duration' | 'singles'> {
  const right = sum(diagonalOf(run.cc));
  const wrong = matrixSum(run.cc) - right;
  const { overlaps, lag = 1, dimension } = run;
  const apart = (m: number): number =>
    sum(Object.values(overlaps ?? {}).map((list) => overlapAt(list, m) + overlapAt(list, -m)));
  const pairs = overlaps
    ? { pairs: apart(lag), accidentals: apart(2 * lag) }
    : pairsByErrors(run.slots ? right + wrong : coincidences, right, wrong, dimension);
  return { coincidences, right, wrong, ...fringeOf(run), ...pairs };
}

/** Each block of a run. Slots and overlaps are read whole, and large matrices only by their kinds. */
export function blocksIn(clicks: Blocked): Block[] {
  const [{ blocks, dimension }, shape] = [clicks, shapeOf(clicks)];
  const [edges, singles] = [edgesOf(blocks), tableByBlock(clicks, 'singles')];
  const name = clicks.slots ? 'cells' : clicks.overlaps && 'overlaps';
  const small = name && tableByBlock(clicks, name);
  const hasFringe = new Set(pairsOf(clicks).map(isSameOutputs)).size === 2;
  const { format, lag } = clicks;
  const empty = { ...recordOf(pairsOf(clicks), () => []), format, dimension, lag, cc: [[0]] };
  return tableByBlock(clicks, 'kinds').map((kinds, i) => {
    const [right, wrong, same, opposite] = kinds;
    const coincidences = sum(kinds.subarray(0, KINDS.length));
    const showing = small
      ? showingOf({ ...empty, ...namedCounts({ [name]: small[i] }, shape) }, coincidences)
      : {
          coincidences,
          right,
          wrong,
          ...(hasFringe ? { same, opposite } : { same: 0, opposite: 0 }),
          ...pairsByErrors(coincidences, right, wrong, dimension),
        };
    const [from, to, duration] = [edges[i], edges[i + 1], blocks.durations[i]];
    return { from, to, duration, singles: singlesIn(clicks, singles[i]), ...showing };
  });
}

/** Blocks in order of time, as one. */
export function joinBlocks(blocks: Block[]): Block {
  return {
    ...blocks[0],
    to: blocks[blocks.length - 1].to,
    ...recordOf(SUMS, (name) => sum(blocks.map((block) => block[name]))),
    singles: perParty((party) => addLists(blocks.map(({ singles }) => singles[party]))),
  };
}

/** Positive where equal outputs are bright or, with only one kind watched, where that is dark. Null without counts. */
export function visibilityIn({ same, opposite, unwatched }: Fringe): WithError | null {
  if (!unwatched) return same + opposite > 0 ? contrastOf(same, opposite) : null;
  const [middle, sides] = unwatched === 'same' ? [opposite, same] : [same, opposite];
  if (!(sides > 0)) return null;
  const standardError = Math.sqrt(middle + 1 + middle ** 2 / sides) / sides;
  return { value: clamp((sides - middle) / sides, -1, 1), standardError };
}

export function errorRateIn({ right, wrong }: Block): WithError | null {
  return right + wrong > 0 ? shareOf(wrong, right + wrong) : null;
}
