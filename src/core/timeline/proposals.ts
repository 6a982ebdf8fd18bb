import { sum } from '../numeric/arrays.js';
import { deviance } from '../numeric/poisson.js';
import type { Block } from './block.js';
import { boundsOf } from './search.js';

// Sets of blocks that are worth trying. Any set is sound to choose, so nothing here needs a proof.

/** A block's coincidences, and how many of them count against it, with the variance of that. */
interface Merit {
  size: number;
  faults: number;
  variance: number;
}

/** The levels of faults, above that of the best part of a run, from which blocks are left out. */
const LEVELS = [0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.15, 0.22, 0.32, 0.45];
/** One more stretch costs about this many standard deviations of the faults. */
const STRETCH_COST = 1.3;
/** The χ² by which what is left out must be worse. The best stretch of a steady run seldom gets so far. */
const SURELY_WORSE = 20;

/** The faults are the share of errors in the key basis plus the share of `dark` outputs, times the coincidences. */
function meritsOf(blocks: Block[], dark: 'same' | 'opposite'): Merit[] {
  const [keys, tests] = [
    sum(blocks.map(({ right, wrong }) => right + wrong)),
    sum(blocks.map(({ same, opposite }) => same + opposite)),
  ];
  const [forKey, forTest] = [keys, tests].map((own) => (own > 0 ? (keys + tests) / own : 0));
  return blocks.map((block) => ({
    size: block.right + block.wrong + block.same + block.opposite,
    faults: forKey * block.wrong + forTest * block[dark],
    variance: forKey ** 2 * block.wrong + forTest ** 2 * block[dark],
  }));
}

/** The sum of the merits from one index to before another that pass a test. */
function pooled(merits: Merit[], isIn: (i: number) => boolean, first = 0, end = merits.length): Merit {
  const total = { size: 0, faults: 0, variance: 0 };
  for (let i = first; i < end; i++) {
    if (!isIn(i)) continue;
    total.size += merits[i].size;
    total.faults += merits[i].faults;
    total.variance += merits[i].variance;
  }
  return total;
}

/** The set with the highest sum of scores, less a cost for each of its stretches. */
function bestSet(scores: number[], cost: number): boolean[] {
  let inside = Number.NEGATIVE_INFINITY;
  let outside = 0;
  const wasInside = scores.map((score) => {
    const before = { ifInside: inside >= outside - cost, ifOutside: inside > outside };
    const left = Math.max(inside, outside);
    inside = Math.max(inside, outside - cost) + score;
    outside = left;
    return before;
  });
  const isChosen = scores.map(() => false);
  for (let i = scores.length - 1, isIn = inside >= outside; i >= 0; i--) {
    isChosen[i] = isIn;
    isIn = isIn ? wasInside[i].ifInside : wasInside[i].ifOutside;
  }
  return isChosen;
}

/** The lowest level of faults that some consecutive blocks surely have. */
function bestLevel(merits: Merit[]): number {
  let best = 1;
  for (const length of [2, 8, 32, merits.length])
    for (let first = 0; first < merits.length; first += Math.ceil(length / 2)) {
      const { size, faults, variance } = pooled(merits, () => true, first, Math.min(merits.length, first + length));
      if (size > 30) best = Math.min(best, (faults + 2 * Math.sqrt(variance) + 4) / size);
    }
  return best;
}

function isSurelyBetter(merits: Merit[], isChosen: boolean[]): boolean {
  const [kept, left] = [true, false].map((side) => pooled(merits, (i) => isChosen[i] === side));
  const all = pooled(merits, () => true);
  // Faults may be few, so they are judged as counts of events that each have this weight.
  const weight = all.variance / all.faults;
  const strength =
    sum([kept, left].map(({ size, faults }) => deviance(faults, (all.faults * size) / all.size))) / weight;
  // Each further stretch gives chance many more sets to choose from.
  const needed = SURELY_WORSE + (boundsOf(isChosen).length - 2) * Math.log(merits.length);
  return left.faults / left.size > kept.faults / kept.size && strength > needed;
}

/** For each level of faults, the blocks that stay below it. Either kind of outputs may be the dark one. */
export function proposals(blocks: Block[]): boolean[][] {
  return (['opposite', 'same'] as const).flatMap((dark) => {
    const merits = meritsOf(blocks, dark);
    const best = bestLevel(merits);
    return LEVELS.filter((level) => best + level < 0.9)
      .map((level) => {
        const scores = merits.map(({ size, faults }) => (best + level) * size - faults);
        return bestSet(scores, STRETCH_COST * Math.sqrt(1 + pooled(merits, (i) => scores[i] > 0).variance));
      })
      .filter((isChosen) => isSurelyBetter(merits, isChosen));
  });
}
